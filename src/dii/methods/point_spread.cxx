// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/point_spread.h"

#include <cmath>
#include <numeric>

namespace dii::detail
{
namespace
{
/** Scanners choose their voxels to be a third or a half of their resolution, so this is a usual full width in voxels.
 */
constexpr double UsualWidth = 2.5;
} // namespace

Point
SpreadInSamples(const Settings & settings, const Grid & samples)
{
  const double guess = settings.spreadHint > 0 ? settings.spreadHint : UsualWidth * MeanVoxelSize(samples);
  const Point  widths =
    ForEachAxis(settings.autoPointSpread ? std::vector{ guess } : settings.pointSpread, samples, "the point spread");
  Point sigma{};
  for (int axis = 0; axis < 3; ++axis)
  {
    const double voxels = samples.size[axis] > 1 ? widths[axis] / samples.Spacing()[axis] : 0;
    if (voxels > MostSpreadWidth && !settings.autoPointSpread) // so the unit is wrong
    {
      Fail("a point spread of ",
           widths[axis],
           " is more than ",
           MostSpreadWidth,
           " voxels wide; it is in the image's physical units");
    }
    sigma[axis] = std::min(voxels, MostSpreadWidth) / WidthOverSigma;
  }
  return sigma;
}

SpreadLimits
SpreadRange(const Settings & settings, const Point & sigma)
{
  // Detail in the image can rule a stated width out, but every error of the maps looks like more blur.
  const double widest = WidthOverSigma * *std::max_element(sigma.begin(), sigma.end());
  return { { 0.2, settings.autoPointSpread ? std::clamp(MostSpreadWidth / widest, 1.0, 4.0) : 1 },
           !settings.autoPointSpread };
}

Blur
PointSpreadBlur(const Point & sigma, const Size & size)
{
  Blur blur;
  for (int axis = 0; axis < 3; ++axis)
  {
    // A pass of [c, 1 - 2c, c] adds a variance of 2c. Keeping c at 1/6 or less keeps it bell-shaped.
    const double variance = size[axis] > 1 ? sigma[axis] * sigma[axis] : 0;
    const double passes = std::ceil(3 * variance);
    blur[axis] = RepeatedTaps(static_cast<int>(passes), variance / (2 * std::max(passes, 1.0)));
  }
  return blur;
}

double
DetailsKept(const Blur & blur, const Size & size)
{
  double sum = 0;
  double axes = 0;
  for (int axis = 0; axis < 3; ++axis)
  {
    // The details of a step are in proportion to (1, -1), whose squares sum to 2.
    const std::vector<double> details = Convolved(BothSides(blur[axis]), { 1, -1 });
    sum += size[axis] > 1 ? std::inner_product(details.begin(), details.end(), details.begin(), 0.0) / 2 : 0;
    axes += size[axis] > 1 ? 1 : 0;
  }
  return axes > 0 ? sum / axes : 1;
}
} // namespace dii::detail
