// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_guide_h
#define dii_domain_guide_h

#include "dii/image/view.h"

#include <vector>

namespace dii::detail
{
/** The lowest and the highest level for an anatomical image: its 1st percentile, and the 99th of its foreground
 * without outliers. Throws if the image is constant. */
std::vector<double>
GuideRange(const View & guide);
} // namespace dii::detail

#endif
