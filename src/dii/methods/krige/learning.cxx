// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/learning.h"

#include "dii/methods/krige/brightness.h"
#include "dii/methods/krige/trials.h"
#include "dii/methods/point_spread.h"

#include <cmath>

namespace dii::detail
{
namespace
{
/** Below this the noise counts as even, which lets the volumes of a series share their factors. */
constexpr double LeastNoisePower = 0.1;

void
Standardise(const std::vector<StudiedVolume> & volumes, Model & model)
{
  double count = 0;
  double squares = 0;
  for (const StudiedVolume & volume : volumes)
  {
    for (const float value : volume.values)
    {
      if (std::isfinite(value)) // Welford's update
      {
        const double before = value - model.mean;
        model.mean += before / ++count;
        squares += before * (value - model.mean);
      }
    }
  }
  model.deviation = count > 0 ? std::sqrt(squares / count) : 0;
}

/** Under a point spread of unknown width, the image cannot show how soft the maps should be. Labels are surely too
 * hard: the place of a boundary within its voxel adds a variance of 1/12, and so does the mean over a voxel. */
double
SoftnessOfLabels(const Domain & domain)
{
  const Grid & grid = domain.GetGrid();
  const auto   isHard = [](float share) { return share == 0 || share == 1; };
  const bool   hard = std::all_of(domain.Values(), domain.Values() + Count(grid.size) * (domain.Count() - 1), isHard);
  return hard && grid.Dimension() > 0 ? MeanVoxelSize(grid) / std::sqrt(6.0) : 0;
}

/** By how many standard errors, over the blocks, `after` fits better than `before`. */
double
Advantage(const Likelihood & before, const Likelihood & after)
{
  const auto count = static_cast<double>(before.ofBlocks.size());
  double     sum = 0;
  double     squares = 0;
  for (std::size_t b = 0; b < before.ofBlocks.size(); ++b)
  {
    sum += before.ofBlocks[b] - after.ofBlocks[b];
    squares += std::pow(before.ofBlocks[b] - after.ofBlocks[b], 2);
  }
  return sum / std::sqrt(std::max(squares - sum * sum / count, 1e-30));
}

/** Blurs the maps more and more, for as long as that explains the image better. Maps are often out by about
 * half of their own voxel. A wider blur takes away fine detail of which the samples show little, so it must gain
 * by two standard errors. */
Trial
Soften(Trials & trials, Trial best, double voxelSize, double mapVoxelSize)
{
  Likelihood fit = trials.Assess(best);
  for (const double softness : Softnesses)
  {
    const Trial trial = trials.Try(best.spread, softness * voxelSize);
    if (!(trial.misfit < best.misfit + Tolerance)) // the first is too slight to matter on some grids
    {
      break;
    }
    const Likelihood softer = trials.Assess(trial);
    if (trial.softness <= 0.55 * mapVoxelSize || Advantage(fit, softer) > 2)
    {
      best = trial;
      fit = softer;
    }
  }
  return best;
}

/** A golden-section search for a factor on the given point spread, to within 1%. */
Trial
RefineSpread(Trials & trials, Trial best)
{
  const Point given = best.spread;
  double      low = NarrowestSpread;
  double      high = WidestSpread;
  double      middle = 1;
  while (high - low > 0.02)
  {
    const double golden = (3 - std::sqrt(5.0)) / 2;
    const double factor = middle + golden * (high - middle > middle - low ? high - middle : low - middle);
    const Trial  trial = trials.Try(Scaling({ factor, factor, factor })(given), best.softness);
    if (trial.misfit < best.misfit)
    {
      (factor > middle ? low : high) = middle;
      middle = factor;
      best = trial;
    }
    else
    {
      (factor > middle ? high : low) = factor;
    }
  }
  return best;
}
} // namespace

Lesson
LearnModel(const Evidence & evidence, const ParallelFor & parallelFor, const Progress & progress)
{
  const auto & [settings, samples, volumes] = evidence;
  const Domain & domain = *volumes.front().domain.domain;
  const Point    given = SpreadInSamples(settings, samples);
  Model          model{ 0, 0, 0, given, std::vector<double>(domain.Count()), Statistics::Start(domain.Count()) };
  Lesson         lesson;
  Standardise(volumes, model);
  if (model.deviation == 0) // constant, or all missing: there is nothing to learn
  {
    model.deviation = 1;
    progress(1);
  }
  else
  {
    for (std::size_t v = 0; v < volumes.size() && given != Point{}; ++v)
    {
      model.peak = std::max(model.peak, PeakOf(volumes[v].values));
    }
    // With a point spread, its width is refined. With none, the softness of the maps is chosen.
    Trials     trials(evidence, model, parallelFor, progress);
    const bool refines = given != Point{} && !settings.exactPointSpread;
    Trial      best = trials.Try(given, refines ? SoftnessOfLabels(domain) : 0);
    if (given == Point{})
    {
      best = Soften(trials, best, MeanVoxelSize(samples), MeanVoxelSize(domain.GetGrid()));
    }
    else if (refines)
    {
      best = RefineSpread(trials, best);
    }
    const Likelihood with = trials.Assess(best);
    model.spread = best.spread;
    model.means = with.means;
    model.statistics = best.statistics;
    model.peak = best.statistics.noisePower < LeastNoisePower ? 0 : model.peak;
    lesson.errorRatio = with.leftOutError / trials.AssessWithoutMaps(best).leftOutError;
    lesson.noise = with.noise * model.deviation;
    lesson.softness = best.softness;
  }
  for (int axis = 0; axis < 3; ++axis)
  {
    lesson.pointSpread[axis] = model.spread[axis] * WidthOverSigma * samples.Spacing()[axis];
  }
  model.StoreIn(lesson);
  return lesson;
}
} // namespace dii::detail
