// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/precision.h"

#include "dii/base/memory.h"

#include <algorithm>
#include <cmath>

namespace dii::detail
{
bool
NeedsDouble(const View & samples)
{
  // Below the first share of the values, the errors of float pass a hundredth of the range. Below the second, the range
  // is only the rounding of double.
  constexpr double tooNarrow = 3e-5;
  constexpr double constant = 1e-13;

  const Size &  size = samples.size;
  Array<double> row(size[0]);
  double        low = HUGE_VAL;
  double        high = -HUGE_VAL;
  bool          rounds = false;
  for (Index r = 0; r < size[1] * size[2]; ++r)
  {
    samples.Read({ 0, r % size[1], r / size[1] }, size[0], row.data());
    for (const double value : row)
    {
      if (std::abs(value) < 1e38 && value != 0)
      {
        low = std::min(low, value);
        high = std::max(high, value);
        rounds = rounds || static_cast<float>(value) != value;
      }
    }
    if (high - low > tooNarrow * std::abs(high))
    {
      return false;
    }
  }
  return rounds && high - low > constant * std::abs(high);
}

std::optional<double>
HugeValueIn(const View & samples)
{
  // Climate models mark missing values with 1e20, and NetCDF with 1e37.
  constexpr double leastMark = 1e19;
  constexpr double leastGap = 1e6;
  constexpr double overflowing = 1e35;

  const Size &  size = samples.size;
  Array<double> row(size[0]);
  const auto    forEachRow = [&](const auto & visit) {
    for (Index r = 0; r < size[1] * size[2]; ++r)
    {
      samples.Read({ 0, r % size[1], r / size[1] }, size[0], row.data());
      visit();
    }
  };
  double largest = 0;
  forEachRow([&] {
    for (const double value : row)
    {
      if (std::abs(value) >= leastMark && std::abs(value) > std::abs(largest) && std::isfinite(value))
      {
        largest = value;
      }
    }
  });
  if (largest == 0)
  {
    return std::nullopt;
  }
  double other = -1;
  forEachRow([&] {
    for (const double value : row)
    {
      other = std::abs(value) < std::abs(largest) ? std::max(other, std::abs(value)) : other;
    }
  });
  const bool dwarfs = other >= 0 && std::abs(largest) > leastGap * other;
  return dwarfs || std::abs(largest) > overflowing ? std::optional(largest) : std::nullopt;
}
} // namespace dii::detail
