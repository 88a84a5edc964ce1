// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_covariate_h
#define dii_domain_covariate_h

#include "dii/domain/builder.h"

namespace dii::detail
{
/** Its least and its greatest finite value, or nothing if it has none. */
std::vector<double>
CovariateRange(const MapImage & covariate);

/** Scales it so that `range` runs from 0 to 1. What is missing counts as the value 0, as the sea does in elevation. */
void
AddCovariate(const MapImage & covariate, const std::vector<double> & range, MapStack & maps, Reporter & reporter);
} // namespace dii::detail

#endif
