// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/likelihood.h"

#include "dii/kernels/minimiser.h"
#include "dii/methods/krige/covariance.h"

#include <cmath>
#include <map>
#include <numeric>

namespace dii::detail
{
namespace
{
/** How a block's negative log-likelihood changes with the hyperparameters. The means are at their best, so they can be
 * held. With dK a derivative of K, alpha = K^-1 r and v = dK alpha, the gradient is half of trace(K^-1 dK) - alpha' v.
 * The curvature is taken as half of v' K^-1 v, for each pair of hyperparameters. That is the average information of
 * Gilmour, Thompson and Cullis (1995), which costs little and is never negative. */
class Derivatives
{
public:
  /** The factoriser must outlive it. */
  explicit Derivatives(const Factoriser<double> & factoriser);

  /** In the order of Hyperparameters::AsList. `inverse` is the lower triangle of K^-1, with 0 for missing samples, and
   * `solved` is from SolveBlock. */
  Slopes
  operator()(const Block &                block,
             const PackedFactor<double> & factor,
             const SquareMatrix<double> & inverse,
             const std::vector<double> &  solved,
             const std::vector<double> &  alpha) const;

private:
  SquareMatrix<double>
  BySlope(const std::array<double, Scales.size()> & weights) const;

  const Prior &                               m_Prior;
  const SquareMatrix<double> &                m_Own;
  SquareMatrix<double>                        m_OwnBySlope;
  SquareMatrix<double>                        m_Common;
  SquareMatrix<double>                        m_CommonBySlope;
  SquareMatrix<double>                        m_Noise; /**< empty if it has no smooth part */
  std::map<std::size_t, SquareMatrix<double>> m_NoiseSlopes;
};

using Column = std::vector<double>;

/** trace(K^-1 dK), and dK alpha. */
struct Derivative
{
  double trace = 0;
  Column product;
};

/** By their places in the list of hyperparameters. A block leaves out those on which it does not depend. */
using DerivativeMap = std::map<std::size_t, Derivative>;

Slopes
SlopesFrom(const DerivativeMap &        derivatives,
           std::size_t                  hyperparameters,
           const Block &                block,
           const PackedFactor<double> & factor,
           const Column &               alpha)
{
  std::vector<const Column *> products;
  for (const auto & [p, derivative] : derivatives)
  {
    products.push_back(&derivative.product);
  }
  const Column   solved = Solve(factor, products, block.valid);
  const double * next = solved.data();
  Slopes         slopes(hyperparameters);
  for (const auto & [p, derivative] : derivatives)
  {
    slopes.gradient[p] = (derivative.trace - Dot(derivative.product, alpha.data())) / 2;
    for (auto q = derivatives.find(p); q != derivatives.end(); ++q)
    {
      slopes.curvature[p][q->first] = slopes.curvature[q->first][p] = Dot(q->second.product, next) / 2;
    }
    next += alpha.size();
  }
  return slopes;
}

Derivatives::Derivatives(const Factoriser<double> & factoriser)
  : m_Prior(factoriser.prior)
  , m_Own(factoriser.own)
  , m_OwnBySlope(BySlope(m_Prior.ownWeights))
  , m_Common(Expanded<double>(m_Prior.geometry, m_Prior.commonTable))
  , m_CommonBySlope(BySlope(m_Prior.commonWeights))
{
  if (m_Prior.smoothNoise > 0)
  {
    m_Noise = Expanded<double>(m_Prior.geometry, m_Prior.noiseTable);
  }
  for (const auto & [place, table] : m_Prior.noiseSlopes)
  {
    m_NoiseSlopes[place] = Expanded<double>(m_Prior.geometry, table);
  }
}

Slopes
Derivatives::operator()(const Block &                block,
                        const PackedFactor<double> & factor,
                        const SquareMatrix<double> & inverse,
                        const Column &               solved,
                        const Column &               alpha) const
{
  const Index   n = inverse.size;
  DerivativeMap derivatives;
  const auto    by = [&](auto number) -> Derivative & {
    if constexpr (std::is_same_v<decltype(number), std::size_t>) // it is a place already
    {
      return derivatives.try_emplace(number, Derivative{ 0, Column(n) }).first->second;
    }
    else
    {
      return derivatives.try_emplace(Hyperparameters::PlaceOf(number), Derivative{ 0, Column(n) }).first->second;
    }
  };
  // Adds the part of a derivative whose entries are gain x_i y_j table(i, j).
  const auto add =
    [&](auto number, double gain, const SquareMatrix<double> & table, const Column & x, const Column & y) {
      Derivative & derivative = by(number);
      Column       in(n);
      Column       out(n);
      std::transform(y.begin(), y.end(), alpha.begin(), in.begin(), std::multiplies<>());
      derivative.trace +=
        gain * DenseIn<double>().traceAndMultiply(inverse[0], table[0], x.data(), y.data(), in.data(), n, out.data());
      for (Index i = 0; i < n; ++i)
      {
        derivative.product[i] += gain * x[i] * out[i];
      }
    };

  const Column amplitude = block.amplitude.empty() ? Column(n, 1.0) : block.amplitude;
  Column       scaled(n);
  add(&Hyperparameters::common, 1, m_Common, amplitude, amplitude);
  add(&Hyperparameters::commonSlope, 1, m_CommonBySlope, amplitude, amplitude);
  for (std::size_t a = 0; a < block.subdomains.size(); ++a)
  {
    const Column & shares = block.fractions[a];
    const int      j = block.subdomains[a];
    std::transform(shares.begin(), shares.end(), amplitude.begin(), scaled.begin(), std::multiplies<>());
    add(j, m_Prior.own[j], m_Own, scaled, scaled);
    add(&Hyperparameters::ownSlope, m_Prior.own[j], m_OwnBySlope, scaled, scaled);
    Derivative & level = by(&Hyperparameters::level);
    const double total = m_Prior.level * Dot(shares, alpha.data());
    level.trace += m_Prior.level * Dot(shares, &solved[a * n]);
    for (Index i = 0; i < n; ++i)
    {
      level.product[i] += total * shares[i];
    }
  }

  const Column gains = m_Prior.NoiseGains(block);
  const auto   addWhite = [&](Derivative & derivative, const Column & x, double gain) {
    for (Index i = 0; i < n; ++i)
    {
      const double variance = gain * m_Prior.whiteNoise * x[i] * gains[i];
      derivative.trace += variance * inverse[i][i];
      derivative.product[i] += variance * alpha[i];
    }
  };
  for (const auto & [place, table] : m_NoiseSlopes)
  {
    add(place, 1, table, gains, gains);
  }
  if (!m_Prior.isMeasured)
  {
    addWhite(by(&Hyperparameters::whiteNoise), gains, 1);
  }
  if (m_Prior.isUneven && !m_Prior.isMeasured)
  {
    Column byPower(n);
    std::transform(
      gains.begin(), gains.end(), block.noiseScale.begin(), byPower.begin(), [](double gain, double brightness) {
        return gain * std::log(brightness);
      });
    addWhite(by(&Hyperparameters::noisePower), byPower, 2);
    if (m_Noise.size > 0)
    {
      add(&Hyperparameters::noisePower, 1, m_Noise, byPower, gains);
      add(&Hyperparameters::noisePower, 1, m_Noise, gains, byPower);
    }
  }
  return SlopesFrom(derivatives,
                    Hyperparameters::PlaceOf(static_cast<int>(m_Prior.own.size())) + (m_Prior.isMeasured ? 3 : 0),
                    block,
                    factor,
                    alpha);
}

SquareMatrix<double>
Derivatives::BySlope(const std::array<double, Scales.size()> & weights) const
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
  std::vector<PackedFactor<double>> packed(count);
  std::vector<std::vector<double>>  solved(count);
  std::vector<double>               noises(count);
  std::vector<Index>                alike(count);
  ofBlocks.resize(count);
  parallelFor(count, [&](Index b) { alike[b] = FirstAlike(blocks, blocks[b]); });
  // The first of some blocks that are alike does the work on their matrix, and uses it while it is in the cache.
  const auto inTurn = [&](const auto & onMatrix, const auto & onBlock) {
    for (const bool isFirst : { true, false })
    {
      parallelFor(count, [&](Index b) {
        if ((alike[b] == b) != isFirst)
        {
          return;
        }
        if (isFirst)
        {
          onMatrix(b);
        }
        onBlock(b);
      });
    }
  };
  const auto factorise = [&](Index b) {
    factors[b] = factoriser(blocks[b]);
    packed[b] = PackedFactor<double>(factors[b]);
  };
  inTurn(factorise, [&](Index b) {
    solved[b] = SolveBlock(blocks[b], packed[alike[b]]);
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
    fit.Add(blocks[b], solved[b].data());
    negativeLogLikelihood +=
      ofBlocks[b] + Dot(blocks[b].values, &solved[b][solved[b].size() - prior.geometry.padded]) / 2;
    samples += static_cast<double>(std::count(blocks[b].valid.begin(), blocks[b].valid.end(), 1));
  }
  means = fit.Means();
  negativeLogLikelihood = (negativeLogLikelihood - fit.Explained() / 2) / samples;
  noise = std::sqrt(std::accumulate(noises.begin(), noises.end(), 0.0) / samples);
  std::vector<std::vector<double>> alphas(count);
  for (Index b = 0; b < count; ++b)
  {
    alphas[b] = Alpha(blocks[b], solved[b], means);
    ofBlocks[b] = (ofBlocks[b] + Dot(Residuals(blocks[b], means), alphas[b].data()) / 2) / samples;
  }
  if (aim == Aim::Means || negativeLogLikelihood >= ceiling)
  {
    return;
  }

  const std::optional<Derivatives> derivatives =
    aim == Aim::Slopes ? std::optional<Derivatives>(factoriser) : std::nullopt;
  std::vector<Slopes> parts(count);
  leftOutOfBlocks.resize(count);
  const auto finish = [&](Index b) {
    const SquareMatrix<double> & inverse = factors[alike[b]];
    if (derivatives)
    {
      parts[b] = (*derivatives)(blocks[b], packed[alike[b]], inverse, solved[b], alphas[b]);
    }
    else
    {
      leftOutOfBlocks[b] = LeftOutErrors(prior.geometry, blocks[b], inverse, alphas[b]) / samples;
    }
  };
  const auto invert = [&](Index b) {
    InvertFactor(factors[b]);
    for (Index i = 0; i < factors[b].size; ++i)
    {
      factors[b][i][i] *= blocks[b].valid[i];
    }
  };
  inTurn(invert, finish);
  leftOutError = std::accumulate(leftOutOfBlocks.begin(), leftOutOfBlocks.end(), 0.0);
  slopes = Slopes(parts.empty() ? 0 : parts.front().gradient.size());
  for (const Slopes & part : parts)
  {
    slopes.Add(part, 1 / samples);
  }
}
} // namespace dii::detail
