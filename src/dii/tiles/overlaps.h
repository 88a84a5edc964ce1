// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_tiles_overlaps_h
#define dii_tiles_overlaps_h

#include "dii/base/host.h"
#include "dii/base/memory.h"
#include "dii/image/transform.h"

#include <vector>

namespace dii::detail
{
/** How the voxels of a part of the output lie over the cells, which are the voxels of the input. It is exact where
 * the two grids' axes run alike, and elsewhere it counts a lattice of points in each voxel that a border crosses. */
struct Overlaps
{
  /** What a voxel and a cell have in common. */
  struct Piece
  {
    std::int32_t cell;
    float        area;
  };

  struct Row
  {
    std::vector<Piece>                pieces;
    std::vector<std::int32_t>         starts;  /**< of each voxel's pieces, and then their end */
    std::vector<std::array<float, 3>> centres; /**< in continuous indices of the cells */
  };

  /** Both transforms start from the output's indices. `toAreas` goes to a space in which areas are true. */
  Overlaps(const Transform &   toSamples,
           const Transform &   toAreas,
           const Size &        output,
           const Box &      part,
           const Size &        samples,
           const ParallelFor & parallelFor);

  Size                      cells;
  std::vector<Row>          rows;
  std::vector<std::uint8_t> isCut; /**< for each cell, whether some of it lies beyond the part */
};
} // namespace dii::detail

#endif
