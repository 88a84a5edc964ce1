// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_warps_h
#define dii_image_warps_h

#include "dii/image/transform.h"
#include "dii/image/view.h"

#include <vector>

namespace dii::detail
{
/** Moves each point by the linearly interpolated field, and leaves points outside it alone, as ITK does. The
 * buffers viewed must outlive the transform. */
Transform
DisplacementTransform(const std::vector<View> & components, const Grid & grid);

/** ITK's cubic B-spline, from the coefficients of each component. It leaves points alone where it has too few. */
Transform
BSplineTransform(const std::vector<View> & components, const Grid & grid);

/** Positions along each of the first axes, in rising order. */
using Knots = std::vector<std::vector<double>>;

/** Takes each knot to its counterpart, axis by axis. It is linear between knots, and carries on so beyond the last.
 * An axis with fewer than two knots is left alone. */
Transform
RectilinearTransform(Knots from, Knots to);
} // namespace dii::detail

#endif
