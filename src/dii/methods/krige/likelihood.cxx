// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/likelihood.h"

#include "dii/methods/krige/matrices.h"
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

/** The sum of the absolute errors of predicting each cube of two samples a side from the rest of the block. A
 * single sample would be predicted well from smooth noise alone, whatever the maps. */
double
LeftOutErrors(const BlockGeometry &        geometry,
              const Block &                block,
              const SquareMatrix<double> & inverse,
              const std::vector<double> &  alpha)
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
      std::transform(cube.begin(), cube.end(), std::back_inserter(precision[a]), [&](Index j) {
        return inverse[std::max(cube[a], j)][std::min(cube[a], j)];
      });
    }
    for (const double error : SolveSmall(precision, right))
    {
      sum += std::abs(error);
    }
  }
  return sum;
}

/** The means are at their best, so the gradient is that with them held: half the trace of W dK, where
 * W = K^-1 - alpha alpha'. Each derivative of K is a sum of terms x_i y_j table(i, j). */
class Tracer
{
public:
  explicit Tracer(const Factoriser<double> & factoriser)
    : m_Prior(factoriser.prior)
    , m_Own(factoriser.own)
    , m_OwnBySlope(BySlope(m_Prior.ownWeights))
    , m_Common(Expanded<double>(m_Prior.geometry, m_Prior.commonTable))
    , m_CommonBySlope(BySlope(m_Prior.commonWeights))
  {
    if (m_Prior.smoothNoise > 0)
    {
      m_Noise = Expanded<double>(m_Prior.geometry, m_Prior.noiseTable);
      m_NoiseByWidth = Expanded<double>(m_Prior.geometry, m_Prior.noiseByWidth);
    }
  }

  /** The traces of one block. `w` comes as the lower triangle of K^-1, and is used up. */
  Statistics
  operator()(const Block &               block,
             const std::vector<double> & whitened,
             const std::vector<double> & alpha,
             SquareMatrix<double> &      w) const
  {
    const DenseFunctions<double> & kernels = DenseIn<double>();
    const Index                    n = w.size;
    const std::vector<double>      ones(n, 1.0);
    const std::vector<double>      gains = m_Prior.NoiseGains(block);
    std::vector<double>            byPower(n, 0.0);
    Statistics                     traces;
    for (Index i = 0; i < n; ++i)
    {
      const Index strip = DiagonalStrip(i);
      kernels.addModulated(w[i], ones.data(), alpha.data(), 0, -alpha[i], strip + StripColumns, w[i]);
      w[i][i] *= block.valid[i];
      const double white = m_Prior.whiteNoise * gains[i] * gains[i] * w[i][i];
      const double logarithm = block.brightness.empty() ? 0 : std::log(block.brightness[i]);
      traces.whiteNoise += white;
      traces.noisePower += 2 * logarithm * white;
      byPower[i] = logarithm * gains[i];
      // Sums over the lower triangle are doubled, but this strip has both a pair and its mirror.
      std::transform(w[i] + strip, w[i] + strip + StripColumns, w[i] + strip, [](double value) { return value / 2; });
    }

    const auto trace =
      [&](const SquareMatrix<double> & table, const std::vector<double> & x, const std::vector<double> & y) {
        return table.size > 0 ? 2 * kernels.sumLower(w[0], table[0], x.data(), y.data(), n) : 0;
      };
    traces.common = trace(m_Common, ones, ones);
    traces.commonSlope = trace(m_CommonBySlope, ones, ones);
    traces.smoothNoise = trace(m_Noise, gains, gains);
    traces.noiseWidth = trace(m_NoiseByWidth, gains, gains);
    traces.noisePower += m_Prior.isUneven ? trace(m_Noise, byPower, gains) + trace(m_Noise, gains, byPower) : 0;
    traces.own.resize(m_Prior.own.size());
    for (std::size_t a = 0; a < block.subdomains.size(); ++a)
    {
      const std::vector<double> & shares = block.fractions[a];
      const int                   j = block.subdomains[a];
      traces.level += m_Prior.level * (Dot(shares, &whitened[a * n]) - std::pow(Dot(shares, alpha.data()), 2));
      traces.own[j] = m_Prior.own[j] * trace(m_Own, shares, shares);
      traces.ownSlope += m_Prior.own[j] * trace(m_OwnBySlope, shares, shares);
    }
    return traces;
  }

private:
  SquareMatrix<double>
  BySlope(const std::array<double, Scales.size()> & weights) const
  {
    const BlockGeometry & geometry = m_Prior.geometry;
    LagTable              table(geometry.count);
    for (std::size_t s = 0; s < Scales.size(); ++s)
    {
      const double weight = weights[s] * std::log(Scales[s]);
      for (Index lag = 0; lag < geometry.count; ++lag)
      {
        table[lag] += weight * geometry.sampleToSample[s][lag];
      }
    }
    return Expanded<double>(geometry, table);
  }

  const Prior &                m_Prior;
  const SquareMatrix<double> & m_Own;
  SquareMatrix<double>         m_OwnBySlope;
  SquareMatrix<double>         m_Common;
  SquareMatrix<double>         m_CommonBySlope;
  SquareMatrix<double>         m_Noise; /**< empty if it has no smooth part, as is the next */
  SquareMatrix<double>         m_NoiseByWidth;
};

/** The first block that has the same K as this one. Without maps, most have. */
Index
FirstAlike(const std::vector<Block> & blocks, const Block & block)
{
  return std::find_if(
           blocks.begin(), blocks.end(), [&](const Block & other) { return HaveSameCovariance(block, other); }) -
         blocks.begin();
}
} // namespace

Likelihood::Likelihood(const Prior &              prior,
                       const std::vector<Block> & blocks,
                       Aim                        aim,
                       const ParallelFor &        parallelFor,
                       double                     ceiling)
{
  const Factoriser<double>          factoriser(prior);
  const auto                        count = static_cast<Index>(blocks.size());
  std::vector<SquareMatrix<double>> factors(count);
  std::vector<std::vector<double>>  whitened(count);
  std::vector<double>               noises(count);
  std::vector<Index>                alike(count);
  ofBlocks.resize(count);
  const auto whiten = [&](Index b) { whitened[b] = Whitened(blocks[b], PackedFactor<double>(factors[alike[b]])); };
  parallelFor(count, [&](Index b) {
    alike[b] = FirstAlike(blocks, blocks[b]);
    if (alike[b] == b)
    {
      factors[b] = factoriser(blocks[b]);
      whiten(b);
    }
  });
  parallelFor(count, [&](Index b) {
    if (alike[b] != b)
    {
      whiten(b);
    }
    ofBlocks[b] = LogDeterminant(factors[alike[b]]);
    const std::vector<double> gains = prior.NoiseGains(blocks[b]);
    for (std::size_t i = 0; i < gains.size(); ++i)
    {
      noises[b] += blocks[b].valid[i] * prior.NoiseVariance(gains[i]);
    }
  });

  MeansFit fit(prior.own.size());
  double   samples = 0;
  for (Index b = 0; b < count; ++b)
  {
    fit.Add(blocks[b], whitened[b].data());
    misfit += ofBlocks[b] + Dot(blocks[b].values, &whitened[b][whitened[b].size() - prior.geometry.padded]) / 2;
    samples += static_cast<double>(std::count(blocks[b].valid.begin(), blocks[b].valid.end(), 1));
  }
  means = fit.Means();
  misfit = (misfit - fit.Explained() / 2) / samples;
  noise = std::sqrt(std::accumulate(noises.begin(), noises.end(), 0.0) / samples);
  if (aim == Aim::Misfit || misfit >= ceiling)
  {
    return;
  }

  const Tracer                     tracer(factoriser);
  std::vector<std::vector<double>> traces(count);
  const auto isShared = [&](Index b) { return std::count(alike.begin(), alike.end(), alike[b]) > 1; };
  parallelFor(count, [&](Index b) {
    if (alike[b] == b && isShared(b))
    {
      InvertFactor(factors[b]);
    }
  });
  leftOutOfBlocks.resize(count);
  parallelFor(count, [&](Index b) {
    const std::vector<double> alpha = Alpha(blocks[b], whitened[b], means);
    ofBlocks[b] = (ofBlocks[b] + Dot(Residuals(blocks[b], means), alpha.data()) / 2) / samples;
    SquareMatrix<double> inverse = isShared(b) ? SquareMatrix<double>(factors[alike[b]]) : std::move(factors[b]);
    if (!isShared(b))
    {
      InvertFactor(inverse);
    }
    if (aim == Aim::LeftOutErrors)
    {
      leftOutOfBlocks[b] = LeftOutErrors(prior.geometry, blocks[b], inverse, alpha) / samples;
    }
    traces[b] = tracer(blocks[b], whitened[b], alpha, inverse).AsList();
  });
  leftOutError = std::accumulate(leftOutOfBlocks.begin(), leftOutOfBlocks.end(), 0.0);
  std::vector<double> derivatives(Statistics::Start(static_cast<int>(prior.own.size())).AsList().size());
  for (const std::vector<double> & each : traces)
  {
    for (std::size_t i = 0; i < each.size(); ++i)
    {
      derivatives[i] += each[i] / (2 * samples);
    }
  }
  gradient = Statistics::FromList(derivatives);
}
} // namespace dii::detail
