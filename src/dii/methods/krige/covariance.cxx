// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/covariance.h"

#include "dii/image/smoothing.h"
#include "dii/kernels/cholesky.h"

#include <cmath>

namespace dii::detail
{
namespace
{
/** Beyond this, a Gaussian counts as 0, which keeps denormal numbers out of the products. */
constexpr double NegligibleExponent = 40;
/** A sample's variance over the least eigenvalue of a block. Up to this, the rounding of float moves a result by about
 * 1e-4 of the image's deviation. */
constexpr double MostConditionInFloat = 3e4;
/** Smaller blocks are quick in double. */
constexpr Index FewestSamplesInFloat = 150;

/** This much of measured noise is white, which keeps its matrix far from singular. */
constexpr double WhiteShare = 0.02;

/** A Gaussian covariance, filtered by `view`, at each of `lags`. */
std::vector<double>
SeenThrough(const std::vector<double> & view, double width, Index lags)
{
  std::vector<double> seen(lags);
  for (Index lag = 0; lag < lags; ++lag)
  {
    for (std::size_t t = 0; t < view.size(); ++t)
    {
      const double distance =
        static_cast<double>(lag) + static_cast<double>(t) - static_cast<double>(view.size() - 1) / 2;
      const double exponent = 0.5 * std::pow(distance / width, 2);
      seen[lag] += exponent < NegligibleExponent ? view[t] * std::exp(-exponent) : 0;
    }
  }
  return seen;
}

/** What a symmetric filter leaves of a wave that changes its sign at every sample. `taps` run from its centre. */
double
AtNyquist(const std::vector<double> & taps)
{
  double sum = taps[0];
  for (std::size_t i = 1; i < taps.size(); ++i)
  {
    sum += (i % 2 == 0 ? 2 : -2) * taps[i];
  }
  return std::max(sum, 0.0);
}

/** The same for a Gaussian covariance. By Poisson's formula that is at least twice its Fourier transform there. */
double
GaussianAtNyquist(double width)
{
  return width < 0.5 ? 1 - 2 * std::exp(-0.5 / (width * width))
                     : 2 * std::sqrt(2 * Pi) * width * std::exp(-0.5 * std::pow(Pi * width, 2));
}

LagTable
Tabulated(const Separable & factors, const Size & shape)
{
  LagTable table(Count(shape));
  for (Index lag = 0; lag < Count(shape); ++lag)
  {
    const Voxel along = Unravel(lag, shape);
    table[lag] = factors[0][along[0]] * factors[1][along[1]] * factors[2][along[2]];
  }
  return table;
}

/** An upper bound on a sample's variance, over a lower bound on the eigenvalues of any block with even noise. */
double
ConditionOf(const Prior & prior)
{
  // Fractions add up to 1, so the sum of own_j f_j^2 is at least 1 over the sum of 1 / own_j.
  double reciprocals = 0;
  for (const double variance : prior.own)
  {
    reciprocals += 1 / variance;
  }
  double least = Jitter + prior.whiteNoise;
  for (std::size_t s = 0; s < Scales.size(); ++s)
  {
    least += (prior.commonWeights[s] + prior.ownWeights[s] / reciprocals) * prior.geometry.leastVariances[s];
  }
  const double own = *std::max_element(prior.own.begin(), prior.own.end()) * prior.ownTable[0];
  return (1 + prior.commonTable[0] + prior.level + own + prior.NoiseVariance(1)) / least;
}
} // namespace

std::vector<double>
SplineAsSampled(Sampling sampling)
{
  return sampling != Sampling::Point ? std::vector{ 230.0 / 384, 76.0 / 384, 1.0 / 384 }
                                     : std::vector{ 4.0 / 6, 1.0 / 6 };
}

Size
BlockShape(const Grid & samples)
{
  const Index side = std::array<Index, 4>{ 1, 48, 12, 6 }.at(samples.Dimension());
  return { std::min(samples.size[0], side), std::min(samples.size[1], side), std::min(samples.size[2], side) };
}

BlockGeometry::BlockGeometry(const Grid & samples, const Point & sigma, Sampling sampling, const Point & stretch)
  : shape(BlockShape(samples))
  , spread(sigma)
  , count(Count(shape))
  , padded(RoundedUp(count, StripColumns))
  , lagOf(count * count)
{
  const Grid shrunk{ samples.size, samples.toWorld * Scaling({ 1 / stretch[0], 1 / stretch[1], 1 / stretch[2] }) };
  for (int axis = 0; axis < 3; ++axis)
  {
    m_MeanVoxel[axis] = MeanVoxelSize(shrunk) / shrunk.Spacing()[axis];
    m_View[axis] = shape[axis] == 1
                     ? std::vector{ 1.0 }
                     : Convolved(BothSides(SplineAsSampled(sampling)), BothSides(GaussianTaps(spread[axis])));
  }
  for (std::size_t s = 0; s < Scales.size(); ++s)
  {
    nodeToSample[s] = Gaussian(Scales[s], 1);
    sampleToSample[s] = Tabulated(Gaussian(Scales[s], 2), shape);
    // A Toeplitz matrix has no eigenvalue below the least of its spectrum, which for these lies at the highest
    // frequency.
    leastVariances[s] = 1;
    for (int axis = 0; axis < 3; ++axis)
    {
      const std::vector<double> & view = m_View[axis];
      const double                seen = AtNyquist({ view.begin() + static_cast<Index>(view.size() / 2), view.end() });
      leastVariances[s] *= shape[axis] > 1 ? seen * seen * GaussianAtNyquist(Scales[s] * m_MeanVoxel[axis]) : 1;
    }
  }
  for (Index i = 0; i < count * count; ++i)
  {
    const Voxel a = Unravel(i / count, shape);
    const Voxel b = Unravel(i % count, shape);
    lagOf[i] = static_cast<std::uint8_t>(std::abs(a[0] - b[0]) +
                                         shape[0] * (std::abs(a[1] - b[1]) + shape[1] * std::abs(a[2] - b[2])));
  }
}

Separable
BlockGeometry::Gaussian(double width, int views) const
{
  Separable factors;
  for (int axis = 0; axis < 3; ++axis)
  {
    std::vector<double> view{ 1 };
    for (int side = 0; side < views; ++side)
    {
      view = Convolved(view, m_View[axis]);
    }
    factors[axis] = SeenThrough(view, width * m_MeanVoxel[axis], shape[axis]);
  }
  return factors;
}

std::vector<double>
Residuals(const Block & block, const std::vector<double> & means)
{
  std::vector<double> residuals = block.values;
  for (std::size_t a = 0; a < block.subdomains.size(); ++a)
  {
    const double mean = means[block.subdomains[a]];
    for (std::size_t i = 0; i < residuals.size(); ++i)
    {
      residuals[i] -= block.valid[i] * mean * block.fractions[a][i];
    }
  }
  return residuals;
}

Prior::Prior(const BlockGeometry & blockGeometry, const Hyperparameters & hyperparameters, bool hasUnevenNoise)
  : geometry(blockGeometry)
  , own(hyperparameters.own)
  , level(std::exp(hyperparameters.level))
  , whiteNoise(std::exp(hyperparameters.whiteNoise))
  , smoothNoise(geometry.spread == Point{} ? 0 : std::exp(hyperparameters.smoothNoise)) // else it would pass for signal
  , noisePower(hyperparameters.noisePower)
  , ownTable(geometry.count)
  , commonTable(geometry.count)
  , commonFromNode(geometry.count)
  , ownFromNode(geometry.count)
  , isUneven(hasUnevenNoise)
  , isMeasured(!hyperparameters.correlations.empty())
{
  std::transform(own.begin(), own.end(), own.begin(), [](double logarithm) { return std::exp(logarithm); });
  if (isMeasured)
  {
    whiteNoise = WhiteShare;
    smoothNoise = 1 - WhiteShare;
    noisePower = 1;
  }
  const auto exponent = [&](int axis, Index lag) {
    // Along an axis with no point spread, a tiny width makes the noise white.
    const double width = std::max(hyperparameters.noiseWidth * geometry.spread[axis], 1e-3);
    return static_cast<double>(lag * lag) *
           (isMeasured ? -std::log(hyperparameters.correlations[axis]) : 1 / (4 * width * width));
  };
  for (int axis = 0; axis < 3; ++axis)
  {
    for (Index lag = 0; lag < geometry.shape[axis]; ++lag)
    {
      noiseShape[axis].push_back(exponent(axis, lag) < NegligibleExponent ? std::exp(-exponent(axis, lag)) : 0);
    }
  }
  noiseTable = Tabulated(noiseShape, geometry.shape);

  std::transform(
    noiseTable.begin(), noiseTable.end(), noiseTable.begin(), [&](double share) { return smoothNoise * share; });
  const auto addSlope = [&](std::size_t place, const auto & ofLogarithm) {
    LagTable & slope = noiseSlopes.emplace_back(place, noiseTable).second;
    ForEachVoxel({ {}, geometry.shape }, [&](Index i, const Voxel & lag) { slope[i] *= ofLogarithm(lag); });
  };
  for (int axis = 0; axis < 3 && isMeasured; ++axis)
  {
    addSlope(Hyperparameters::PlaceOf(static_cast<int>(own.size())) + axis, [&](const Voxel & lag) {
      return static_cast<double>(lag[axis] * lag[axis]) / hyperparameters.correlations[axis];
    });
  }
  if (!isMeasured && smoothNoise > 0)
  {
    addSlope(Hyperparameters::PlaceOf(&Hyperparameters::smoothNoise), [](const Voxel &) { return 1; });
    addSlope(Hyperparameters::PlaceOf(&Hyperparameters::noiseWidth), [&](const Voxel & lag) {
      return 2 * (exponent(0, lag[0]) + exponent(1, lag[1]) + exponent(2, lag[2])) / hyperparameters.noiseWidth;
    });
  }
  for (std::size_t s = 0; s < Scales.size(); ++s)
  {
    commonWeights[s] = std::exp(hyperparameters.common) * std::pow(Scales[s], hyperparameters.commonSlope);
    ownWeights[s] = std::pow(Scales[s], hyperparameters.ownSlope);
    const LagTable fromNode = Tabulated(geometry.nodeToSample[s], geometry.shape);
    for (Index lag = 0; lag < geometry.count; ++lag)
    {
      commonTable[lag] += commonWeights[s] * geometry.sampleToSample[s][lag];
      commonFromNode[lag] += commonWeights[s] * fromNode[lag];
      ownFromNode[lag] += ownWeights[s] * fromNode[lag];
      ownTable[lag] += ownWeights[s] * geometry.sampleToSample[s][lag];
    }
  }
}

bool
Prior::BearsFloat() const
{
  return !isUneven && geometry.count >= FewestSamplesInFloat && ConditionOf(*this) < MostConditionInFloat;
}

std::vector<double>
Prior::NoiseGains(const Block & block) const
{
  std::vector<double> gains(geometry.padded, 1.0);
  std::transform(block.noiseScale.begin(), block.noiseScale.end(), gains.begin(), [&](double scale) {
    return isMeasured ? scale : std::pow(scale, noisePower);
  });
  return gains;
}
} // namespace dii::detail
