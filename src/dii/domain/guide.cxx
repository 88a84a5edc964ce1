// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/guide.h"

#include "dii/base/error.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace dii::detail
{
namespace
{
constexpr Index EnoughVoxels = 500000; // for percentiles
/** Empty background is noise, in which neighbours differ by about a sixth of the whole range. So where it makes up
 * most of the image, this many median steps above the lowest level clears it. */
constexpr double NoiseSteps = 6;

/** Of sorted values. */
double
Quantile(std::vector<double>::const_iterator first, std::vector<double>::const_iterator end, double share)
{
  return first[std::lround(share * static_cast<double>(end - first - 1))];
}
} // namespace

std::vector<double>
GuideRange(const View & guide)
{
  std::vector<double> values;
  std::vector<double> steps; // between neighbours
  std::vector<double> row(guide.size[0]);
  const Index         rows = guide.size[1] * guide.size[2];
  Index               stride = Count(guide.size) / EnoughVoxels + 1;
  while (std::gcd(stride, guide.size[1]) > 1) // or each plane would give the same few rows
  {
    ++stride;
  }
  for (Index r = 0; r < rows; r += stride)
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
  const double percentile = Quantile(values.begin(), values.end(), 0.01);
  const double low = percentile < values.back() ? percentile : values.front();
  auto         first = above(low + (steps.empty() ? 0 : NoiseSteps * Quantile(steps.begin(), steps.end(), 0.5)));
  // In an image without noise, as a drawing or a mask, the steps are its edges, and nearly nothing is that high.
  if (steps.size() < static_cast<std::size_t>(values.end() - above(low)) / 4 ||
      values.end() - first < (values.end() - above(low)) / 200 + 1)
  {
    first = above(low);
  }
  // Tukey's far fence, widened where the foreground is nearly one value.
  const double upper = Quantile(first, values.end(), 0.75);
  const double fence = upper + std::max(3 * (upper - Quantile(first, values.end(), 0.25)), (upper - low) / 2);
  return { low, Quantile(first, above(fence), 0.99) };
}
} // namespace dii::detail
