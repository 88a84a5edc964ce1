// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/fit.h"

#include <cmath>
#include <limits>
#include <numeric>
#include <random>

namespace dii::detail
{
namespace
{
/** The correlation is kept to half of this many samples, and tapers to 0 there. A wide point spread lengthens it. */
constexpr Index LeastTaper = 6;
constexpr Index MostTaper = 12;

/** The sigma, in samples, over which the size of the noise is averaged. */
constexpr double SizeBlur = 3;

/** The residual is taken to show at least this share of the noise that disturbs the values. */
constexpr double LeastSeen = 0.25;

/** How many samples beyond its own column the weights of a value are followed. */
constexpr Index WeightMargin = 2;

/** About how many products go into measuring the correlation. */
constexpr Index CorrelationWork = 100000000;

/** The square of each residual as a straight line of the fitted value predicts it, since counts are noisiest where they
 * are most. Only its shape matters. */
Array<float>
ByBrightness(const Column & samples, const Column & residual, const Column & valid)
{
  Array<float> fitted(samples.values.size());
  std::transform(samples.values.begin(),
                 samples.values.end(),
                 residual.values.begin(),
                 fitted.begin(),
                 [](float sample, float left) { return std::max(sample - left, 0.0f); });
  std::array<double, 5> sums{}; // of 1, x, x x, y and x y
  for (std::size_t i = 0; i < fitted.size(); ++i)
  {
    const double x = fitted[i];
    const double y = static_cast<double>(residual.values[i]) * residual.values[i];
    sums = { sums[0] + valid.values[i], sums[1] + x, sums[2] + x * x, sums[3] + y, sums[4] + x * y };
  }
  const auto [count, x, xx, y, xy] = sums;
  const double slope =
    count * xx > 1.0001 * x * x && y > 0 ? std::max((count * xy - x * y) / (count * xx - x * x), 0.0) * count / y : 0;
  const double base = slope > 0 ? std::max(1 - slope * x / count, 0.1) : 1;
  std::transform(fitted.begin(), fitted.end(), fitted.begin(), [&](float value) {
    return static_cast<float>(base + slope * value);
  });
  return fitted;
}

/** The deviation of the noise at each valid sample, and 0 at the others. It follows the brightness, with a factor that
 * is the local mean of what that leaves. */
Column
LocalSize(const Column & samples, const Column & residual, const Column & valid, const ParallelFor & parallelFor)
{
  // Squares are taken on the scale of the largest, since they could overflow a float.
  float largest = std::numeric_limits<float>::min();
  for (const float value : residual.values)
  {
    largest = std::max(largest, std::abs(value));
  }
  const Array<float> expected = ByBrightness(samples, residual, valid);
  Column             size = residual;
  std::transform(
    size.values.begin(), size.values.end(), expected.begin(), size.values.begin(), [&](float value, float usual) {
      return value / largest * (value / largest) / usual;
    });
  const Blur         blur{ GaussianTaps(SizeBlur), GaussianTaps(SizeBlur), GaussianTaps(SizeBlur) };
  const bool         whole = std::find(valid.values.begin(), valid.values.end(), 0.0f) == valid.values.end();
  const Array<float> weights = whole ? valid.values : Smoothed(valid.box.size, blur, valid.values, parallelFor);
  size.values = Smoothed(size.box.size, blur, size.values, parallelFor);
  for (std::size_t i = 0; i < weights.size(); ++i)
  {
    size.values[i] = valid.values[i] != 0 ? largest * std::sqrt(expected[i] * size.values[i] / weights[i]) : 0;
  }
  return size;
}

/** How many lags are the mirror images of one in a table, itself included. */
double
Images(const Voxel & lag)
{
  return (lag[0] > 0 ? 2 : 1) * (lag[1] > 0 ? 2 : 1) * (lag[2] > 0 ? 2 : 1);
}

/** For each lag from 0 to `lags`, as a mean over its mirror images. Of a large image, evenly spread parts are read. */
std::vector<double>
Correlation(const Column & image, const Size & lags)
{
  // With a margin of zeros, a lag is one step in memory, and its sum is one long loop.
  constexpr Index piece = 256;
  const Size &    size = image.box.size;
  Column          padded({ image.box.start, { size[0] + lags[0], size[1] + lags[1], size[2] + lags[2] + 1 } });
  AddMultiple(padded, 1, image);
  const Size  table{ lags[0] + 1, lags[1] + 1, lags[2] + 1 };
  const Index length = padded.box.size[0] * padded.box.size[1] * size[2];
  const Index every = std::min(4 * Count(table) * length / CorrelationWork, length / 50000) | 1;
  padded.values.resize(padded.values.size() + piece + lags[0], 0.0f);

  std::vector<double> sums(Count(table));
  std::vector<double> counts(Count(table));
  ForEachVoxel(
    { { -lags[0], -lags[1], 0 }, { 2 * lags[0] + 1, 2 * lags[1] + 1, table[2] } }, [&](Index, const Voxel & lag) {
      const Index           step = std::abs(Ravel(lag, padded.box.size));
      std::array<float, 32> lanes{};
      Widened([&] {
        std::array<float, 32> held{};
        for (Index first = 0; first < length; first += every * piece)
        {
          for (const float *left = &padded.values[first], *end = left + piece; left < end; left += held.size())
          {
            for (std::size_t i = 0; i < held.size(); ++i)
            {
              held[i] += left[i] * left[step + i];
            }
          }
        }
        lanes = held;
      });
      const Index entry = Ravel({ std::abs(lag[0]), std::abs(lag[1]), lag[2] }, table);
      sums[entry] += std::accumulate(lanes.begin(), lanes.end(), 0.0);
      ++counts[entry];
    });
  const double atZero = sums[0];
  for (std::size_t i = 0; i < sums.size(); ++i)
  {
    sums[i] = atZero > 0 ? sums[i] / counts[i] / atZero : 0;
  }
  return sums;
}
} // namespace

NoiseWindow::NoiseWindow(const RegionSolver & solver,
                         Index                regions,
                         const Point &        sigma,
                         const ParallelFor &  parallelFor)
  : near(solver.valid.box)
{
  for (Index c = 0; c < regions; ++c)
  {
    AddMultiple(near, 1, solver.columns[c]);
  }
  std::transform(near.values.begin(),
                 near.values.end(),
                 solver.valid.values.begin(),
                 near.values.begin(),
                 [](float share, float valid) { return share > 0.01f ? valid : 0; });
  count = std::accumulate(near.values.begin(), near.values.end(), 0.0);
  const auto fitted = static_cast<double>(
    std::count_if(solver.energies.begin(), solver.energies.end(), [](double energy) { return energy > 0; }));
  showsNoise = count > 0 && std::accumulate(solver.valid.values.begin(), solver.valid.values.end(), 0.0) >= fitted + 5;

  Point ends{};
  for (int axis = 0; axis < 3; ++axis)
  {
    const Index end = std::clamp<Index>(std::lround(2 * WidthOverSigma * sigma[axis]), LeastTaper, MostTaper);
    lags[axis] = std::min(end, near.box.size[axis]) - 1;
    ends[axis] = static_cast<double>(end);
  }
  ForEachVoxel({ {}, Table() }, [&](Index, const Voxel & lag) {
    const auto along = [&](int axis) { return std::min(2 - 2 * ToPoint(lag)[axis] / ends[axis], 1.0); };
    taper.push_back(along(0) * along(1) * along(2));
  });

  // What a fit takes out of noise is found by fitting some. The fewer the columns, the more draws that needs.
  std::mt19937 random; // NOLINT(cert-msc32-c,cert-msc51-cpp): the same table must give the same errors
  const int    draws = static_cast<int>(std::clamp(200 / (fitted + 1), 1.0, 8.0));
  double       energy = 0;
  taken.resize(taper.size());
  for (int draw = 0; draw < draws && showsNoise; ++draw)
  {
    Column noise = solver.valid;
    std::transform(noise.values.begin(), noise.values.end(), noise.values.begin(), [&](float valid) {
      return random() % 2 == 0 ? valid : -valid;
    });
    Column part = solver.Residual(Column(noise.box), solver.Values(noise, parallelFor));
    energy += Dot(part, part);
    Multiply(part, near);
    const std::vector<double> correlation = Correlation(part, lags);
    std::transform(taken.begin(),
                   taken.end(),
                   correlation.begin(),
                   taken.begin(),
                   [weight = Dot(part, part)](double sum, double each) { return sum + weight * each; });
  }
  std::transform(taken.begin(), taken.end(), taken.begin(), [&](double sum) {
    return energy > 0 ? sum / energy * fitted / count : 0;
  });
}

std::vector<ValueWeights>
WeightsOfValues(const RegionSolver & solver, const NoiseWindow & window, const ParallelFor & parallelFor)
{
  const auto                count = static_cast<Index>(solver.columns.size());
  std::vector<ValueWeights> all(count);
  parallelFor(count, [&](Index c) {
    if (solver.energies[c] == 0)
    {
      return;
    }
    Column weights(
      CommonPart(Grown(solver.columns[c].box, { WeightMargin, WeightMargin, WeightMargin }), solver.valid.box));
    for (Index other = 0; other < count; ++other)
    {
      AddMultiple(weights, solver.inverse[c][other], solver.columns[other]);
    }
    Multiply(weights, solver.valid);
    all[c].correlation = Correlation(weights, window.lags);
    all[c].near = Dot(weights, weights);
    all[c].far = std::max(solver.inverse[c][c] - all[c].near, 0.0);
    all[c].weights = std::move(weights);
  });
  return all;
}

ResidualNoise::ResidualNoise(const RegionSolver & solver,
                             const NoiseWindow &  window,
                             const Column &       samples,
                             const Column &       residual,
                             const ParallelFor &  parallelFor)
  : m_Size(LocalSize(samples, residual, solver.valid, parallelFor))
{
  Column scores = residual;
  Multiply(scores, window.near);
  m_Variance = window.showsNoise ? Dot(scores, scores) / window.count : NAN;
  std::transform(scores.values.begin(),
                 scores.values.end(),
                 m_Size.values.begin(),
                 scores.values.begin(),
                 [](float value, float size) { return size > 0 ? value / size : 0; });
  std::vector<double> correlation = Correlation(scores, window.lags);

  // The residual lacks what the fit has taken. That is the window's share of white noise, times how much more this
  // noise has of the patterns that are fitted, which in turn depends on what is put back.
  double seen = 0;
  double unseen = 0;
  ForEachVoxel({ {}, window.Table() }, [&](Index i, const Voxel & lag) {
    const double weight = window.taken[0] > 0 ? Images(lag) * window.taper[i] * window.taken[i] / window.taken[0] : 0;
    seen += weight * correlation[i];
    unseen += weight * window.taken[i];
  });
  m_Excess = std::max(seen, 0.0) / std::max(1 - unseen, LeastSeen);
  ForEachVoxel({ {}, window.Table() }, [&](Index i, const Voxel & lag) {
    m_Correlation.push_back(Images(lag) * window.taper[i] * (correlation[i] + m_Excess * window.taken[i]));
  });
}

double
ResidualNoise::SmoothVariance() const
{
  return m_Variance * std::max(std::accumulate(m_Correlation.begin(), m_Correlation.end(), 0.0), 1.0);
}

double
ResidualNoise::StandardError(const ValueWeights & value) const
{
  if (std::isnan(m_Variance) || value.near == 0)
  {
    return NAN;
  }
  Column sized = value.weights;
  Multiply(sized, m_Size);
  // A measured correlation need not be positive definite, so it may lower a variance only so far.
  const double factor =
    std::max(std::inner_product(m_Correlation.begin(), m_Correlation.end(), value.correlation.begin(), 0.0), 0.1);
  return std::sqrt(Dot(sized, sized) * (factor + std::max(m_Excess, factor) * value.far / value.near));
}
} // namespace dii::detail
