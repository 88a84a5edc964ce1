// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_point_spread_h
#define dii_methods_point_spread_h

#include "dii/image/grid.h"
#include "dii/image/smoothing.h"
#include "dii/options/table.h"

namespace dii::detail
{
/** The full width at half maximum, in voxels, that no scanner exceeds. */
constexpr double MostSpreadWidth = 16;

/** The sigma of the point spread along each axis, in samples, or where the search starts for one that is to be found.
 * Throws if it does not suit the grid. */
Point
SpreadInSamples(const Settings & settings, const Grid & samples);

struct FactorRange
{
  double low;
  double high;
};

/** The factors on a width that a search may try. */
struct SpreadLimits : FactorRange
{
  bool isStated; /**< whether the user has given the width, which is then the upper limit */
};

/** A stated width is called too narrow if this many times it fits clearly better. The best one is then over a fifth
 * wider. */
constexpr double FarWider = 1.5;

/** How far a point spread may be taken from the `sigma` that it starts at. */
SpreadLimits
SpreadRange(const Settings & settings, const Point & sigma);

/** A filter on the samples' grid with the variance of that Gaussian. */
Blur
PointSpreadBlur(const Point & sigma, const Size & size);

/** The share of an edge's details that survives the blur, as a mean over the axes. */
double
DetailsKept(const Blur & blur, const Size & size);
} // namespace dii::detail

#endif
