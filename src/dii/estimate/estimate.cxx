// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// How the volumes of a series differ, and which of them to learn from.

#include "dii/estimate/estimate.h"

#include "dii/checks/checks.h"
#include "dii/estimate/alignment.h"
#include "dii/image/smoothing.h"
#include "dii/image/summary.h"
#include "dii/image/view.h"
#include "dii/methods/krige/fit.h"
#include "dii/methods/point_spread.h"
#include "dii/regions/design.h"
#include "dii/regions/regions.h"

#include <numeric>

namespace dii::detail
{
namespace
{
/** NaN marks a missing sample. It reads only an even selection of the rows. */
Levels
LevelsOf(const View & samples)
{
  const Size & size = samples.size;
  const Index  rows = size[1] * size[2];
  Array<float> row(size[0]);
  Array<float> values;
  Array<float> details;
  for (Index r = 0; r < rows; r += Count(size) / 50000 | 1)
  {
    samples.Read({ 0, r % size[1], r / size[1] }, size[0], row.data());
    std::copy_if(row.begin(), row.end(), std::back_inserter(values), [](float value) { return std::isfinite(value); });
    for (Index i = 1; i + 1 < size[0]; ++i)
    {
      // Second differences of exactly 0 are those of a masked background.
      if (const float detail = std::abs(row[i - 1] - 2 * row[i] + row[i + 1]); std::isfinite(detail) && detail > 0)
      {
        details.push_back(detail);
      }
    }
  }
  // A few outliers are no reason to learn apart.
  Array<float> measured = MeasuredValues(values);
  const auto   low = static_cast<float>(std::min(Quantile(measured, 0.005), 0.0));
  const auto   high = static_cast<float>(std::max(Quantile(measured, 0.995), 0.0));
  std::transform(
    values.begin(), values.end(), values.begin(), [&](float value) { return std::clamp(value, low, high); });
  return { MomentsOf({ &values }).deviation, Quantile(details, 0.5) };
}

/** Whether the levels of all these volumes lie within a factor of two, and their noise too. One that is constant is
 * like any other, since any hyperparameters serve it. */
bool
AreAlike(const std::vector<Levels> & volumes)
{
  const auto differ = [](double a, double b) { return b > 0 && a > 2 * b; };
  return std::none_of(volumes.begin(), volumes.end(), [&](const Levels & a) {
    return std::any_of(volumes.begin(), volumes.end(), [&](const Levels & b) {
      return differ(a.deviation, b.deviation) || differ(a.noise, b.noise);
    });
  });
}

/** Missing only where every volume is. */
Array<float>
MeanOf(const std::vector<const Array<float> *> & volumes)
{
  Array<float> mean(volumes.front()->size());
  for (std::size_t i = 0; i < mean.size(); ++i)
  {
    double sum = 0;
    double count = 0;
    for (const Array<float> * values : volumes)
    {
      sum += std::isfinite((*values)[i]) ? (*values)[i] : 0;
      count += std::isfinite((*values)[i]) ? 1 : 0;
    }
    mean[i] = count > 0 ? static_cast<float>(sum / count) : NAN;
  }
  return mean;
}

/** Which volumes have a mean that shows the maps best, by their places in the list. The clearest comes first, and
 * unless it must be `alone`, each other joins if it helps. */
std::vector<std::size_t>
ClearestVolumes(const TrainingData & data, bool alone, const ParallelFor & parallelFor)
{
  const std::vector<TrainingVolume> & volumes = data.volumes;
  std::vector<double>                 clarity;
  clarity.reserve(volumes.size());
  for (const TrainingVolume & volume : volumes)
  {
    clarity.push_back(Clarity(data.settings, data.samples, volume.values, volume.domain, parallelFor));
  }
  std::vector<std::size_t> order(volumes.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return clarity[a] > clarity[b]; });

  std::vector<std::size_t>          chosen{ order.front() };
  std::vector<const Array<float> *> values{ &volumes[order.front()].values };
  double                            best = clarity[order.front()];
  for (std::size_t i = 1; i < order.size() && !alone && clarity[order[i]] > 0; ++i)
  {
    values.push_back(&volumes[order[i]].values);
    if (const double joined = Clarity(data.settings, data.samples, MeanOf(values), volumes.front().domain, parallelFor);
        joined > best)
    {
      best = joined;
      chosen.push_back(order[i]);
    }
    values.resize(chosen.size());
  }
  return chosen;
}

/** Enough to span the frames of a dynamic scan, and few enough to hold at once. */
constexpr Index MostTrainingVolumes = 8;

/** Of the time that aligning and learning take together. */
constexpr double AligningShare = 0.7;

/** Beyond the maps, d is only held at its edge, so samples that reach there have nothing to teach. They stay if
 * fewer than a tenth of the rest would be left. */
void
LeaveOutBeyondMaps(const Transform &   toMaps,
                   const Request &     request,
                   Array<float> &      values,
                   const ParallelFor & parallelFor)
{
  const Size & size = request.image.size;
  const auto   isWithin = [&](const Voxel & at) {
    for (int side = 0; side < 6; ++side)
    {
      Point x = ToPoint(at);
      x[side / 2] += size[side / 2] > 1 ? (side % 2 == 0 ? -1.0 : 1.0) / 3 : 0;
      if (!IsInside(toMaps(x), request.maps->size))
      {
        return false;
      }
    }
    return true;
  };
  Array<float> within = values;
  ForEachRow({ {}, size }, parallelFor, [&](Index i, const Voxel & first) {
    const auto leavesOut = [&](Index x) {
      const bool isBeyond = !isWithin({ x, first[1], first[2] });
      within[i + x] = isBeyond ? NAN : within[i + x];
      return isBeyond;
    };
    if (!toMaps.AsAffine())
    {
      for (Index x = 0; x < size[0]; ++x)
      {
        leavesOut(x);
      }
      return;
    }
    // Under an affine, the samples of a row that lie within the maps follow one another.
    Index low = 0;
    Index high = size[0] - 1;
    while (low <= high && leavesOut(low))
    {
      ++low;
    }
    while (high > low && leavesOut(high))
    {
      --high;
    }
  });
  const auto valid = [](const Array<float> & all) {
    return std::count_if(all.begin(), all.end(), [](float value) { return std::isfinite(value); });
  };
  if (10 * valid(within) > valid(values))
  {
    values = std::move(within);
  }
}

/** Spread evenly over the series. */
std::vector<Index>
EvenChoice(Index volumes)
{
  std::vector<Index> numbers(std::min(volumes, MostTrainingVolumes));
  for (std::size_t i = 0; i < numbers.size(); ++i)
  {
    numbers[i] = static_cast<Index>((2 * i + 1) * volumes / (2 * numbers.size()));
  }
  return numbers;
}

std::vector<Index>
WithEnds(std::vector<Index> numbers, Index volumes)
{
  if (volumes > 0)
  {
    numbers.insert(numbers.begin(), 0);
    numbers.push_back(volumes - 1);
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  }
  return numbers;
}

/** The volumes that anything is estimated from. */
std::vector<Index>
TrainingNumbers(const Subject & subject)
{
  const Settings & settings = subject.plan.GetRequest().settings;
  if (!subject.learns && !settings.align && !settings.judge && !(subject.parcels && HasPointSpread(settings)))
  {
    return {};
  }
  std::vector<Index> numbers = EvenChoice(subject.volumes);
  return subject.learns || settings.align ? WithEnds(numbers, subject.volumes)
                                          : numbers; // an ASL series has its M0 at one end
}

/** Some volumes, and their numbers in the series. */
struct Selection
{
  std::vector<const Array<float> *>
  Values() const
  {
    std::vector<const Array<float> *> values(volumes.size());
    std::transform(
      volumes.begin(), volumes.end(), values.begin(), [](const TrainingVolume & volume) { return &volume.values; });
    return values;
  }

  /** Keeps those at these places, in this order. */
  void
  Keep(const std::vector<std::size_t> & places)
  {
    Selection kept;
    for (const std::size_t place : places)
    {
      kept.numbers.push_back(numbers[place]);
      kept.volumes.push_back(std::move(volumes[place]));
    }
    *this = std::move(kept);
  }

  std::vector<Index>          numbers;
  std::vector<TrainingVolume> volumes;
};

/** Narrows the volumes that were read to those to learn from, and returns whether each is to have its own
 * hyperparameters. Volumes that are alike all teach the same. Of others, the mean of the clearest takes their place. */
bool
Choose(const Subject &     subject,
       Selection &         selection,
       Estimates &         estimates,
       const ParallelFor & parallelFor,
       Reporter &          reporter)
{
  const Request &          request = subject.plan.GetRequest();
  const Settings &         settings = request.settings;
  const bool               learns = subject.learns;
  const std::vector<Index> even = EvenChoice(subject.volumes);
  std::vector<Levels>      levels;
  std::vector<std::size_t> usual;
  for (std::size_t i = 0; i < selection.numbers.size(); ++i)
  {
    levels.push_back(LevelsOf(DenseView(selection.volumes[i].values.data(), request.image.size)));
    if (std::count(even.begin(), even.end(), selection.numbers[i]) > 0 && levels.back().deviation > 0)
    {
      usual.push_back(i);
    }
  }
  const bool alike = AreAlike(levels);
  const bool apart = settings.series == SeriesLearning::Auto ? !alike : settings.series == SeriesLearning::Apart;
  if (learns && settings.series == SeriesLearning::Auto)
  {
    reporter.Note(Text(alike ? "the volumes are alike in level and noise, so they are learnt together, but for any "
                               "that turns out to differ ("
                             : "the volumes differ in level or noise, so each is learnt apart (",
                       reporter.Spell("series"),
                       ")"));
    estimates.levels = alike ? levels : estimates.levels;
  }
  if (alike && !usual.empty())
  {
    selection.Keep(usual);
    estimates.studied = selection.numbers;
    return apart;
  }
  // A mean has less noise than the volumes, so it cannot stand for them if they are to share its hyperparameters.
  selection.Keep(ClearestVolumes(
    { settings, request.image, selection.volumes }, request.Moves() || (learns && !apart), parallelFor));
  estimates.studied = selection.numbers;
  TrainingVolume & mean = selection.volumes.front();
  mean.values = MeanOf(selection.Values());
  for (std::size_t i = 0; i < mean.noise.size(); ++i)
  {
    double noise = 0;
    for (const TrainingVolume & volume : selection.volumes)
    {
      noise = std::hypot(noise, volume.noise[i]);
    }
    mean.noise[i] = static_cast<float>(noise / static_cast<double>(selection.volumes.size()));
  }
  selection.Keep({ 0 });
  return apart;
}

Affine
FindAlignment(const Plan &                          plan,
              const std::shared_ptr<const Domain> & domain,
              const Selection &                     selection,
              const ParallelFor &                   parallelFor,
              const Progress &                      progress,
              Reporter &                            reporter)
{
  // Volumes that lie alike are summed, to lessen their noise, and count for less the noisier they are. Of those that
  // move, the least noisy serves.
  const Request &     request = plan.GetRequest();
  std::vector<double> shares(selection.volumes.size(), 1.0);
  for (std::size_t v = 0; v < shares.size() && shares.size() > 1; ++v)
  {
    shares[v] = CoarseShare(request.image.size, selection.volumes[v].values, parallelFor);
  }
  const std::size_t best = std::max_element(shares.begin(), shares.end()) - shares.begin();
  Array<float>      values = selection.volumes[best].values;
  const double      unit = MomentsOf({ &values }).deviation;
  for (std::size_t v = 0; v < shares.size() && !request.Moves(); ++v)
  {
    const Array<float> & other = selection.volumes[v].values;
    const Moments        moments = MomentsOf({ &other });
    const double         weight =
      v == best || shares[v] == 0 ? 0 : std::pow(shares[v] / shares[best], 2) * unit / moments.deviation;
    std::transform(other.begin(), other.end(), values.begin(), values.begin(), [&](float value, float sum) {
      return std::isfinite(value) ? static_cast<float>(sum + weight * (value - moments.mean)) : sum;
    });
  }
  const auto place = [&](const Affine & correction) {
    return plan.Aligned(*Inverse(correction)).Place(domain, selection.numbers[best]);
  };
  return *Inverse(FindCorrection(
    request.settings, plan.GridOf(selection.numbers[best]), std::move(values), place, parallelFor, progress, reporter));
}

/** Leaves in each volume what the regions' steps do not explain. */
void
SubtractSteps(const Plan &                           plan,
              const std::shared_ptr<const Domain> &  domain,
              const std::shared_ptr<const Parcels> & parcels,
              const Estimates &                      estimates,
              Selection &                            selection,
              const ParallelFor &                    parallelFor)
{
  std::shared_ptr<const RegionDesign> design;
  for (std::size_t i = 0; i < selection.numbers.size(); ++i)
  {
    TrainingVolume & volume = selection.volumes[i];
    if (!design || plan.GetRequest().Moves())
    {
      design = DesignRegions(plan, domain, parcels, estimates, selection.numbers[i], parallelFor);
    }
    design->Subtract(design->Steps(design->Fit(volume.values, parallelFor)), volume.values);
  }
}

Selection
ReadSelection(const Subject & subject, const ReadVolume & read, const ParallelFor & parallelFor, Reporter & reporter)
{
  const Plan & plan = subject.plan;
  Selection    selection{ TrainingNumbers(subject), {} };
  for (const Index number : VolumesToRead(subject))
  {
    const MaskedVolume volume = read(number, { {}, plan.GetRequest().image.size }, false);
    if (number == 0 || number + 1 == subject.volumes)
    {
      CheckDirection(plan, PartsOf(subject.domain), number, volume.view, parallelFor, reporter);
    }
    if (std::count(selection.numbers.begin(), selection.numbers.end(), number) > 0)
    {
      selection.volumes.push_back(
        { Array<float>(Count(volume.view.size)), plan.Place(PartsOf(subject.domain), number), volume.noise });
      volume.view.ReadAll(selection.volumes.back().values.data());
      CheckNoise(selection.volumes.back(), plan.GetRequest().settings, reporter);
    }
  }
  return selection;
}

/** krige also judges the maps for the other methods. */
KrigingFit
Learn(const Plan &        plan,
      const Settings &    settings,
      Selection           from,
      const ParallelFor & parallelFor,
      const Progress &    progress)
{
  const Request & request = plan.GetRequest();
  for (std::size_t i = 0; i < from.numbers.size(); ++i)
  {
    LeaveOutBeyondMaps(IndexTransform(plan.GridOf(from.numbers[i]), *request.domainTransform, *request.maps),
                       request,
                       from.volumes[i].values,
                       parallelFor);
  }
  return LearnModel({ settings, request.image, from.volumes, request.hasGuide }, parallelFor, progress);
}
} // namespace

Settings
WithSpreadFound(Settings settings, const Estimates & estimates)
{
  if (estimates.spread)
  {
    settings.pointSpread = { estimates.spread->widths.begin(), estimates.spread->widths.end() };
    settings.autoPointSpread = false;
    settings.exactPointSpread = true;
  }
  return settings;
}

std::shared_ptr<const RegionDesign>
DesignRegions(const Plan &                           plan,
              const std::shared_ptr<const Domain> &  domain,
              const std::shared_ptr<const Parcels> & parcels,
              const Estimates &                      estimates,
              Index                                  volume,
              const ParallelFor &                    parallelFor)
{
  const Request & request = plan.GetRequest();
  const Point     sigma = SpreadInSamples(WithSpreadFound(request.settings, estimates), request.image);
  return std::make_shared<RegionDesign>(
    parcels, plan.Place(domain, volume), request.image, sigma, request.settings.sampling, parallelFor);
}

std::vector<Index>
VolumesToRead(const Subject & subject)
{
  // The first volume of a dynamic scan may show no anatomy, so the direction is checked on the last too.
  return subject.isWhole && MayBeBackwards(subject.plan.GetRequest())
           ? WithEnds(TrainingNumbers(subject), subject.volumes)
           : TrainingNumbers(subject);
}

Estimates
Estimate(const Subject &     subject,
         const ReadVolume &  read,
         const ParallelFor & parallelFor,
         const Progress &    progress,
         Reporter &          reporter)
{
  const Request &  request = subject.plan.GetRequest();
  const Settings & settings = request.settings;
  const auto       domain = PartsOf(subject.domain);
  Selection        selection = ReadSelection(subject, read, parallelFor, reporter);
  Estimates        estimates;
  if (selection.numbers.empty())
  {
    return estimates;
  }
  estimates.studied = selection.numbers;
  const bool   judges = settings.judge || subject.learns;
  const double aligning = settings.align ? (judges ? AligningShare : 1) : 0;
  if (settings.align)
  {
    estimates.alignment = FindAlignment(
      subject.plan, domain, selection, parallelFor, [&](double share) { progress(aligning * share); }, reporter);
  }
  const bool fitsSpread = subject.parcels && HasPointSpread(settings);
  if (!judges && !fitsSpread)
  {
    return estimates;
  }
  const Plan plan = subject.plan.Aligned(estimates.alignment);
  for (std::size_t i = 0; i < selection.numbers.size(); ++i)
  {
    selection.volumes[i].domain = plan.Place(domain, selection.numbers[i]);
  }
  const bool apart = subject.volumes > 1 ? Choose(subject, selection, estimates, parallelFor, reporter)
                                         : settings.series == SeriesLearning::Apart;
  if (fitsSpread)
  {
    const TrainingVolume clearest{ request.Moves() ? selection.volumes.front().values : MeanOf(selection.Values()),
                                   plan.Place(subject.domain, selection.numbers.front()) };
    estimates.spread = FindRegionSpread(*subject.parcels, settings, request.image, clearest, parallelFor);
    reporter.Note("regions: " + InWords(*estimates.spread));
    CheckSpread(*estimates.spread, settings, request.image, reporter);
  }
  if (!judges)
  {
    return estimates;
  }

  // The maps are judged on the image itself. With regions, the method learns only what their steps leave of it.
  const bool     twice = subject.learns && subject.hasSteps;
  const Settings settled = subject.hasSteps ? WithSpreadFound(settings, estimates) : settings;
  const Progress part = [&](double share) { progress((1 - aligning) * share / (twice ? 2 : 1)); };
  Selection      residuals = twice ? selection : Selection();
  KrigingFit     fit = Learn(plan, settled, std::move(selection), parallelFor, part);
  Verdict &      verdict = estimates.verdict.emplace(fit);
  if (twice)
  {
    SubtractSteps(plan, subject.domain, subject.parcels, estimates, residuals, parallelFor);
    fit = Learn(plan, settled, std::move(residuals), parallelFor, part);
  }
  fit.apart = apart;
  estimates.fit = subject.learns ? fit : KrigingFit();
  if (estimates.spread && subject.hasSteps)
  {
    verdict.spread = { verdict.spread.widths, estimates.spread->status, estimates.spread->error };
  }
  else if (HasPointSpread(settings))
  {
    CheckSpread(verdict.spread, settings, request.image, reporter);
  }
  estimates.statement = TellVerdict(
    verdict, subject.learns && !subject.hasSteps && !HasPointSpread(settings) && !settings.denoise, settings, reporter);
  return estimates;
}

bool
IsLearntApart(const Estimates & estimates, const View & samples)
{
  if (estimates.fit.apart || estimates.levels.empty())
  {
    return estimates.fit.apart;
  }
  const Levels levels = LevelsOf(samples);
  const auto   isLike = [&](const Levels & other) { return other.deviation > 0 && AreAlike({ levels, other }); };
  return levels.deviation > 0 && std::none_of(estimates.levels.begin(), estimates.levels.end(), isLike);
}
} // namespace dii::detail
