// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_design_h
#define dii_regions_design_h

#include "dii/regions/column.h"
#include "dii/regions/fit.h"
#include "dii/regions/parcels.h"

#include <mutex>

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
  Box                             m_Box;     /**< the samples that the lattice covers, which may lie beyond the image */
  Size                            m_Points;  /**< in a sample */
  std::vector<std::vector<Entry>> m_Entries; /**< of each column, axis 0 fastest */
};

/** The regions' values in one volume. */
struct RegionFit
{
  std::shared_ptr<const RegionSolver> solver;
  Column                              samples; /**< 0 where they are not valid */
  std::vector<double>                 values;
};

/** The valid samples of a volume, and then 1 at each of those. `values` are of the whole image, and NaN where missing.
 */
std::pair<Column, Column>
UsableSamples(const Column & usable, const Size & size, const Array<float> & values);

/** The regions as one volume of the scanner sees them: the symmetric geometric transfer matrix. It is thread-safe. */
class RegionDesign
{
public:
  /** `spread` is a sigma in samples. */
  RegionDesign(std::shared_ptr<const Parcels> all,
               const PlacedDomain &           domain,
               const Grid &                   grid,
               const Point &                  spread,
               Sampling                       sampling,
               const ParallelFor &            parallelFor);

  /** `values` are of the whole image, and NaN where missing. */
  RegionFit
  Fit(const Array<float> & values, const ParallelFor & parallelFor) const;

  /** The standard error of each value. */
  std::vector<double>
  Errors(const RegionFit & fit, const ParallelFor & parallelFor) const;

  /** For each subdomain, the mean of the values that are well determined. */
  std::vector<double>
  SubdomainMeans(const RegionFit & fit) const;

  /** The values for an image, in which one that is mostly noise would make a spike. */
  std::vector<double>
  Steps(const RegionFit & fit) const;

  /** Takes what the scanner would see of the `steps` out of the whole image. */
  void
  Subtract(const std::vector<double> & steps, Array<float> & values) const;

  std::shared_ptr<const Parcels> parcels;
  Transform                      toMaps;
  Grid                           samples;
  Point                          sigma;
  double                         sampleVolume; /**< in the space of the maps, as the sizes of the regions are */
  std::vector<Column>            columns;
  std::vector<Column>            sharp; /**< the same with no point spread */

private:
  Column m_Usable;
  /** The volumes of a series usually share their gaps, so the latest solver is kept, and so is what errors need of one.
   */
  mutable std::shared_ptr<const RegionSolver> m_Solver;
  mutable std::shared_ptr<const RegionSolver> m_WeighedSolver;
  mutable std::optional<NoiseWindow>          m_Window;
  mutable std::vector<ValueWeights>           m_Weights;
  mutable std::mutex                          m_Mutex;
};
} // namespace dii::detail

#endif
