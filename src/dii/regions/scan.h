// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_scan_h
#define dii_regions_scan_h

#include "dii/regions/column.h"
#include "dii/regions/parcels.h"

namespace dii::detail
{
/** The parcels on a fine lattice that lines up with the samples, ready to be seen through any point spread. */
class ParcelScan
{
public:
  /** `spread` is the sigma that is expected, and `widest` the largest that will be asked for, in samples. */
  ParcelScan(const Parcels &      parcels,
             const PlacedDomain & domain,
             const Size &         samples,
             const Point &        spread,
             const Point &        widest,
             Sampling             sampling,
             const ParallelFor &  parallelFor);

  /** 1 at the samples that can take part in a fit, in a box around all that the parcels reach. */
  const Column &
  Usable() const
  {
    return m_Usable;
  }

  /** Each column's share of each sample. */
  std::vector<Column>
  Columns(const Point & sigma, const ParallelFor & parallelFor) const;

private:
  /** A point of the lattice. Its indices count from the first point of the box. */
  struct Entry
  {
    std::array<std::uint16_t, 3> at;
    std::uint16_t                column;
    float                        share;
  };

  struct Axis;

  std::vector<Entry>
  ScanPlane(const Parcels & parcels, const Transform & toMaps, Index z) const;

  Column
  Blurred(const std::vector<Entry> & entries, const std::array<Axis, 3> & axes) const;

  Index                           m_Implied;
  Sampling                        m_Sampling;
  Column                          m_Usable;
  Box                          m_Box;     /**< the samples that the lattice covers, which may lie beyond the image */
  Size                            m_Points;  /**< in a sample */
  std::vector<std::vector<Entry>> m_Entries; /**< of each column, axis 0 fastest */
};
} // namespace dii::detail

#endif
