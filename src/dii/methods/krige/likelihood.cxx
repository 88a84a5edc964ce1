// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/likelihood.h"

#include "dii/methods/krige/derivatives.h"
#include "dii/methods/krige/means.h"

#include <cmath>
#include <numeric>

namespace dii::detail
{
namespace
{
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
    negativeLogLikelihood += ofBlocks[b] + Dot(blocks[b].values, &solved[b][solved[b].size() - prior.geometry.padded]) / 2;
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
  if (aim == Aim::Value || negativeLogLikelihood >= ceiling)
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
