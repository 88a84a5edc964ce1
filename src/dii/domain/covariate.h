// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_covariate_h
#define dii_domain_covariate_h

#include "dii/domain/builder.h"

namespace dii::detail
{
/** Scales it so that `range` runs from 0 to 1. What is missing counts as the value 0, as the sea does in elevation. */
void
AddCovariate(const MapImage & covariate,
             const Extent &   range,
             const Settings & settings,
             MapStack &       maps,
             Reporter &       reporter);
} // namespace dii::detail

#endif
