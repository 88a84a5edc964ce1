// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/judging.h"

#include "dii/methods/method.h"

namespace dii::detail
{
namespace
{
/** Maps must raise the log-likelihood by this much, which is several times what their extra numbers would by chance. */
constexpr double LeastGain = 10;
/** With fewer blocks their scatter says little, and the maps must gain this much for each sample instead. */
constexpr std::size_t LeastBlocks = 8;
constexpr double      ClearGain = 0.1;
/** Misplaced or unrelated maps come within about 1% of none. Noise is in both errors, so where it is nearly all of
 * them, even perfect maps cannot reach this ratio. */
constexpr double HelpfulRatio = 0.98;
constexpr double MostOfTheError = 0.9;
/** An image whose noise has over half of its variance may hide the maps. */
constexpr double HidingVariance = 0.5;
} // namespace

void
JudgeMaps(Trials & trials, const Trial & best, const Likelihood & with, KrigingFit & fit)
{
  const bool       vary = trials.MapsVary();
  const double     samples = trials.Samples();
  const Likelihood without = trials.AssessWithoutMaps(best);
  if (samples < static_cast<double>(LeastSamplesForNumber * best.hyperparameters.AsList().size()))
  {
    fit.help = Help::FewSamples;
    return;
  }
  fit.errorRatio = with.leftOutError / without.leftOutError;

  const Gain likelihood = Compare(without.ofBlocks, with.ofBlocks);
  const Gain prediction = Compare(without.leftOutOfBlocks, with.leftOutOfBlocks);
  const bool agree = likelihood.Exceeds(2.5) && prediction.Exceeds(2);
  const bool isReal = likelihood.amount * samples > LeastGain &&
                      (agree || (with.ofBlocks.size() < LeastBlocks && likelihood.amount > ClearGain));
  // The mean size of Gaussian noise is its deviation times the root of 2 / pi.
  const bool matters =
    fit.errorRatio < HelpfulRatio || with.noise * std::sqrt(2 / Pi) > MostOfTheError * with.leftOutError;
  if (!vary)
  {
    fit.help = Help::FlatMaps;
  }
  else if (isReal && matters)
  {
    fit.help = Help::Yes;
  }
  else
  {
    fit.help = with.noise * with.noise > HidingVariance ? Help::MostlyNoise : Help::No;
  }
}
} // namespace dii::detail
