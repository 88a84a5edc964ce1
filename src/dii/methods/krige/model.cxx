// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/model.h"

#include "dii/image/summary.h"

#include <algorithm>

namespace dii::detail
{
namespace
{
struct Limits
{
  double start;
  double low;
  double high;
};

struct Number
{
  const char * name;
  double Hyperparameters::* member;
  Limits                    limits;
};

/** A variance of exp(-12) is below the jitter, and exp(4) far above the samples' own. */
constexpr std::array<Number, 8> Shared{ {
  { "common", &Hyperparameters::common, { -4, -12, 4 } },
  { "common_slope", &Hyperparameters::commonSlope, { 1, -1, 5 } },
  { "own_slope", &Hyperparameters::ownSlope, { 1, 0, 4 } },
  { "level", &Hyperparameters::level, { -2, -12, 3 } },
  { "white_noise", &Hyperparameters::whiteNoise, { -5, -12, 2 } },
  { "smooth_noise", &Hyperparameters::smoothNoise, { -5, -12, 2 } },
  { "noise_width", &Hyperparameters::noiseWidth, { 0.6, 0.2, 0.9 } },
  { "noise_power", &Hyperparameters::noisePower, { 0, 0, 1 } },
} };
constexpr Limits                OwnLimits{ -4, -12, 3 };
/** Neighbours in real scans share 0.2 to 0.5 of their noise. */
constexpr Limits CorrelationLimits{ 0.2, 1e-3, 0.8 };

Hyperparameters
AtLimit(double Limits::* which, std::size_t subdomains, std::size_t correlations)
{
  Hyperparameters hyperparameters;
  for (const Number & each : Shared)
  {
    hyperparameters.*each.member = each.limits.*which;
  }
  hyperparameters.own.assign(subdomains, OwnLimits.*which);
  hyperparameters.correlations.assign(correlations, CorrelationLimits.*which);
  return hyperparameters;
}

/** Even air has some noise, so the brightness is at least this share of the peak. */
constexpr double Dimmest = 0.02;
/** A measured variance is noisy itself, and is blurred by this sigma in samples. */
constexpr double VarianceBlur = 0.7;

/** The mean of valueAt(i) over the valid samples nearby, and 0 where there are none. */
template <typename TValueAt>
Array<float>
LocalMean(const Size &         size,
          const Array<float> & samples,
          double               sigma,
          const TValueAt &     valueAt,
          const ParallelFor &  parallelFor)
{
  Array<float> sums(samples.size());
  Array<float> weights(samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i)
  {
    weights[i] = std::isfinite(samples[i]) ? 1 : 0;
    sums[i] = std::isfinite(samples[i]) ? static_cast<float>(valueAt(i)) : 0;
  }
  const std::vector<double> taps = GaussianTaps(sigma);
  sums = Smoothed(size, { taps, taps, taps }, sums, parallelFor);
  weights = Smoothed(size, { taps, taps, taps }, weights, parallelFor);
  std::transform(sums.begin(), sums.end(), weights.begin(), sums.begin(), [](float sum, float weight) {
    return weight > 0 ? sum / weight : 0;
  });
  return sums;
}
} // namespace

std::vector<double>
Hyperparameters::AsList() const
{
  std::vector<double> list;
  list.reserve(Shared.size() + own.size());
  for (const Number & each : Shared)
  {
    list.push_back(this->*each.member);
  }
  list.insert(list.end(), own.begin(), own.end());
  list.insert(list.end(), correlations.begin(), correlations.end());
  return list;
}

Hyperparameters
Hyperparameters::WithList(const std::vector<double> & list) const
{
  Hyperparameters hyperparameters;
  auto            next = list.begin();
  for (const Number & each : Shared)
  {
    hyperparameters.*each.member = *next++;
  }
  const auto end = next + static_cast<Index>(own.size());
  hyperparameters.own.assign(next, end);
  hyperparameters.correlations.assign(end, list.end());
  return hyperparameters;
}

std::size_t
Hyperparameters::PlaceOf(double Hyperparameters::* member)
{
  return std::find_if(Shared.begin(), Shared.end(), [&](const Number & each) { return each.member == member; }) -
         Shared.begin();
}

std::size_t
Hyperparameters::PlaceOf(int subdomain)
{
  return Shared.size() + subdomain;
}

Hyperparameters
Hyperparameters::Start(int subdomains, bool measured)
{
  return AtLimit(&Limits::start, subdomains, measured ? 3 : 0);
}

Hyperparameters
Hyperparameters::Lowest() const
{
  return AtLimit(&Limits::low, own.size(), correlations.size());
}

Hyperparameters
Hyperparameters::Highest() const
{
  return AtLimit(&Limits::high, own.size(), correlations.size());
}

NamedNumbers
Model::Stored() const
{
  NamedNumbers stored{ { "mean", { mean } },
                       { "deviation", { deviation } },
                       { "peak", { peak } },
                       { "spread", { spread.begin(), spread.end() } },
                       { "means", means },
                       { "own", hyperparameters.own },
                       { "blocks", {} },
                       { "unused", { unused.begin(), unused.end() } },
                       { "correlations", hyperparameters.correlations } };
  stored["stretch"] = { stretch.begin(), stretch.end() };
  for (const Number & each : Shared)
  {
    stored[each.name] = { hyperparameters.*each.member };
  }
  for (const Voxel & first : blocks)
  {
    stored["blocks"].insert(stored["blocks"].end(), first.begin(), first.end());
  }
  return stored;
}

Model
Model::StoredIn(const NamedNumbers & stored)
{
  const auto & spread = stored.at("spread");
  Model        model;
  model.mean = stored.at("mean").at(0);
  model.deviation = stored.at("deviation").at(0);
  model.peak = stored.at("peak").at(0);
  model.spread = { spread.at(0), spread.at(1), spread.at(2) };
  std::copy_n(stored.at("stretch").begin(), 3, model.stretch.begin());
  model.means = stored.at("means");
  for (const Number & each : Shared)
  {
    model.hyperparameters.*each.member = stored.at(each.name).at(0);
  }
  model.hyperparameters.own = stored.at("own");
  model.hyperparameters.correlations = stored.at("correlations");
  const auto & firsts = stored.at("blocks");
  for (std::size_t i = 0; i < firsts.size(); i += 3)
  {
    model.blocks.push_back({ std::lround(firsts[i]), std::lround(firsts[i + 1]), std::lround(firsts[i + 2]) });
  }
  for (const double sample : stored.at("unused"))
  {
    model.unused.push_back(std::lround(sample));
  }
  return model;
}

double
PeakOf(const Array<float> & values)
{
  Array<float> magnitudes = MeasuredValues(values);
  std::transform(magnitudes.begin(), magnitudes.end(), magnitudes.begin(), [](float value) { return std::abs(value); });
  return Quantile(magnitudes, 0.999);
}

Array<float>
NoiseScale(const Model &        model,
           const Size &         size,
           const Array<float> & values,
           const Array<float> & noise,
           const ParallelFor &  parallelFor)
{
  Array<float> scale;
  if (model.HasMeasuredNoise())
  {
    const double unit = model.deviation > 0 ? model.deviation : 1;
    scale =
      LocalMean(size, values, VarianceBlur, [&](std::size_t i) { return std::pow(noise[i] / unit, 2); }, parallelFor);
    std::transform(scale.begin(), scale.end(), scale.begin(), [](float variance) { return std::sqrt(variance); });
  }
  else if (model.peak > 0)
  {
    scale = LocalMean(size, values, BrightnessBlur, [&](std::size_t i) { return values[i] / model.peak; }, parallelFor);
    std::transform(scale.begin(), scale.end(), scale.begin(), [](float share) {
      return 2 * std::max(share, static_cast<float>(Dimmest));
    });
  }
  return scale;
}
} // namespace dii::detail
