// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_inversion_h
#define dii_image_inversion_h

#include "dii/base/reporter.h"
#include "dii/image/transform.h"
#include "dii/options/settings.h"

namespace dii::detail
{
/** Throws if there is no inverse. A warp must not fold over `where`, a grid among the points that it is applied to. Its
 * inverse is found by Newton's method: for each point, or if that grid is large then once, on a coarser one. */
Transform
Inverted(const Transform & transform, const Grid & where, const Settings & settings, Reporter & reporter);

Affine
Inverted(const Affine & affine);
} // namespace dii::detail

#endif
