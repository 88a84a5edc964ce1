// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/brightness.h"

#include "dii/image/summary.h"

namespace dii::detail
{
namespace
{
/** As a share of the peak. */
constexpr double Dimmest = 0.02;
} // namespace

double
PeakOf(const Array<float> & values)
{
  Array<float> magnitudes = MeasuredValues(values);
  std::transform(magnitudes.begin(), magnitudes.end(), magnitudes.begin(), [](float value) { return std::abs(value); });
  return Quantile(magnitudes, 0.999);
}

Array<float>
Brightness(const Size & size, const Array<float> & values, double peak, const ParallelFor & parallelFor)
{
  Array<float> sums(values.size());
  Array<float> weights(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    weights[i] = std::isfinite(values[i]) ? 1 : 0;
    sums[i] = std::isfinite(values[i]) ? values[i] : 0;
  }
  const std::vector<double> taps = GaussianTaps(BrightnessBlur);
  sums = Smoothed(size, { taps, taps, taps }, sums, parallelFor);
  weights = Smoothed(size, { taps, taps, taps }, weights, parallelFor);
  std::transform(sums.begin(), sums.end(), weights.begin(), sums.begin(), [peak](float sum, float weight) {
    return static_cast<float>(2 * std::max(weight * peak > 0 ? sum / (weight * peak) : 0, Dimmest));
  });
  return sums;
}
} // namespace dii::detail
