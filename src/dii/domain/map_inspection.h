// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_map_inspection_h
#define dii_domain_map_inspection_h

#include "dii/base/host.h"
#include "dii/base/packing.h"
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

/** Of an anatomical image. */
struct GuideSurvey
{
  double low = 0;   /**< its lowest level: the 1st percentile */
  double high = 0;  /**< its highest: the 99th percentile of its foreground, without outliers */
  double noise = 0; /**< the deviation of the foreground's */

  DII_MEMBERS(low, high, noise)
};

/** Throws if the image is constant. */
GuideSurvey
SurveyGuide(const View & guide);
} // namespace dii::detail

#endif
