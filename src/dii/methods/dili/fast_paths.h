// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_dili_fast_paths_h
#define dii_methods_dili_fast_paths_h

#include "dii/tiles/tile_path.h"
#include "dii/methods/dili/step_weigher.h"

namespace dii::detail
{
/** For any transform: the seven steps of each point's cell. */
std::unique_ptr<TilePath>
MakeGeneralDiliPath(const StepContext & context, const Transform & toSamples, const ParallelFor & parallelFor);

/** Three 1D passes. The axes must be aligned. */
std::unique_ptr<TilePath>
MakeAlignedDiliPath(const StepContext & context, const Affine & toSamples);
} // namespace dii::detail

#endif
