// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_plan_thresholds_h
#define dii_plan_thresholds_h

#include "dii/plan/plan.h"

namespace dii::detail
{
/** Returns false if the header marks a test statistic, and a setting changes its distribution under the null hypothesis
 * more than interpolation does. The output must then lose the mark. It tells the user either way. */
bool
CheckThresholds(const HeaderFields & fields, Index volumes, const Plan & plan, Reporter & reporter);
} // namespace dii::detail

#endif
