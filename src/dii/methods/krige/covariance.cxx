// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/covariance.h"

#include "dii/image/smoothing.h"

#include <cmath>

namespace dii::detail
{
namespace
{
/** Beyond this, a Gaussian counts as 0, which keeps denormal numbers out of the products. */
constexpr double NegligibleExponent = 40;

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

Separable
AsMatrices(const Separable & byLag)
{
  Separable matrices;
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto n = static_cast<Index>(byLag[axis].size());
    for (Index i = 0; i < n * n; ++i)
    {
      matrices[axis].push_back(byLag[axis][std::abs(i / n - i % n)]);
    }
  }
  return matrices;
}

void
Mix(const Separable & matrices, const Size & shape, Index width, const double * in, double * work, double * out)
{
  const DenseKernels & kernels = ChooseDenseKernels();
  kernels.mixLines(matrices[0].data(), shape[0], in, width, shape[1] * shape[2], out);
  kernels.mixLines(matrices[1].data(), shape[1], out, width * shape[0], shape[2], work);
  kernels.mixLines(matrices[2].data(), shape[2], work, width * shape[0] * shape[1], 1, out);
}

BlockGeometry::BlockGeometry(const Grid & samples, const Point & sigma, Sampling sampling)
  : shape(BlockShape(samples))
  , spread(sigma)
  , count(Count(shape))
  , padded(RoundedUp(count, StripColumns))
  , lagOf(count * count)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    m_MeanVoxel[axis] = MeanVoxelSize(samples) / samples.Spacing()[axis];
    m_View[axis] = shape[axis] == 1
                     ? std::vector{ 1.0 }
                     : Convolved(BothSides(SplineAsSampled(sampling)), BothSides(GaussianTaps(spread[axis])));
  }
  for (std::size_t s = 0; s < Scales.size(); ++s)
  {
    nodeToSample[s] = Gaussian(Scales[s], 1);
    sampleToSample[s] = Tabulated(Gaussian(Scales[s], 2), shape);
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

Prior::Prior(const BlockGeometry & blockGeometry, const Statistics & statistics, bool hasBrightness)
  : geometry(blockGeometry)
  , own(statistics.own)
  , level(std::exp(statistics.level))
  , whiteNoise(std::exp(statistics.whiteNoise))
  , smoothNoise(geometry.spread == Point{} ? 0 : std::exp(statistics.smoothNoise)) // else it would pass for signal
  , noisePower(statistics.noisePower)
  , noiseByWidth(geometry.count)
  , ownTable(geometry.count)
  , commonFromNode(geometry.count, 1.0)
  , ownFromNode(geometry.count)
  , m_Shared(geometry.padded)
  , m_Own(geometry.padded)
  , m_Noise(hasBrightness ? geometry.padded : 0)
{
  std::transform(own.begin(), own.end(), own.begin(), [](double logarithm) { return std::exp(logarithm); });
  const auto exponent = [&](int axis, Index lag) {
    // Along an axis with no point spread, a tiny width makes the noise white.
    return std::pow(static_cast<double>(lag) / std::max(statistics.noiseWidth * geometry.spread[axis], 1e-3), 2) / 4;
  };
  for (int axis = 0; axis < 3; ++axis)
  {
    for (Index lag = 0; lag < geometry.shape[axis]; ++lag)
    {
      noiseShape[axis].push_back(exponent(axis, lag) < NegligibleExponent ? std::exp(-exponent(axis, lag)) : 0);
    }
  }
  noiseTable = Tabulated(noiseShape, geometry.shape);

  LagTable shared(geometry.count);
  LagTable noise(geometry.count);
  for (Index lag = 0; lag < geometry.count; ++lag)
  {
    const Voxel along = Unravel(lag, geometry.shape);
    noiseTable[lag] *= smoothNoise;
    noiseByWidth[lag] = noiseTable[lag] * 2 * (exponent(0, along[0]) + exponent(1, along[1]) + exponent(2, along[2])) /
                        statistics.noiseWidth;
    noise[lag] = noiseTable[lag] + (lag == 0 ? whiteNoise : 0);
    // The 1 lets a block's mean vary as samples do.
    shared[lag] = 1 + (lag == 0 ? Jitter : 0) + (hasBrightness ? 0 : noise[lag]);
  }
  for (std::size_t s = 0; s < Scales.size(); ++s)
  {
    commonWeights[s] = std::exp(statistics.common) * std::pow(Scales[s], statistics.commonSlope);
    ownWeights[s] = std::pow(Scales[s], statistics.ownSlope);
    const LagTable fromNode = Tabulated(geometry.nodeToSample[s], geometry.shape);
    for (Index lag = 0; lag < geometry.count; ++lag)
    {
      shared[lag] += commonWeights[s] * geometry.sampleToSample[s][lag];
      commonFromNode[lag] += commonWeights[s] * fromNode[lag];
      ownFromNode[lag] += ownWeights[s] * fromNode[lag];
      ownTable[lag] += ownWeights[s] * geometry.sampleToSample[s][lag];
    }
  }
  for (Index i = 0; i < geometry.count; ++i)
  {
    for (Index j = 0; j < geometry.count; ++j)
    {
      m_Shared[i][j] = shared[geometry.lagOf[i * geometry.count + j]];
      m_Own[i][j] = ownTable[geometry.lagOf[i * geometry.count + j]];
      if (hasBrightness)
      {
        m_Noise[i][j] = noise[geometry.lagOf[i * geometry.count + j]];
      }
    }
  }
}

std::vector<double>
Prior::NoiseGains(const Block & block) const
{
  std::vector<double> gains(geometry.padded, 1.0);
  std::transform(block.brightness.begin(), block.brightness.end(), gains.begin(), [&](double brightness) {
    return std::pow(brightness, noisePower);
  });
  return gains;
}

void
Prior::Covariance(const Block & block, SquareMatrix & matrix) const
{
  const DenseKernels &      kernels = ChooseDenseKernels();
  const Index               n = geometry.padded;
  const std::vector<double> gains = NoiseGains(block);
  // K = 1 + common + noise g g' + the sum over the subdomains of f f' (level + own). Most rows of f are 0.
  for (Index i = 0; i < n; ++i)
  {
    const Index    first = i / StripColumns * StripColumns;
    const double * base = m_Shared[i] + first;
    if (m_Noise.size > 0)
    {
      kernels.addModulated(base, m_Noise[i] + first, &gains[first], gains[i], 0, n - first, matrix[i] + first);
      base = matrix[i] + first;
    }
    for (std::size_t a = 0; a < block.subdomains.size(); ++a)
    {
      if (const double share = block.fractions[a][i];
          share != 0 || (a + 1 == block.subdomains.size() && base != matrix[i] + first))
      {
        kernels.addModulated(base,
                             m_Own[i] + first,
                             &block.fractions[a][first],
                             share * own[block.subdomains[a]],
                             share * level,
                             n - first,
                             matrix[i] + first);
        base = matrix[i] + first;
      }
    }
  }
  for (Index i = 0; i < n; ++i)
  {
    for (Index j = 0; j < n && block.valid[i] == 0; ++j)
    {
      matrix[std::min(i, j)][std::max(i, j)] = i == j ? 1 : 0;
    }
  }
}
} // namespace dii::detail
