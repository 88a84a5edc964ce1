// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_overlap_h
#define dii_image_overlap_h

#include "dii/image/transform.h"

namespace dii::detail
{
/** Less than this suggests that two grids do not belong together. A slab of fMRI covers about a quarter of a 256 mm
 * cube of anatomy. */
constexpr double LittleCoverage = 0.2;

/** The share of evenly spread points of one grid that lie inside another. `transform` joins their indices. */
double
Coverage(const Size & from, const Transform & transform, const Size & to);

/** Compares bounding boxes, so it can miss that two oblique grids just fail to touch. */
bool
MayOverlap(const Size & from, const Transform & transform, const Size & to);
} // namespace dii::detail

#endif
