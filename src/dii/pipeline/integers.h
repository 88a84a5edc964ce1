// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_pipeline_integers_h
#define dii_pipeline_integers_h

// An output of integers holds its values and marks its missing voxels, or is refused.

#include "dii/pipeline/job.h"
#include "dii/tiles/tile_runner.h"

namespace dii::detail
{
/** Throws if the type cannot hold the fill value. */
void
CheckFill(ScalarType type, double fill, const Reporter & reporter);

/** For a format that can scale its integers: the slope and the intercept with which the job's integer type holds its
 * result. They are 1 and 0 if it holds the samples as they are. It reads the whole series. */
std::pair<double, double>
ScalingFor(const Job & job);

/** Lets each output clamp what is only the ringing of an interpolation. */
Transfers
WithTolerances(Transfers transfers, const Settings & settings);

/** For transfers whose values were not all admitted. */
[[noreturn]] void
RefuseLoss(const Transfers & transfers, const Reporter & reporter);
} // namespace dii::detail

#endif
