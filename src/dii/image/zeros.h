// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_zeros_h
#define dii_image_zeros_h

// A masked image is 0 around what was kept, and those zeros are no measurements.

#include "dii/base/memory.h"
#include "dii/base/packing.h"
#include "dii/image/geometry.h"

namespace dii::detail
{
/** Zeros that follow one another along axis 0. */
struct ZeroRun
{
  Voxel first{};
  Index length = 0;

  DII_MEMBERS(first, length)
};

/** Where a volume's zeros lie. They are held as runs, so that a large volume can be read in parts. */
class ZeroTally
{
public:
  void
  Add(const Voxel & first, const Array<double> & row);

  /** That of another part of the volume. */
  void
  Add(const ZeroTally & part);

  struct Sorted
  {
    std::vector<ZeroRun> mask; /**< in the order of the voxels */
    bool                 hasOthers = false;
  };

  /** The mask is those zeros that connect to the edge of the `whole` volume, through the faces of other zeros. A volume
   * of counts has none. */
  Sorted
  Sort(const Box & whole) const;

  DII_MEMBERS(m_Runs, m_Neighbours, m_Least)

private:
  void
  AddNeighbours(double magnitude, Index count);

  bool
  AreCounts() const;

  std::vector<ZeroRun> m_Runs;
  Index                m_Neighbours = 0; /**< how many values lie at the ends of the runs */
  /** The two least magnitudes among those, and how many have each. */
  std::map<double, Index> m_Least;
};
} // namespace dii::detail

#endif
