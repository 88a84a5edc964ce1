// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/learning.h"

#include "dii/image/summary.h"
#include "dii/methods/krige/brightness.h"
#include "dii/methods/krige/outliers.h"
#include "dii/methods/krige/spread_search.h"

#include <cmath>

namespace dii::detail
{
namespace
{
/** Blurs the maps more and more, for as long as that explains the image better. Maps are often out by about
 * half of their own voxel. A wider blur takes away fine detail of which the samples show little, so it must gain
 * by two standard errors. */
Trial
Soften(Trials & trials, Trial best, double voxelSize, double mapVoxelSize)
{
  Trial latest = best;
  for (const double softness : Softnesses)
  {
    const Trial & trial = latest = trials.Try(best.spread, softness * voxelSize, &latest);
    if (!(trial.misfit < best.misfit + Tolerance)) // the first is too slight to matter on some grids
    {
      break;
    }
    if (trial.softness <= 0.55 * mapVoxelSize || Compare(best.ofBlocks, trial.ofBlocks).Exceeds(2))
    {
      best = trial;
    }
  }
  return best;
}

/** The axis of a solid image that runs most nearly from foot to head, as a scanner's bore does. */
std::optional<int>
AxialAxis(const Grid & samples)
{
  const Point upward = Scaling(samples.toWorld.matrix[2])(
    { 1 / samples.Spacing()[0], 1 / samples.Spacing()[1], 1 / samples.Spacing()[2] });
  const auto * const most =
    std::max_element(upward.data(), upward.data() + 3, [](double a, double b) { return std::abs(a) < std::abs(b); });
  return samples.Dimension() == 3 ? std::optional(static_cast<int>(most - upward.data())) : std::nullopt;
}
} // namespace

Lesson
LearnModel(const Evidence & evidence, const ParallelFor & parallelFor, const Progress & progress)
{
  const Settings &           settings = evidence.settings;
  const Grid &               samples = evidence.samples;
  std::vector<StudiedVolume> volumes = evidence.volumes;
  const Domain &             domain = *volumes.front().domain.domain;
  const Point                given = SpreadInSamples(settings, samples);
  Model                      model;
  model.spread = given;
  model.statistics = Statistics::Start(domain.Count());
  std::vector<const Array<float> *> values;
  Lesson                            lesson;
  for (StudiedVolume & volume : volumes)
  {
    lesson.outliers += LeaveOutWild(samples.size, volume.domain, volume.values, parallelFor);
    values.push_back(&volume.values);
  }
  const Moments moments = MomentsOf(values);
  model.mean = moments.mean;
  model.deviation = moments.deviation;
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
    Trials trials({ settings, samples, volumes }, model, parallelFor, progress);
    Trial  best = trials.Try(given, 0, nullptr);
    lesson.outliers += trials.LeaveOutOutliers(best);
    if (given == Point{})
    {
      best = Soften(trials, best, MeanVoxelSize(samples), MeanVoxelSize(domain.GetGrid()));
    }
    else if (!settings.exactPointSpread)
    {
      const SpreadFound found = SearchSpread(trials, best, SpreadRange(settings, given), AxialAxis(samples));
      best = found.trial;
      lesson.spreadStatus = found.status;
      lesson.spreadError = found.error;
    }
    const Likelihood with = trials.Assess(best);
    model.spread = best.spread;
    trials.NoteBlocks(model);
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
  lesson.statistics = model.Stored();
  return lesson;
}
} // namespace dii::detail
