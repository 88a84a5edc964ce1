// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_regridding_h
#define dii_domain_regridding_h

// Brings a map onto the grid of the first.

#include "dii/base/memory.h"
#include "dii/image/grid.h"
#include "dii/image/view.h"

#include <algorithm>
#include <memory>

namespace dii::detail
{
/** Negative values and NaN count as 0. Infinity is held where a sum over all maps still fits in a float. */
inline float
Clip(float value)
{
  return std::min(value > 0 ? value : 0.0f, 1e36f);
}

/** `view` turned to the voxel order of `target`, if both grids hold the same voxels. */
std::optional<View>
Reoriented(View view, const Grid & grid, const Grid & target);

/** The clipped map, interpolated linearly onto `target`. Beyond its own extent it is 0, unless it holds its edge. */
std::shared_ptr<Array<float>>
Regridded(const View & view, const Grid & grid, const Grid & target, bool holdsEdge);
} // namespace dii::detail

#endif
