// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/learning.h"

#include "dii/image/summary.h"
#include "dii/methods/krige/brightness.h"
#include "dii/methods/krige/judging.h"
#include "dii/methods/krige/outliers.h"
#include "dii/methods/krige/resolution.h"
#include "dii/methods/krige/spread_search.h"

#include <cmath>

namespace dii::detail
{
namespace
{
/** Blurs the maps more and more, for as long as the image bears it. Maps are often out by about half of their own
 * voxel, and too sharp a map costs more than too soft a one. So the evidence that a blur needs grows with its size in
 * the maps' voxels. Up to a half, it is taken unless it fits clearly worse, and up to 0.7 if it fits better at all. A
 * wider one takes away fine detail of which the samples show little, so it must fit better by two standard errors.
 * A guide has noise of its own, and has not earned that trust: its most likely blur is taken, however wide. */
Trial
Soften(Trials & trials, Trial best, double voxelSize, double mapVoxelSize, bool isGuide)
{
  // A few blocks can show nothing by two standard errors, and the maps may be exact. So a blur that fits worse is taken
  // only if there are many samples, and it loses little on each.
  constexpr double leastSamples = 2000;
  constexpr double mostLoss = 0.01;
  Trial            latest = best;
  Trial            likeliest = best;
  for (const double softness : Softnesses)
  {
    latest = trials.Try(best.spread, softness * voxelSize, &latest);
    const double size = latest.softness / mapVoxelSize;
    const Gain   loss = Compare(latest.ofBlocks, likeliest.ofBlocks);
    if (latest.negativeLogLikelihood < likeliest.negativeLogLikelihood + Tolerance) // the first is too slight to matter on some grids
    {
      likeliest = latest;
    }
    else if (size > 0.55 || loss.Exceeds(2) || loss.amount > mostLoss || trials.Samples() < leastSamples)
    {
      break;
    }
    if (size < 0.72 || isGuide || Compare(best.ofBlocks, latest.ofBlocks).Exceeds(2))
    {
      best = latest;
    }
  }
  return best;
}

/** KrigingFit::mapUnits, as its median over some `places` among the samples. A warp may hold its edge, so those where it
 * does not move are left out. */
Point
MapUnits(const PlacedDomain & domain, const Grid & samples, const std::vector<Point> & places)
{
  const Transform             toMaps = domain.toMaps.Then(domain.domain->GetGrid().toWorld);
  std::array<Array<float>, 3> units;
  for (const Point & at : places)
  {
    Affine slopes; // of the maps' coordinates, along the samples' axes
    for (int axis = 0; axis < 3; ++axis)
    {
      const bool  isDefined = samples.size[axis] > 1 || toMaps.AsAffine() != nullptr; // a flat warp ends at its plane
      const Point step = isDefined ? Difference(toMaps(Translation(Affine().Column(axis))(at)), toMaps(at))
                                   : samples.toWorld.Column(axis);
      for (int i = 0; i < 3; ++i)
      {
        slopes.matrix[i][axis] = step[i];
      }
    }
    slopes = slopes * samples.ToIndex();
    for (int i = 0; i < 3; ++i)
    {
      if (const double length = Length(slopes.matrix[i]); length > 0)
      {
        units[i].push_back(static_cast<float>(length));
      }
    }
  }
  const auto along = [&](int i) { return units[i].empty() ? 1 : Quantile(units[i], 0.5); };
  return { along(0), along(1), along(2) };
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

/** Where a search for the point spread starts, as a sigma in samples, and how far it may go. With no range it is exact.
 */
struct SpreadSought
{
  Point                       start;
  std::optional<SpreadLimits> range;
};

/** Learns on bins of a `stride`. */
KrigingFit
LearnOnBins(const TrainingData &     data,
            const Point &        stride,
            const SpreadSought & sought,
            const ParallelFor &  parallelFor,
            const Progress &     progress)
{
  const Settings &                  settings = data.settings;
  const Binning                     binning(data.samples.size, stride);
  const Grid                        bins = binning.GridOf(data.samples);
  const Domain &                    domain = *data.volumes.front().domain.domain;
  std::vector<TrainingVolume>        volumes(data.volumes.size());
  std::vector<const Array<float> *> values;
  Model                             model;
  for (std::size_t v = 0; v < volumes.size(); ++v)
  {
    volumes[v] = { binning.Binned(data.volumes[v].values, parallelFor),
                   SeenByBins(data.volumes[v].domain, binning) };
    values.push_back(&volumes[v].values);
    model.peak = HasPointSpread(settings) ? std::max(model.peak, PeakOf(volumes[v].values)) : 0;
  }
  const Moments moments = MomentsOf(values);
  model.mean = moments.mean;
  model.deviation = moments.deviation > 0 ? moments.deviation : 1;
  model.spread = { sought.start[0] / stride[0], sought.start[1] / stride[1], sought.start[2] / stride[2] };
  model.hyperparameters = Hyperparameters::Start(domain.Count());

  KrigingFit fit;
  fit.stride = stride;
  if (moments.deviation == 0) // constant, or all missing: there is nothing to learn
  {
    progress(1);
  }
  else
  {
    // With a point spread, its width is refined. With none, the softness of the maps is chosen.
    Trials trials({ settings, bins, volumes }, model, parallelFor, progress);
    Trial  best = trials.Try(model.spread, 0, nullptr);
    fit.outliers = trials.LeaveOutOutliers(best);
    if (model.spread == Point{})
    {
      fit.mapUnits = MapUnits(volumes.front().domain, bins, trials.Centres());
      const Grid maps{ domain.GetGrid().size, *Inverse(Scaling(fit.mapUnits)) * domain.GetGrid().toWorld };
      best = Soften(trials, best, MeanVoxelSize(bins), MeanVoxelSize(maps), data.hasGuide);
    }
    else if (sought.range)
    {
      const SpreadFound found = SearchSpread(trials, best, *sought.range, AxialAxis(bins));
      best = found.trial;
      fit.spreadStatus = found.status;
      fit.spreadError = found.error;
    }
    const Likelihood with = trials.Assess(best);
    model.spread = best.spread;
    trials.NoteBlocks(model);
    model.hyperparameters = best.hyperparameters;
    model.peak = best.hyperparameters.noisePower < LeastNoisePower ? 0 : model.peak;
    JudgeMaps(trials, best, with, fit);
    fit.noise = with.noise * model.deviation;
    fit.softness = best.softness;
  }
  for (int axis = 0; axis < 3; ++axis)
  {
    fit.pointSpread[axis] = model.spread[axis] * WidthOverSigma * bins.Spacing()[axis];
  }
  fit.hyperparameters = model.Stored();
  return fit;
}

/** For an image with a point spread that the user has told of. If the width that is found calls for other bins than the
 * one that was stated, it learns again on those. */
KrigingFit
LearnBlurred(const TrainingData & data, const ParallelFor & parallelFor, const Progress & progress)
{
  const Settings & settings = data.settings;
  const Grid &     samples = data.samples;
  SpreadSought     sought{ SpreadInSamples(settings, samples), {} };
  const Point      stride = ChooseStride(data, settings.autoPointSpread ? Point{} : sought.start, parallelFor);
  if (settings.autoPointSpread && settings.spreadHint == 0) // the first guess is then in bins
  {
    const double factor = MeanVoxelSize(Binning(samples.size, stride).GridOf(samples)) / MeanVoxelSize(samples);
    sought.start = Scaling({ factor, factor, factor })(sought.start);
  }
  sought.range = settings.exactPointSpread ? std::nullopt : std::optional(SpreadRange(settings, sought.start));
  KrigingFit fit = LearnOnBins(data, stride, sought, parallelFor, [&](double share) { progress(0.8 * share); });

  const auto  found = [&](int axis) { return fit.pointSpread[axis] / WidthOverSigma / samples.Spacing()[axis]; };
  const Point better = ChooseStride(data, { found(0), found(1), found(2) }, parallelFor);
  if (better != stride)
  {
    return LearnOnBins(data, better, sought, parallelFor, [&](double share) { progress(0.2 * share); });
  }
  progress(0.2);
  return fit;
}

} // namespace

KrigingFit
LearnModel(const TrainingData & data, const ParallelFor & parallelFor, const Progress & progress)
{
  std::vector<TrainingVolume> volumes = data.volumes;
  Index                      outliers = 0;
  for (TrainingVolume & volume : volumes)
  {
    outliers += LeaveOutExtremes(data.samples.size, volume.domain, volume.values, parallelFor);
  }
  const TrainingData tame{ data.settings, data.samples, volumes, data.hasGuide };
  KrigingFit         fit = HasPointSpread(data.settings) ? LearnBlurred(tame, parallelFor, progress)
                                                            : LearnOnBins(tame, { 1, 1, 1 }, {}, parallelFor, progress);
  fit.outliers += outliers;
  return fit;
}
} // namespace dii::detail
