// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_transforms_displacement_h
#define dii_transforms_displacement_h

#include "dii/image/transform.h"
#include "dii/image/view.h"

namespace dii::detail
{
/** Moves each point by the linearly interpolated field, and leaves points outside it alone, as ITK does. The
 * buffers viewed must outlive the transform. */
Transform
DisplacementTransform(const std::vector<View> & components, const Grid & grid);

/** ITK's cubic B-spline, from the coefficients of each component. It leaves points alone where it has too few. */
Transform
BSplineTransform(const std::vector<View> & components, const Grid & grid);
} // namespace dii::detail

#endif
