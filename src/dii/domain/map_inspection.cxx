// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/map_inspection.h"

#include "dii/base/error.h"
#include "dii/base/memory.h"

#include <algorithm>
#include <cmath>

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
  if (!onUnitScale && census.whole == census.all && (small || census.likeNeighbour > 0.6 * census.all))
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
} // namespace dii::detail
