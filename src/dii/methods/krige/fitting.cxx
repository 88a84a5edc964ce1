// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/fitting.h"

#include "dii/methods/krige/outliers.h"

namespace dii::detail
{
// The curvature of the misfit is 1/2 along the logarithm of all the variance, and each statistic has a part of it.
Fitter::Fitter(int subdomains, const ParallelFor & parallelFor, std::function<void()> step)
  : m_Minimiser(Statistics::Lowest(subdomains).AsList(), Statistics::Highest(subdomains).AsList(), 0.05)
  , m_ParallelFor(parallelFor)
  , m_Step(std::move(step))
{}

BestFit
Fitter::Maximise(const BlockGeometry & geometry, const std::vector<Block> & blocks, const Statistics & start)
{
  BestFit    best{ start, HUGE_VAL, std::vector<double>(blocks.size()) };
  const auto misfit = [&](const std::vector<double> & at, std::vector<double> & gradient) {
    m_Step();
    // The search turns back from a point that is no better, and needs no gradient there.
    const Prior      prior(geometry, Statistics::FromList(at), HaveBrightness(blocks));
    const Likelihood likelihood(prior, blocks, Likelihood::Aim::Gradient, m_ParallelFor, best.misfit);
    if (likelihood.misfit < best.misfit)
    {
      gradient = likelihood.gradient.AsList();
      best = { Statistics::FromList(at), likelihood.misfit, likelihood.ofBlocks };
    }
    return likelihood.misfit;
  };
  std::vector<double> list = start.AsList();
  m_Minimiser.Run(misfit, list, Tolerance);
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
