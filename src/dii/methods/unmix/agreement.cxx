// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/unmix/agreement.h"

#include <cmath>
#include <numeric>

namespace dii::detail
{
namespace
{
/** A wider window and a smaller ridge than unmix has, since only six numbers are sought. */
constexpr int    Radius = 8;
constexpr double Ridge = 0.0005;
/** As a share of the mean variance. It keeps empty regions, where the logarithm has no bound, from counting. */
constexpr double VarianceFloor = 1e-4;
} // namespace

Agreement::Agreement(const Size &        size,
                     Array<float>        samples,
                     Array<float>        weights,
                     double              detailsKept,
                     const ParallelFor & parallelFor)
  : m_Size(size)
  , m_Samples(std::move(samples))
  , m_Weights(std::move(weights))
  , m_Ridge(Ridge * detailsKept)
  , m_ParallelFor(parallelFor)
  , m_Details(Details(size, m_Samples, parallelFor))
  , m_Variance(LocalVariance(m_Details))
{
  const double mean = std::accumulate(m_Variance.begin(), m_Variance.end(), 0.0) / static_cast<double>(Count(size));
  m_Floor = std::max(static_cast<float>(VarianceFloor * mean), std::numeric_limits<float>::min());
}

Array<float>
Agreement::LocalVariance(Array<float> values) const
{
  std::transform(values.begin(), values.end(), m_Weights.begin(), values.begin(), [](float value, float weight) {
    return weight * value * value;
  });
  return Smoothed(m_Size, Binomial(Radius), values, m_ParallelFor);
}

Agreement::Result
Agreement::operator()(Fractions fractions) const
{
  const Index  area = m_Size[0] * m_Size[1];
  Result       result{ 0, 0, m_Details, {}, fractions };
  const Fit    fit(m_Size, std::move(fractions), Radius, m_Ridge, false, m_ParallelFor);
  Array<float> energy(Count(m_Size), 0.0f);
  const auto   keep = [&](Index z, const float * values) {
    for (std::size_t j = 0; j < result.contrast.size(); ++j)
    {
      for (Index i = z * area; i < (z + 1) * area; ++i, ++values)
      {
        // The fractions' details sum to 0, so any constant drops out of the product.
        const float detail = fit.GetDetails()[j][i];
        result.contrast[j][i] = *values - m_Samples[i];
        result.residuals[i] -= result.contrast[j][i] * detail;
        energy[i] += detail * detail;
      }
    }
  };
  fit.Split(m_Samples, keep, m_ParallelFor);

  result.variance = LocalVariance(result.residuals);
  for (Index i = 0; i < Count(m_Size); ++i)
  {
    result.explained += m_Weights[i] * std::log((m_Variance[i] + m_Floor) / (result.variance[i] + m_Floor));
    result.varying += energy[i] > m_Ridge / 10 ? m_Weights[i] : 0;
  }
  return result;
}

Array<float>
Agreement::WeightsOf(const Result & result) const
{
  Array<float> weights(m_Weights.size());
  std::transform(
    m_Weights.begin(), m_Weights.end(), result.variance.begin(), weights.begin(), [&](float weight, float variance) {
      return weight / (variance + m_Floor);
    });
  weights = Smoothed(m_Size, Binomial(Radius), weights, m_ParallelFor);
  std::transform(weights.begin(), weights.end(), m_Weights.begin(), weights.begin(), std::multiplies<>());
  return weights;
}
} // namespace dii::detail
