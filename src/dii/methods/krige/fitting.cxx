// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/fitting.h"

#include "dii/methods/krige/outliers.h"

namespace dii::detail
{
Fitter::Fitter(const ParallelFor & parallelFor, std::function<void()> step)
  : m_ParallelFor(parallelFor)
  , m_Step(std::move(step))
{}

BestFit
Fitter::Maximise(const BlockGeometry & geometry, const std::vector<Block> & blocks, const Hyperparameters & start)
{
  BestFit    best{ start, HUGE_VAL, std::vector<double>(blocks.size()) };
  const auto negativeLogLikelihood = [&](const std::vector<double> & at, Slopes * slopes) {
    m_Step();
    // The search turns back from a point that is no better, and needs no slopes there.
    const Prior      prior(geometry, Hyperparameters::FromList(at), HaveBrightness(blocks));
    const Likelihood likelihood(
      prior, blocks, slopes ? Likelihood::Aim::Slopes : Likelihood::Aim::Value, m_ParallelFor, best.negativeLogLikelihood);
    if (likelihood.negativeLogLikelihood < best.negativeLogLikelihood)
    {
      if (slopes)
      {
        *slopes = likelihood.slopes;
      }
      best = { Hyperparameters::FromList(at), likelihood.negativeLogLikelihood, likelihood.ofBlocks };
    }
    return likelihood.negativeLogLikelihood;
  };
  const auto subdomains = static_cast<int>(start.own.size());
  Minimise(negativeLogLikelihood,
           start.AsList(),
           Hyperparameters::Lowest(subdomains).AsList(),
           Hyperparameters::Highest(subdomains).AsList(),
           Tolerance);
  return best;
}

Index
Fitter::LeaveOutOutliers(const BlockGeometry & geometry, std::vector<Block> & blocks, BestFit & fit)
{
  // Great outliers hide lesser ones, by what they add to the noise.
  constexpr int mostRounds = 4;
  Index         total = 0;
  for (int round = 0; round < mostRounds; ++round)
  {
    const Index count = LeaveOutUnpredictable(geometry, fit.hyperparameters, blocks, m_ParallelFor);
    if (count == 0)
    {
      break;
    }
    total += count;
    fit = Maximise(geometry, blocks, fit.hyperparameters);
  }
  return total;
}
} // namespace dii::detail
