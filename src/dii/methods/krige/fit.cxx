// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/fit.h"

#include "dii/image/summary.h"
#include "dii/methods/krige/model.h"
#include "dii/methods/krige/bins.h"
#include "dii/methods/krige/trials.h"
#include "dii/methods/method.h"
#include "dii/methods/point_spread.h"

#include <cmath>

namespace dii::detail
{
namespace
{
/** Maps must raise the log-likelihood by this much, which is several times what their extra numbers would by chance. */
constexpr double LeastGain = 10;
/** And by this many standard errors over the blocks, which maps that are unrelated reach about once in a hundred. */
constexpr double LeastLikelihoodScore = 2.5;
/** With fewer blocks their scatter says little, and the maps must gain this much for each sample instead. */
constexpr std::size_t LeastBlocks = 8;
constexpr double      ClearGain = 0.1;
/** Misplaced or unrelated maps come within about 1% of none. Noise is in both errors, so where it is nearly all of
 * them, even perfect maps cannot reach this ratio. */
constexpr double HelpfulRatio = 0.98;
constexpr double MostOfTheError = 0.9;
/** An image whose noise has over half of its variance may hide the maps. */
constexpr double HidingVariance = 0.5;

/** Sets the fit's error ratio, and whether the maps help. `with` is the assessment of the `best` trial. No trial can
 * follow this. */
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
  const bool agree = likelihood.Exceeds(LeastLikelihoodScore) && prediction.Exceeds(2);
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

/** The axial width must differ from the others by this many standard errors. Three make a false find rare. */
constexpr double LeastAxialScore = 3;
/** A scanner's axial width is mostly within a tenth of what is assumed, so an uncertain difference is shrunk as that
 * prior says. */
constexpr double UsualAxialExcess = 0.1;

/** The trials along one line through the widths. At position u, the width along each axis is that of the origin times
 * exp(u power). */
class Line
{
public:
  Line(Trials & trials, const Trial & origin, const Point & powers)
    : tried{ { 0, origin } }
    , search({ [this](double u, double near) { return Try(u, near).negativeLogLikelihood; },
               [this](double u) { return Compare(tried.at(0).ofBlocks, tried.at(u).ofBlocks).Exceeds(2); },
               [this](double below, double above, double curvature) { return ErrorOf(below, above, curvature); } },
             origin.negativeLogLikelihood)
    , m_Trials(trials)
    , m_Powers(powers)
  {}

  /** `growth` is added to the logarithm of every width. */
  const Trial &
  Try(double u, double near, double growth = 0)
  {
    const Trial & origin = tried.at(0);
    const auto    factor = [&](int axis) { return std::exp(u * m_Powers[axis] + growth); };
    const Point   factors{ factor(0), factor(1), factor(2) };
    return tried.emplace(u, m_Trials.Try(Scaling(factors)(origin.spread), origin.softness, &tried.at(near)))
      .first->second;
  }

  std::map<double, Trial> tried;
  WidthSearch             search;

private:
  /** The slope is uncertain by as much as the blocks disagree on it, and by no less than the model itself expects. */
  double
  ErrorOf(double below, double above, double curvature) const
  {
    const double scatter = Compare(tried.at(below).ofBlocks, tried.at(above).ofBlocks).error / (above - below);
    return std::max(scatter / curvature, 1 / std::sqrt(m_Trials.Samples() * curvature));
  }

  Trials & m_Trials;
  Point    m_Powers;
};

/** The trial with the most likely point spread, whose status and error go into `spread`. The width along the `axial`
 * axis, if there is one, is set apart from the others only if that fits clearly better. */
Trial
SearchSpread(Trials &             trials,
             const Trial &        start,
             const SpreadLimits & limits,
             std::optional<int>   axial,
             PointSpread &        spread)
{
  Line size(trials, start, { 1, 1, 1 });
  const auto [position, status, error] = size.search.Run(limits);
  spread = { {}, status, error };
  if (status != SpreadStatus::Found || !axial)
  {
    return size.tried.at(position);
  }
  // This line keeps the volume of the point spread, so it leaves the size that was found nearly right.
  Point powers{ -1.0 / 3, -1.0 / 3, -1.0 / 3 };
  powers[*axial] += 1;
  Line         shape(trials, size.tried.at(position), powers);
  const double room = std::log(limits.high) - position;
  shape.search.Bracket(-std::min(std::log(2.0), 3 * room), std::min(std::log(2.0), 1.5 * room));
  const auto excess = shape.search.Fit(0);
  if (shape.search.IsAtLimit() || !(std::abs(excess.vertex) > LeastAxialScore * excess.error))
  {
    return size.tried.at(position);
  }
  // The last trial also takes the step in size that was too small for a trial of its own.
  const double u = excess.vertex / (1 + std::pow(excess.error / UsualAxialExcess, 2));
  const double growth = std::min(size.search.Fit(0).vertex - position, room - std::max(u * powers[*axial], -u / 3));
  spread.error = std::hypot(error, powers[*axial] * excess.error);
  return shape.Try(u, shape.search.Best(), growth);
}

/** A few blocks can show nothing by two standard errors, and the maps may be exact. So a blur that fits worse is taken
 * only from this many samples, and if it loses less than this on each. */
constexpr double LeastSofteningSamples = 2000;
constexpr double MostSofteningLoss = 0.01;
/** In the maps' voxels. These are a half and the root of a half, with room for the rounding of the steps. */
constexpr double UsualSoftness = 0.55;
constexpr double LikelySoftness = 0.72;

/** Blurs the maps more and more, for as long as the image bears it. Maps are often out by about half of their own
 * voxel, and too sharp a map costs more than too soft a one. So the evidence that a blur needs grows with its size in
 * the maps' voxels. Up to a half, it is taken unless it fits clearly worse, and up to 0.7 if it fits better at all. A
 * wider one takes away fine detail of which the samples show little, so it must fit better by two standard errors.
 * A guide has noise of its own, and has not earned that trust: its most likely blur is taken, however wide. */
Trial
Soften(Trials & trials, Trial best, double voxelSize, double mapVoxelSize, bool isGuide)
{
  Trial latest = best;
  Trial likeliest = best;
  for (const double softness : Softnesses)
  {
    latest = trials.Try(best.spread, softness * voxelSize, &latest, likeliest.negativeLogLikelihood);
    const double size = latest.softness / mapVoxelSize;
    const Gain   loss = Compare(latest.ofBlocks, likeliest.ofBlocks);
    if (latest.negativeLogLikelihood <
        likeliest.negativeLogLikelihood + Tolerance) // the first is too slight to matter on some grids
    {
      likeliest = latest;
    }
    else if (size > UsualSoftness || loss.Exceeds(2) || loss.amount > MostSofteningLoss ||
             trials.Samples() < LeastSofteningSamples)
    {
      break;
    }
    if (size < LikelySoftness || isGuide || Compare(best.ofBlocks, latest.ofBlocks).Exceeds(2))
    {
      best = latest;
    }
  }
  return best;
}

/** A step that the likelihood can tell from the next. */
constexpr double StretchStep = 1.5;
constexpr int    MostStretchSteps = 3;

/** Widens the fields along any axis on which they are clearly smoother, as a 3D readout makes them between slices.
 * Fields that are alike along all axes would leave that to the correlation of measured noise, and so distort it. */
Trial
Stretch(Trials & trials, Trial best, const Size & size)
{
  for (int step = 0; step < MostStretchSteps; ++step)
  {
    Trial next = best;
    for (int axis = 0; axis < 3; ++axis)
    {
      Trial near = best;
      near.stretch[axis] *= StretchStep;
      const Trial tried =
        size[axis] > 1 ? trials.Try(best.spread, best.softness, &near, best.negativeLogLikelihood) : best;
      next = tried.negativeLogLikelihood < next.negativeLogLikelihood ? tried : next;
    }
    if (!Compare(best.ofBlocks, next.ofBlocks).Exceeds(2))
    {
      break;
    }
    best = next;
  }
  return best;
}

/** KrigingFit::mapUnits, as its median over some `places` among the samples. A warp may hold its edge, so those where
 * it does not move are left out. */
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
LearnOnBins(const TrainingData & data,
            const Point &        stride,
            const SpreadSought & sought,
            const ParallelFor &  parallelFor,
            const Progress &     progress)
{
  const Settings &                  settings = data.settings;
  const Binning                     binning(data.samples.size, stride);
  const Grid                        bins = binning.GridOf(data.samples);
  const Domain &                    domain = *data.volumes.front().domain.domain;
  std::vector<TrainingVolume>       volumes(data.volumes.size());
  std::vector<const Array<float> *> values;
  Model                             model;
  for (std::size_t v = 0; v < volumes.size(); ++v)
  {
    volumes[v] = { binning.Binned(data.volumes[v].values, parallelFor),
                   SeenByBins(data.volumes[v].domain, binning),
                   data.volumes[v].noise };
    values.push_back(&volumes[v].values);
    model.peak =
      HasPointSpread(settings) && volumes[v].noise.empty() ? std::max(model.peak, PeakOf(volumes[v].values)) : 0;
  }
  const Moments moments = MomentsOf(values);
  model.mean = moments.mean;
  model.deviation = moments.deviation > 0 ? moments.deviation : 1;
  model.spread = { sought.start[0] / stride[0], sought.start[1] / stride[1], sought.start[2] / stride[2] };
  model.hyperparameters = Hyperparameters::Start(domain.Count(), !volumes.front().noise.empty());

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
    best = model.HasMeasuredNoise() && model.spread == Point{} ? Stretch(trials, best, bins.size) : best;
    if (model.spread == Point{})
    {
      fit.mapUnits = MapUnits(volumes.front().domain, bins, trials.Centres());
      const Grid maps{ domain.GetGrid().size, *Inverse(Scaling(fit.mapUnits)) * domain.GetGrid().toWorld };
      best = Soften(trials, best, MeanVoxelSize(bins), MeanVoxelSize(maps), data.hasGuide);
    }
    else if (sought.range)
    {
      best = SearchSpread(trials, best, *sought.range, AxialAxis(bins), fit.spread);
    }
    const Likelihood with = trials.Assess(best);
    model.spread = best.spread;
    model.stretch = best.stretch;
    trials.NoteBlocks(model);
    model.hyperparameters = best.hyperparameters;
    model.peak = best.hyperparameters.noisePower < LeastNoisePower ? 0 : model.peak;
    JudgeMaps(trials, best, with, fit);
    fit.noise = with.noise * model.deviation;
    fit.softness = best.softness;
  }
  for (int axis = 0; axis < 3; ++axis)
  {
    fit.spread.widths[axis] = model.spread[axis] * WidthOverSigma * bins.Spacing()[axis];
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

  const auto  found = [&](int axis) { return fit.spread.widths[axis] / WidthOverSigma / samples.Spacing()[axis]; };
  const Point better = ChooseStride(data, { found(0), found(1), found(2) }, parallelFor);
  if (better != stride)
  {
    return LearnOnBins(data, better, sought, parallelFor, [&](double share) { progress(0.2 * share); });
  }
  progress(0.2);
  return fit;
}

/** The blocks that the series was learnt from, as one volume has them. The model's mean becomes that of their samples,
 * or of the whole volume if they have none. The model then forgets where they were. */
std::vector<Block>
TakeBlocks(Model &              model,
           const BlockLattice & lattice,
           const Array<float> & samples,
           const Array<float> & noise,
           const ParallelFor &  parallelFor)
{
  const BlockGeometry & geometry = lattice.geometry;
  const Size &          size = lattice.nodes.size;
  const Array<float>    scale = NoiseScale(model, size, samples, noise, parallelFor);
  std::vector<Block>    blocks(model.blocks.size());
  for (std::size_t b = 0; b < blocks.size(); ++b)
  {
    const Voxel first = lattice.NodeOf(model.blocks[b]);
    if (!IsInside(Translation(ToPoint(first))(ToPoint(Unravel(geometry.count - 1, geometry.shape))), size))
    {
      Fail("learning from a volume needs all of it in memory");
    }
    TakeValues(geometry, first, [&](const Voxel & node) { return samples[Ravel(node, size)]; }, blocks[b]);
    TakeFractions(geometry, first, lattice.fractions, size, blocks[b]);
    TakeFactors(geometry, first, scale, size, blocks[b].noiseScale);
  }
  for (const Index sample : model.unused)
  {
    blocks[sample / geometry.count].valid[sample % geometry.count] = 0;
  }
  model.blocks.clear();
  model.unused.clear();

  double sum = 0;
  double count = 0;
  for (const Block & block : blocks)
  {
    for (Index i = 0; i < geometry.count; ++i)
    {
      sum += block.valid[i] * block.values[i];
      count += block.valid[i];
    }
  }
  model.mean = count > 0 ? sum / count : MomentsOf({ &samples }).mean;
  for (Block & block : blocks)
  {
    for (Index i = 0; i < geometry.count; ++i)
    {
      block.values[i] = block.valid[i] * (block.values[i] - model.mean) / model.deviation;
    }
  }
  return blocks;
}
} // namespace

KrigingFit
LearnModel(const TrainingData & data, const ParallelFor & parallelFor, const Progress & progress)
{
  std::vector<TrainingVolume> volumes = data.volumes;
  Index                       outliers = 0;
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

Model
WithOwnMeans(Model                model,
             const BlockLattice & lattice,
             const BlockSolver &  solver,
             const Array<float> & samples,
             const Array<float> & noise,
             const ParallelFor &  parallelFor)
{
  model.means = solver.Means(TakeBlocks(model, lattice, samples, noise, parallelFor), parallelFor);
  const auto first = std::find_if(samples.begin(), samples.end(), [](float value) { return std::isfinite(value); });
  if (std::none_of(first, samples.end(), [&](float value) { return std::isfinite(value) && value != *first; }))
  {
    model.deviation = 0; // a constant volume has no noise, whatever the others have
  }
  return model;
}

Model
LearntApart(Model                model,
            const BlockLattice & lattice,
            const Array<float> & samples,
            const Array<float> & noise,
            bool                 uneven,
            const ParallelFor &  parallelFor)
{
  const double deviation = MomentsOf({ &samples }).deviation;
  model.deviation = deviation > 0 ? deviation : 1;
  model.peak = uneven && noise.empty() ? PeakOf(samples) : 0;
  std::vector<Block> blocks = TakeBlocks(model, lattice, samples, noise, parallelFor);
  const auto         isFlat = [](const Block & block) {
    return std::all_of(block.values.begin(), block.values.end(), [](double value) { return value == 0; });
  };
  const auto subdomains = static_cast<int>(lattice.fractions.size());
  model.means.assign(subdomains, 0);
  if (!std::all_of(blocks.begin(), blocks.end(), isFlat)) // else the hyperparameters of the series must do
  {
    Fitter  fitter(parallelFor, [] {});
    BestFit fit = fitter.MaximiseAfresh(lattice.geometry, blocks, Hyperparameters::Start(subdomains, !noise.empty()));
    fitter.LeaveOutOutliers(lattice.geometry, blocks, fit);
    model.hyperparameters = fit.hyperparameters;
    model.means = Likelihood(lattice.geometry, blocks, fit.hyperparameters, Likelihood::Aim::Means, parallelFor).means;
  }
  model.deviation = deviation;
  model.peak = model.hyperparameters.noisePower < LeastNoisePower ? 0 : model.peak;
  return model;
}
} // namespace dii::detail
