// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_dili_formulas_h
#define dii_methods_dili_formulas_h

// The paper's method, a point at a time. docs/method.md has the formulas.

#include "dii/domain/domain_at_samples.h"
#include "dii/methods/dili/weights.h"

namespace dii::detail
{
/** Subdomains this close to the largest tie with it. */
constexpr double TieTolerance = 1e-6;
/** A step is balanced where its imbalance, |1 - 2 rho|, is within the tolerance. It must be so this far to one
 * side as well, to count as an interval rather than a crossing. */
constexpr double ProbeStep = 1.0 / 64;

double
Xi(const PlacedDomain & domain, const Settings & settings, const Point & sample, const Point & x);

/** rho of the upper end, for the step along `axis` through `x`, whose lower end is at `k`. */
double
Rho(const PlacedDomain & domain, const Settings & settings, const Point & x, int axis, Index k);

/** The weight of the upper end in one step: rho, or the linear weight t where the domain favours neither end.
 * The step runs along `axis` through `x`, and `position` replaces that coordinate of `x`. */
double
StepWeight(const PlacedDomain & domain, const Settings & settings, Point x, int axis, const Position & position);

StepWeights
DiliWeights(const DomainAtSamples & atSamples, const Settings & settings, const Cell & cell);
} // namespace dii::detail

#endif
