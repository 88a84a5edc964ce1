// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_tiles_conservation_h
#define dii_tiles_conservation_h

#include "dii/base/host.h"
#include "dii/base/memory.h"
#include "dii/image/transform.h"
#include "dii/image/view.h"
#include "dii/options/value_range.h"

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
           const Box &         part,
           const Size &        samples,
           const ParallelFor & parallelFor);

  Size                      cells;
  std::vector<Row>          rows;
  std::vector<std::uint8_t> isCut; /**< for each cell, whether some of it lies beyond the part */
};

/** What happens further away than this many cells moves a conserved value by about 1e-6 of the range, or less. */
constexpr Index ConservationReach = 16;

/** Conserving holds this much for each output voxel: its value, its place, and its overlaps with the samples. */
constexpr double ConservingBytes = 45;

/** Corrects the voxels of the overlaps' part, within the range, so that their mean over each whole cell is its sample.
 * Values and samples that are not finite are left out. Throws if some mean cannot be kept. */
void
Conserve(const Overlaps & overlaps, const View & samples, const ValueRange & range, Array<double> & values);
} // namespace dii::detail

#endif
