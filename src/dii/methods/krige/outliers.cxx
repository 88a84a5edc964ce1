// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/outliers.h"

#include "dii/domain/fractions.h"
#include "dii/image/summary.h"
#include "dii/methods/krige/matrices.h"

#include <numeric>

namespace dii::detail
{
namespace
{
/** The usual values are all but this share at each end, and a subdomain with a smaller share of the image is rare. */
constexpr double Tail = 0.02;
/** In standard deviations. Real scans have long tails, which belong to what is learnt, so this is far out. */
constexpr double LeastOutlierScore = 10;
/** As a share of the samples' deviation. Where there is no noise, far smaller errors are more than the model expects. */
constexpr double LeastError = 0.5;

/** The median of the valid samples that share a face with this one. Of two in the middle, it takes the one further from
 * the sample, so that a small cluster does not hide itself. NaN if there are none. */
double
NeighboursOf(const Size & size, const Array<float> & values, Index sample)
{
  Array<float> around;
  for (int side = 0; side < 6; ++side)
  {
    Voxel at = Unravel(sample, size);
    at[side / 2] += side % 2 == 0 ? -1 : 1;
    if (IsInside(ToPoint(at), size) && std::isfinite(values[Ravel(at, size)]))
    {
      around.push_back(values[Ravel(at, size)]);
    }
  }
  if (around.empty())
  {
    return NAN;
  }
  std::sort(around.begin(), around.end());
  const float lower = around[(around.size() - 1) / 2];
  const float upper = around[around.size() / 2];
  return std::abs(values[sample] - lower) > std::abs(values[sample] - upper) ? lower : upper;
}

/** Takes the outliers out of one block, the greatest first, since each also makes its neighbours look like one. */
Index
LeaveOutOfBlock(const Factoriser<double> & factoriser, const std::vector<double> & means, Block & block)
{
  const Index n = factoriser.prior.geometry.count;
  for (Index count = 0;; ++count)
  {
    SquareMatrix<double>      inverse = factoriser(block);
    const std::vector<double> alphas = Alpha(block, SolveBlock(block, PackedFactor<double>(inverse)), means);
    InvertFactor(inverse);
    Index  worst = -1;
    double most = LeastOutlierScore;
    for (Index i = 0; i < n; ++i)
    {
      // Predicted from the others, a sample has the error alpha / inverse[i][i], with a variance of 1 / inverse[i][i].
      const double alpha = std::abs(alphas[i]);
      if (alpha > most * std::sqrt(inverse[i][i]) && alpha > LeastError * inverse[i][i])
      {
        most = alpha / std::sqrt(inverse[i][i]);
        worst = i;
      }
    }
    if (worst < 0)
    {
      return count;
    }
    block.valid[worst] = 0;
    block.values[worst] = 0;
  }
}
} // namespace

Index
LeaveOutExtremes(const Size & size, const PlacedDomain & domain, Array<float> & values, const ParallelFor & parallelFor)
{
  Array<float> measured = MeasuredValues(values);
  const double low = Quantile(measured, Tail);
  const double high = Quantile(measured, 1 - Tail);
  const double range = high - low;

  std::vector<Index> outliers;
  for (Index i = 0; i < Count(size) && range > 0; ++i)
  {
    // A peak that a point spread has made is no outlier, since its neighbours have much of its height. Nor is a masked 0.
    const double excess = std::max(values[i] - high, low - values[i]);
    if (excess > range && std::isfinite(excess) && values[i] != 0 &&
        !(std::abs(values[i] - NeighboursOf(size, values, i)) < 0.75 * (excess + range / 2)))
    {
      outliers.push_back(i);
    }
  }
  for (const Array<float> & shares :
       outliers.empty() ? Fractions() : SampleDomain(domain, size, Sampling::Mean, parallelFor))
  {
    if (std::accumulate(shares.begin(), shares.end(), 0.0) <
        Tail * static_cast<double>(measured.size()) * static_cast<double>(SelectionStep(values)))
    {
      outliers.erase(std::remove_if(outliers.begin(), outliers.end(), [&](Index i) { return shares[i] > 0.05f; }), outliers.end());
    }
  }
  for (const Index i : outliers)
  {
    values[i] = NAN;
  }
  return static_cast<Index>(outliers.size());
}

Index
LeaveOutUnpredictable(const BlockGeometry & geometry,
                  const Hyperparameters &    hyperparameters,
                  std::vector<Block> &  blocks,
                  const ParallelFor &   parallelFor)
{
  const Prior               prior(geometry, hyperparameters, HaveBrightness(blocks));
  const std::vector<double> means = Likelihood(prior, blocks, Likelihood::Aim::Value, parallelFor).means;
  std::vector<Index>        counts(blocks.size());
  const Factoriser<double>  factoriser(prior);
  parallelFor(static_cast<Index>(blocks.size()),
              [&](Index b) { counts[b] = LeaveOutOfBlock(factoriser, means, blocks[b]); });
  return std::accumulate(counts.begin(), counts.end(), Index{ 0 });
}
} // namespace dii::detail
