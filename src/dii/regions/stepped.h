// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_stepped_h
#define dii_regions_stepped_h

#include "dii/regions/design.h"
#include "dii/tiles/interpolator.h"

namespace dii::detail
{
/** The regions' values as steps, plus what a method makes of the residual. It needs all of the samples. */
std::shared_ptr<const Interpolator>
WithSteps(std::shared_ptr<const Interpolator> method, std::shared_ptr<const RegionDesign> design, bool uncertainty);
} // namespace dii::detail

#endif
