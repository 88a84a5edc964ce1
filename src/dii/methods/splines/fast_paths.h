// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_splines_fast_paths_h
#define dii_methods_splines_fast_paths_h

// The fast paths of SplineMixture. Their weights are d less its outer value, where that is not 0.

#include "dii/tiles/tile_path.h"
#include "dii/methods/splines/mixture.h"

#include <algorithm>

namespace dii::detail
{
/** For a transform that keeps each axis to itself. */
std::unique_ptr<TilePath>
MakeAlignedSplinePath(const DomainCells & cells, int order, const Affine & toSamples);

std::unique_ptr<TilePath>
MakeGeneralSplinePath(const DomainCells & cells, int order, const Transform & toSamples);

/** Holds values between the values of Splines::lowest and Splines::highest. */
inline void
Clamp(const float * lowest, const float * highest, Index count, float * values)
{
  for (Index i = 0; i < count; ++i)
  {
    values[i] = std::min(std::max(values[i], lowest[i]), highest[i]);
  }
}
} // namespace dii::detail

#endif
