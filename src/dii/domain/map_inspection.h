// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_map_inspection_h
#define dii_domain_map_inspection_h

#include "dii/base/host.h"
#include "dii/image/view.h"

#include <string>
#include <vector>

namespace dii::detail
{
/** The largest finite value in `maps`, or 0. */
double
LargestValue(const std::vector<View> & maps, const ParallelFor & parallelFor);

/** The value that means certainty in a map that reaches `largest`: 1, 100 or 255, with room for the
 * overshoot of resampled maps. Beyond those it is `largest` itself. */
double
ScaleFor(double largest);

/** Why `map` may not be a probability map, worded to follow its name; empty if it looks like one. */
std::string
ResemblanceOf(const View & map, double largest);

/** Whether a map is on the scale of 1 although it goes well beyond it. */
bool
IsModulated(double largest);

/** The lowest and the highest level for an anatomical image: its 1st percentile, and the 99th of its foreground
 * without outliers. Throws if the image is constant. */
std::vector<double>
GuideRange(const View & guide);
} // namespace dii::detail

#endif
