// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_plan_thresholds_h
#define dii_plan_thresholds_h

#include "dii/plan/plan.h"

namespace dii::detail
{
/** For an image that holds a test `statistic`: says how it is taken, and warns of each setting in effect that changes
 * its distribution under the null hypothesis more than interpolation does. */
void
CheckThresholds(const std::string & statistic, const Settings & settings, Reporter & reporter);
} // namespace dii::detail

#endif
