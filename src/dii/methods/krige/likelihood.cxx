// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/likelihood.h"

#include "dii/methods/krige/means.h"

#include <cmath>
#include <numeric>

namespace dii::detail
{
namespace
{
double
Dot(const std::vector<double> & a, const double * b)
{
  return std::inner_product(a.begin(), a.end(), b, 0.0);
}

/** A block's inverse covariance, and that times each of its fractions and then its values. */
struct Solved
{
  const double *
  Column(std::size_t number) const
  {
    return &products[number * inverse.size];
  }

  SquareMatrix  inverse;
  Array<double> products;
  double        logDeterminant = 0; /**< of the factor */
};

Solved
Solve(const Prior & prior, const Block & block)
{
  const Index n = prior.geometry.padded;
  const auto  held = static_cast<Index>(block.subdomains.size());
  const Index width = RoundedUp(held + 1, PanelRows);
  Solved      solved{ SquareMatrix(n), Array<double>(width * n, 0.0) };
  prior.Covariance(block, solved.inverse);
  solved.logDeterminant = Factorise(solved.inverse);
  SquareMatrix work(n);
  InvertFactor(solved.inverse, work);

  Array<double> negated(n * width, 0.0);
  for (Index i = 0; i < n; ++i)
  {
    for (Index a = 0; a <= held && block.valid[i] != 0; ++a)
    {
      negated[i * width + a] = -(a < held ? block.fractions[a][i] : block.values[i]);
    }
  }
  for (Index a = 0; a < width; a += PanelRows)
  {
    ChooseDenseKernels().subtractProducts(
      { &negated[a], width }, { solved.inverse[0], n }, n, &solved.products[a * n], n, n);
  }
  return solved;
}

/** The sum of the absolute errors of predicting each cube of two samples a side from the rest of the block. A
 * single sample would be predicted well from smooth noise alone, whatever the maps. */
double
LeftOutErrors(const BlockGeometry &       geometry,
              const Block &               block,
              const SquareMatrix &        inverse,
              const std::vector<double> & alpha)
{
  const Size &                    shape = geometry.shape;
  const Size                      cubes{ (shape[0] + 1) / 2, (shape[1] + 1) / 2, (shape[2] + 1) / 2 };
  std::vector<std::vector<Index>> members(Count(cubes));
  ForEachVoxel({ {}, shape }, [&](Index i, const Voxel & at) {
    if (block.valid[i] != 0)
    {
      members[Ravel({ at[0] / 2, at[1] / 2, at[2] / 2 }, cubes)].push_back(i);
    }
  });
  double sum = 0;
  for (const std::vector<Index> & cube : members)
  {
    std::vector<std::vector<double>> precision(cube.size());
    std::vector<double>              right(cube.size());
    for (std::size_t a = 0; a < cube.size(); ++a)
    {
      right[a] = alpha[cube[a]];
      std::transform(
        cube.begin(), cube.end(), std::back_inserter(precision[a]), [&](Index j) { return inverse[cube[a]][j]; });
    }
    for (const double error : SolveSmall(precision, right))
    {
      sum += std::abs(error);
    }
  }
  return sum;
}

/** Sums of W = inverse - alpha alpha' over the pairs of each lag: times each subdomain's fractions, and then plain. */
struct Traces
{
  std::vector<LagTable> byLag;
  LagTable              ofNoise;     /**< times the gains of the noise */
  double                byPower = 0; /**< of W times the derivative of the noise's covariance by its power */
  double                leftOut = 0;
  double                squares = 0; /**< of the whitened residuals */
};

Traces
Trace(const Prior & prior, const Block & block, const Solved & solved, const std::vector<double> & means, bool judge)
{
  const BlockGeometry & geometry = prior.geometry;
  const Index           n = geometry.count;
  const std::size_t     held = block.subdomains.size();
  std::vector<double>   alpha(solved.Column(held), solved.Column(held) + n);
  for (std::size_t a = 0; a < held; ++a)
  {
    for (Index i = 0; i < n; ++i)
    {
      alpha[i] -= means[block.subdomains[a]] * solved.Column(a)[i];
    }
  }

  Traces                    traces{ std::vector<LagTable>(held + 1, LagTable(n)),
                 LagTable(n),
                 0,
                 judge ? LeftOutErrors(geometry, block, solved.inverse, alpha) : 0 };
  const std::vector<double> residuals = Residuals(block, means);
  std::vector<double>       w(n);
  const std::vector<double> gains = prior.NoiseGains(block);
  std::vector<double>       logarithms(block.brightness.size());
  std::transform(block.brightness.begin(), block.brightness.end(), logarithms.begin(), [](double brightness) {
    return std::log(brightness);
  });
  for (Index i = 0; i < n; ++i)
  {
    if (block.valid[i] == 0)
    {
      continue;
    }
    traces.squares += residuals[i] * alpha[i];
    for (Index j = i; j < n; ++j)
    {
      w[j] = 2 * (solved.inverse[i][j] - alpha[i] * alpha[j]); // for the pair and its mirror
    }
    w[i] /= 2;
    const std::uint8_t * lag = &geometry.lagOf[i * n];
    for (std::size_t a = 0; a < held; ++a)
    {
      const double * f = block.fractions[a].data();
      double *       sums = traces.byLag[a].data();
      for (Index j = i, end = f[i] != 0 ? n : i; j < end; ++j)
      {
        sums[lag[j]] += f[i] * f[j] * w[j];
      }
    }
    for (Index j = i; j < n; ++j)
    {
      traces.byLag[held][lag[j]] += w[j];
    }
    if (!logarithms.empty())
    {
      double byPower = 2 * logarithms[i] * gains[i] * gains[i] * w[i] * prior.whiteNoise;
      for (Index j = i; j < n; ++j)
      {
        const double weighted = gains[i] * gains[j] * w[j];
        traces.ofNoise[lag[j]] += weighted;
        byPower += (logarithms[i] + logarithms[j]) * weighted * prior.noiseTable[lag[j]];
      }
      traces.byPower += byPower;
    }
  }
  traces.ofNoise = logarithms.empty() ? traces.byLag[held] : traces.ofNoise;
  return traces;
}
} // namespace

Likelihood::Likelihood(const BlockGeometry &      geometry,
                       const std::vector<Block> & blocks,
                       const Statistics &         statistics,
                       bool                       judge,
                       const ParallelFor &        parallelFor)
{
  const Prior         prior(geometry, statistics, HaveBrightness(blocks));
  const std::size_t   subdomains = prior.own.size();
  std::vector<Solved> solved(blocks.size());
  parallelFor(static_cast<Index>(blocks.size()), [&](Index b) { solved[b] = Solve(prior, blocks[b]); });

  MeansFit fit(subdomains);
  double   count = 0;
  for (std::size_t b = 0; b < blocks.size(); ++b)
  {
    const Block & block = blocks[b];
    fit.Add(block, solved[b].Column(0));
    misfit += solved[b].logDeterminant + Dot(block.values, solved[b].Column(block.subdomains.size())) / 2;
    count += std::accumulate(block.valid.begin(), block.valid.end(), 0.0);
    const std::vector<double> gains = prior.NoiseGains(block);
    for (Index i = 0; i < geometry.count; ++i)
    {
      noise += block.valid[i] * prior.NoiseVariance(gains[i]);
    }
  }
  means = fit.Means();
  misfit = (misfit - fit.Explained() / 2) / count;
  noise = std::sqrt(noise / count);

  // The means are at their best, so the gradient is that with them held: half the trace of W dK.
  gradient.own.resize(subdomains);
  std::vector<Traces> traces(blocks.size());
  parallelFor(static_cast<Index>(blocks.size()),
              [&](Index b) { traces[b] = Trace(prior, blocks[b], solved[b], means, judge); });
  for (std::size_t b = 0; b < blocks.size(); ++b)
  {
    const LagTable & plain = traces[b].byLag.back();
    ofBlocks.push_back((solved[b].logDeterminant + traces[b].squares / 2) / count);
    leftOutOfBlocks.push_back(traces[b].leftOut / count);
    leftOutError += leftOutOfBlocks.back();
    gradient.whiteNoise += prior.whiteNoise * traces[b].ofNoise[0];
    gradient.smoothNoise += Dot(prior.noiseTable, traces[b].ofNoise.data());
    gradient.noiseWidth += Dot(prior.noiseByWidth, traces[b].ofNoise.data());
    gradient.noisePower += traces[b].byPower;
    for (std::size_t s = 0; s < Scales.size(); ++s)
    {
      const double common = prior.commonWeights[s] * Dot(geometry.sampleToSample[s], plain.data());
      gradient.common += common;
      gradient.commonSlope += common * std::log(Scales[s]);
    }
    for (std::size_t a = 0; a < blocks[b].subdomains.size(); ++a)
    {
      const LagTable & weighted = traces[b].byLag[a];
      const int        j = blocks[b].subdomains[a];
      gradient.level += prior.level * std::accumulate(weighted.begin(), weighted.end(), 0.0);
      for (std::size_t s = 0; s < Scales.size(); ++s)
      {
        const double own = prior.own[j] * prior.ownWeights[s] * Dot(geometry.sampleToSample[s], weighted.data());
        gradient.own[j] += own;
        gradient.ownSlope += own * std::log(Scales[s]);
      }
    }
  }
  std::vector<double> derivatives = gradient.AsList();
  for (double & derivative : derivatives)
  {
    derivative /= 2 * count;
  }
  gradient = Statistics::FromList(derivatives);
}
} // namespace dii::detail
