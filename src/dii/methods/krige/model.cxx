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

struct Statistic
{
  const char * name;
  double Hyperparameters::* member;
  Limits                    limits;
};

/** A variance of exp(-12) is below the jitter, and exp(4) far above the samples' own. */
constexpr std::array<Statistic, 8> Shared{ {
  { "common", &Hyperparameters::common, { -4, -12, 4 } },
  { "common_slope", &Hyperparameters::commonSlope, { 1, -1, 5 } },
  { "own_slope", &Hyperparameters::ownSlope, { 1, 0, 4 } },
  { "level", &Hyperparameters::level, { -2, -12, 3 } },
  { "white_noise", &Hyperparameters::whiteNoise, { -5, -12, 2 } },
  { "smooth_noise", &Hyperparameters::smoothNoise, { -5, -12, 2 } },
  { "noise_width", &Hyperparameters::noiseWidth, { 0.6, 0.2, 0.9 } },
  { "noise_power", &Hyperparameters::noisePower, { 0, 0, 1 } },
} };
constexpr Limits                   OwnLimits{ -4, -12, 3 };

Hyperparameters
AtLimit(double Limits::* which, int subdomains)
{
  Hyperparameters hyperparameters;
  for (const Statistic & each : Shared)
  {
    hyperparameters.*each.member = each.limits.*which;
  }
  hyperparameters.own.assign(subdomains, OwnLimits.*which);
  return hyperparameters;
}

/** As a share of the peak. */
constexpr double Dimmest = 0.02;
} // namespace

std::vector<double>
Hyperparameters::AsList() const
{
  std::vector<double> list;
  list.reserve(Shared.size() + own.size());
  for (const Statistic & each : Shared)
  {
    list.push_back(this->*each.member);
  }
  list.insert(list.end(), own.begin(), own.end());
  return list;
}

Hyperparameters
Hyperparameters::FromList(const std::vector<double> & list)
{
  Hyperparameters hyperparameters;
  auto            next = list.begin();
  for (const Statistic & each : Shared)
  {
    hyperparameters.*each.member = *next++;
  }
  hyperparameters.own.assign(next, list.end());
  return hyperparameters;
}

std::size_t
Hyperparameters::PlaceOf(double Hyperparameters::* member)
{
  return std::find_if(Shared.begin(), Shared.end(), [&](const Statistic & each) { return each.member == member; }) -
         Shared.begin();
}

std::size_t
Hyperparameters::PlaceOf(int subdomain)
{
  return Shared.size() + subdomain;
}

Hyperparameters
Hyperparameters::Start(int subdomains)
{
  return AtLimit(&Limits::start, subdomains);
}

Hyperparameters
Hyperparameters::Lowest(int subdomains)
{
  return AtLimit(&Limits::low, subdomains);
}

Hyperparameters
Hyperparameters::Highest(int subdomains)
{
  return AtLimit(&Limits::high, subdomains);
}

NamedNumbers
Model::Stored() const
{
  NamedNumbers stored{ { "mean", { mean } }, { "deviation", { deviation } },
                       { "peak", { peak } }, { "spread", { spread.begin(), spread.end() } },
                       { "means", means },   { "own", hyperparameters.own },
                       { "blocks", {} },     { "unused", { unused.begin(), unused.end() } } };
  for (const Statistic & each : Shared)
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
  model.means = stored.at("means");
  for (const Statistic & each : Shared)
  {
    model.hyperparameters.*each.member = stored.at(each.name).at(0);
  }
  model.hyperparameters.own = stored.at("own");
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
