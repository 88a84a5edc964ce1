// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/map_inspection.h"

#include "dii/base/error.h"
#include "dii/image/summary.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace dii::detail
{
namespace
{
// Resampled maps overshoot. Up to a fifth is allowed for, and half where no other scale is near.
constexpr double LargestOnUnitScale = 1.5;
/** SPM and CAT12 multiply a warped map by the change of volume. A map in percent that stayed this low would be empty.
 */
constexpr double LargestModulated = 8;
constexpr double LargestOnPercentScale = 120;
constexpr double LargestOnByteScale = 306;

/** Counts over the positive voxels below the map's largest value. */
struct Census
{
  double all = 0;
  double whole = 0;
  double likeNeighbour = 0;
  double low = 0;
  double high = 0; /**< with the voxels at the largest value */
};

Census
TakeCensus(const View & map, double largest)
{
  Census       census;
  Array<float> row(map.size[0]);
  const Index  rows = map.size[1] * map.size[2];
  const Index  step = rows / 2000 | 1; // plenty for a proportion
  for (Index r = 0; r < rows; r += step)
  {
    map.Read({ 0, r % map.size[1], r / map.size[1] }, map.size[0], row.data());
    for (Index i = 1; i < map.size[0]; ++i)
    {
      const float value = row[i];
      census.high += value > 0.9 * largest;
      if (value > 0 && value < static_cast<float>(largest))
      {
        ++census.all;
        census.whole += value == std::floor(value);
        census.likeNeighbour += value == row[i - 1];
        census.low += value < 0.2 * largest;
      }
    }
  }
  return census;
}

constexpr Index EnoughVoxels = 500000; // for percentiles
/** Empty background is noise, in which neighbours differ by about a sixth of the whole range. So where it makes up
 * most of the image, this many median steps above the lowest level clears it. */
constexpr double NoiseSteps = 6;

/** Rows this far apart hold enough voxels. */
Index
RowStep(const Size & size)
{
  Index step = Count(size) / EnoughVoxels + 1;
  while (std::gcd(step, size[1]) > 1) // or each plane would give the same few rows
  {
    ++step;
  }
  return step;
}

/** The deviation of the noise among the voxels above a `floor`. Anatomy only adds to second differences, so it goes by
 * their lower quartile, along the quietest axis. They skip a voxel, since neighbours share noise. */
double
NoiseOf(const View & guide, double floor)
{
  const double quartileOfWhiteNoise = 0.3186 * std::sqrt(6.0);
  const Size & size = guide.size;
  double       least = HUGE_VAL;
  for (int axis = 0; axis < 3; ++axis)
  {
    Array<float> differences;
    for (Index r = 0; r < size[1] * size[2]; r += RowStep(size))
    {
      ForEachVoxel({ { 0, r % size[1], r / size[1] }, { size[0], 1, 1 } }, [&](Index, const Voxel & at) {
        const auto valueAt = [&](Index offset) {
          Voxel other = at;
          other[axis] += offset;
          const double value = other[axis] >= 0 && other[axis] < size[axis] ? guide.At(other) : NAN;
          return value > floor ? value : NAN;
        };
        if (const double difference = valueAt(-2) - 2 * valueAt(0) + valueAt(2); std::isfinite(difference))
        {
          differences.push_back(static_cast<float>(std::abs(difference)));
        }
      });
    }
    least = differences.empty() ? least : std::min(least, Quantile(differences, 0.25));
  }
  return std::isfinite(least) ? least / quartileOfWhiteNoise : 0;
}
} // namespace

double
LargestValue(const std::vector<View> & maps, const ParallelFor & parallelFor)
{
  double largest = 0;
  for (View map : maps)
  {
    if (map.size[2] > 1 && std::abs(map.stride[2]) < std::abs(map.stride[0]))
    {
      map = map.Permuted({ 2, 1, 0 });
    }
    std::vector<double> ofPlane(map.size[2]);
    parallelFor(map.size[2], [&](Index z) { ofPlane[z] = map.LargestIn(z); });
    for (const double value : ofPlane)
    {
      largest = std::max(largest, value);
    }
  }
  return largest;
}

bool
IsModulated(double largest)
{
  return largest > LargestOnUnitScale && largest <= LargestModulated;
}

double
ScaleFor(double largest)
{
  if (largest <= LargestModulated)
  {
    return 1;
  }
  if (largest <= LargestOnPercentScale)
  {
    return 100;
  }
  return largest <= LargestOnByteScale ? 255 : largest;
}

std::string
ResemblanceOf(const View & map, double largest)
{
  const Census census = TakeCensus(map, largest);
  const bool   onUnitScale = largest <= LargestOnUnitScale;
  // A map in percent would reach half of its scale. Labels are whole numbers, in runs along a row.
  const bool small = !onUnitScale && largest < 50;
  const bool isWhole = census.whole == census.all && largest == std::floor(largest);
  if (!onUnitScale && isWhole && (small || census.likeNeighbour > 0.6 * census.all))
  {
    return "looks like labels, not probabilities";
  }
  // Tissue maps are mostly near 0 or near certainty, and scans mostly in between. It takes more to doubt
  // a map that already runs from 0 to 1, and an image of under 150000 voxels is smaller than any head scan.
  // The shares lie between those of the ICBM template's T1 and of its tissue maps.
  const bool midGrey = Count(map.size) > 150000 && census.high < 0.04 * census.all &&
                       census.low < (onUnitScale ? 0.03 : 0.35) * census.all;
  if ((small && !IsModulated(largest)) || midGrey || largest > LargestOnByteScale)
  {
    return Text("looks like an anatomical image, not probabilities (it reaches ", largest, ")");
  }
  return {};
}

GuideSurvey
SurveyGuide(const View & guide)
{
  std::vector<double> values;
  std::vector<double> steps; // between neighbours
  std::vector<double> row(guide.size[0]);
  for (Index r = 0; r < guide.size[1] * guide.size[2]; r += RowStep(guide.size))
  {
    guide.Read({ 0, r % guide.size[1], r / guide.size[1] }, guide.size[0], row.data());
    std::copy_if(row.begin(), row.end(), std::back_inserter(values), [](double value) { return std::isfinite(value); });
    for (std::size_t x = 1; x < row.size(); ++x)
    {
      if (std::isfinite(row[x] - row[x - 1]) && row[x] != row[x - 1])
      {
        steps.push_back(std::abs(row[x] - row[x - 1]));
      }
    }
  }
  std::sort(values.begin(), values.end());
  std::sort(steps.begin(), steps.end());
  if (values.empty() || values.front() == values.back())
  {
    Fail("the guide is the same everywhere, so it has no levels");
  }

  const auto   above = [&](double limit) { return std::upper_bound(values.begin(), values.end(), limit); };
  const double percentile = *QuantileIn(values.begin(), values.end(), 0.01);
  const double low = percentile < values.back() ? percentile : values.front();
  auto         first = above(low + (steps.empty() ? 0 : NoiseSteps * *QuantileIn(steps.begin(), steps.end(), 0.5)));
  // In an image without noise, as a drawing or a mask, the steps are its edges, and nearly nothing is that high.
  if (steps.size() < static_cast<std::size_t>(values.end() - above(low)) / 4 ||
      values.end() - first < (values.end() - above(low)) / 200 + 1)
  {
    first = above(low);
  }
  // Tukey's far fence, widened where the foreground is nearly one value.
  const double upper = *QuantileIn(first, values.end(), 0.75);
  const double fence = upper + std::max(3 * (upper - *QuantileIn(first, values.end(), 0.25)), (upper - low) / 2);
  return { low, *QuantileIn(first, above(fence), 0.99), NoiseOf(guide, *first) };
}
} // namespace dii::detail
