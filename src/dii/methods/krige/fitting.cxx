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
Fitter::Maximise(const BlockGeometry & geometry, const std::vector<Block> & blocks, const Statistics & start)
{
  BestFit    best{ start, HUGE_VAL, std::vector<double>(blocks.size()) };
  const auto misfit = [&](const std::vector<double> & at, Slopes * slopes) {
    m_Step();
    // The search turns back from a point that is no better, and needs no slopes there.
    const Prior      prior(geometry, Statistics::FromList(at), HaveBrightness(blocks));
    const Likelihood likelihood(
      prior, blocks, slopes ? Likelihood::Aim::Slopes : Likelihood::Aim::Misfit, m_ParallelFor, best.misfit);
    if (likelihood.misfit < best.misfit)
    {
      if (slopes)
      {
        *slopes = likelihood.slopes;
      }
      best = { Statistics::FromList(at), likelihood.misfit, likelihood.ofBlocks };
    }
    return likelihood.misfit;
  };
  const auto subdomains = static_cast<int>(start.own.size());
  Minimise(misfit,
           start.AsList(),
           Statistics::Lowest(subdomains).AsList(),
           Statistics::Highest(subdomains).AsList(),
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
    const Index count = LeaveOutSurprises(geometry, fit.statistics, blocks, m_ParallelFor);
    if (count == 0)
    {
      break;
    }
    total += count;
    fit = Maximise(geometry, blocks, fit.statistics);
  }
  return total;
}
} // namespace dii::detail
