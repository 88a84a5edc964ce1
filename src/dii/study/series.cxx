// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/study/series.h"

#include "dii/image/summary.h"
#include "dii/study/alignment.h"

#include <numeric>

namespace dii::detail
{
Levels
LevelsOf(const View & samples)
{
  const Size & size = samples.size;
  const Index  rows = size[1] * size[2];
  Array<float> row(size[0]);
  Array<float> values;
  Array<float> details;
  for (Index r = 0; r < rows; r += Count(size) / 50000 | 1)
  {
    samples.Read({ 0, r % size[1], r / size[1] }, size[0], row.data());
    std::copy_if(row.begin(), row.end(), std::back_inserter(values), [](float value) { return std::isfinite(value); });
    for (Index i = 1; i + 1 < size[0]; ++i)
    {
      // Second differences of exactly 0 are those of a masked background.
      if (const float detail = std::abs(row[i - 1] - 2 * row[i] + row[i + 1]); std::isfinite(detail) && detail > 0)
      {
        details.push_back(detail);
      }
    }
  }
  // A few outliers are no reason to learn apart.
  Array<float> measured = MeasuredValues(values);
  const auto   low = static_cast<float>(std::min(Quantile(measured, 0.005), 0.0));
  const auto   high = static_cast<float>(std::max(Quantile(measured, 0.995), 0.0));
  std::transform(
    values.begin(), values.end(), values.begin(), [&](float value) { return std::clamp(value, low, high); });
  return { MomentsOf({ &values }).deviation, Quantile(details, 0.5) };
}

bool
AreAlike(const std::vector<Levels> & volumes)
{
  const auto differ = [](double a, double b) { return b > 0 && a > 2 * b; };
  return std::none_of(volumes.begin(), volumes.end(), [&](const Levels & a) {
    return std::any_of(volumes.begin(), volumes.end(), [&](const Levels & b) {
      return differ(a.deviation, b.deviation) || differ(a.noise, b.noise);
    });
  });
}

Array<float>
MeanOf(const std::vector<const Array<float> *> & volumes)
{
  Array<float> mean(volumes.front()->size());
  for (std::size_t i = 0; i < mean.size(); ++i)
  {
    double sum = 0;
    double count = 0;
    for (const Array<float> * values : volumes)
    {
      sum += std::isfinite((*values)[i]) ? (*values)[i] : 0;
      count += std::isfinite((*values)[i]) ? 1 : 0;
    }
    mean[i] = count > 0 ? static_cast<float>(sum / count) : NAN;
  }
  return mean;
}

std::vector<std::size_t>
ClearestVolumes(const TrainingData & data, bool alone, const ParallelFor & parallelFor)
{
  const std::vector<TrainingVolume> & volumes = data.volumes;
  std::vector<double>                clarity;
  clarity.reserve(volumes.size());
  for (const TrainingVolume & volume : volumes)
  {
    clarity.push_back(Clarity(data.settings, data.samples, volume.values, volume.domain, parallelFor));
  }
  std::vector<std::size_t> order(volumes.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return clarity[a] > clarity[b]; });

  std::vector<std::size_t>          chosen{ order.front() };
  std::vector<const Array<float> *> values{ &volumes[order.front()].values };
  double                            best = clarity[order.front()];
  for (std::size_t i = 1; i < order.size() && !alone && clarity[order[i]] > 0; ++i)
  {
    values.push_back(&volumes[order[i]].values);
    if (const double joined =
          Clarity(data.settings, data.samples, MeanOf(values), volumes.front().domain, parallelFor);
        joined > best)
    {
      best = joined;
      chosen.push_back(order[i]);
    }
    values.resize(chosen.size());
  }
  return chosen;
}
} // namespace dii::detail
