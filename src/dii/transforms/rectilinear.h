// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_transforms_rectilinear_h
#define dii_transforms_rectilinear_h

#include "dii/image/transform.h"

#include <vector>

namespace dii::detail
{
/** Positions along each of the first axes, in rising order. */
using Knots = std::vector<std::vector<double>>;

/** Takes each knot to its counterpart, axis by axis. It is linear between knots, and carries on so beyond the last.
 * An axis with fewer than two knots is left alone. */
Transform
RectilinearTransform(Knots from, Knots to);
} // namespace dii::detail

#endif
