// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/study/study.h"

#include "dii/image/rows.h"
#include "dii/methods/evidence.h"
#include "dii/methods/point_spread.h"
#include "dii/regions/design.h"
#include "dii/regions/spread.h"
#include "dii/study/alignment.h"
#include "dii/study/series.h"
#include "dii/study/verdict.h"

namespace dii::detail
{
namespace
{
/** Enough to span the frames of a dynamic scan, and few enough to hold at once. */
constexpr Index MostTrainingVolumes = 8;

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

  std::vector<Index>         numbers;
  std::vector<TrainingVolume> volumes;
};

/** Narrows the volumes that were read to those to learn from, and returns whether each is to have its own hyperparameters.
 * Volumes that are alike all teach the same. Of others, the mean of the clearest takes their place. */
bool
Choose(const Request &     request,
       Index               total,
       Selection &         selection,
       Estimates &          estimates,
       const ParallelFor & parallelFor,
       Reporter &          reporter)
{
  const Settings &         settings = request.settings;
  const bool               learns = request.Learns();
  const std::vector<Index> even = EvenChoice(total);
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
  selection.volumes.front().values = MeanOf(selection.Values());
  selection.Keep({ 0 });
  return apart;
}

Affine
FindAlignment(Plan                                  plan,
              const std::shared_ptr<const Domain> & domain,
              const Selection &                     selection,
              const ParallelFor &                   parallelFor,
              const Progress &                      progress,
              Reporter &                            reporter)
{
  // Volumes that lie alike are averaged, to lessen their noise. Of those that move, the middle one serves.
  const Request &   request = plan.GetRequest();
  const std::size_t middle = selection.numbers.size() / 2;
  const Grid        grid = plan.GridOf(selection.numbers[middle]);
  const auto        place = [&](const Affine & correction) {
    plan.Align(*Inverse(correction));
    return plan.Place(domain, selection.numbers[middle]);
  };
  return *Inverse(FindCorrection(request.settings,
                                 grid,
                                 request.Moves() ? selection.volumes[middle].values : MeanOf(selection.Values()),
                                 place,
                                 parallelFor,
                                 progress,
                                 reporter));
}

/** Leaves in each volume what the regions' steps do not explain. */
void
SubtractSteps(const Plan &                           plan,
              const std::shared_ptr<const Domain> &  domain,
              const std::shared_ptr<const Parcels> & parcels,
              const Estimates &                       estimates,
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
              const Estimates &                       estimates,
              Index                                  volume,
              const ParallelFor &                    parallelFor)
{
  const Request & request = plan.GetRequest();
  const Point     sigma = SpreadInSamples(WithSpreadFound(request.settings, estimates), request.image);
  return std::make_shared<RegionDesign>(
    parcels, plan.Place(domain, volume), request.image, sigma, request.settings.sampling, parallelFor);
}

std::vector<Index>
VolumesToRead(const Request & request, Index volumes)
{
  std::vector<Index> numbers = EvenChoice(volumes);
  if (request.Learns() && volumes > 0) // an ASL series has its M0 at one end
  {
    numbers.insert(numbers.begin(), 0);
    numbers.push_back(volumes - 1);
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  }
  return numbers;
}

Estimates
StudyImage(Plan                                   plan,
           const std::shared_ptr<const Domain> &  domain,
           const std::shared_ptr<const Parcels> & parcels,
           Index                                  volumes,
           const ReadVolume &                     read,
           const ParallelFor &                    parallelFor,
           const Progress &                       progress,
           Reporter &                             reporter)
{
  const Request &  request = plan.GetRequest();
  const Settings & settings = request.settings;
  const bool       learns = request.Learns();
  Selection        selection{ VolumesToRead(request, volumes), {} };
  for (const Index number : selection.numbers)
  {
    selection.volumes.push_back({ Array<float>(Count(request.image.size)), plan.Place(PartsOf(domain), number) });
    read(number, { {}, request.image.size }, false).view.ReadAll(selection.volumes.back().values.data());
  }

  Estimates estimates;
  estimates.studied = selection.numbers;
  const auto choose = [&] {
    return volumes > 1 ? Choose(request, volumes, selection, estimates, parallelFor, reporter)
                       : settings.series == SeriesLearning::Apart;
  };
  const bool   apart = learns && choose();
  const bool   judges = settings.judge || learns;
  const double aligning = settings.align ? (judges ? 0.7 : 1) : 0;
  if (settings.align)
  {
    estimates.alignment = FindAlignment(
      plan, PartsOf(domain), selection, parallelFor, [&](double share) { progress(aligning * share); }, reporter);
    plan.Align(estimates.alignment);
  }
  const bool fitsSpread = parcels && HasPointSpread(settings);
  if (!judges && !fitsSpread)
  {
    return estimates;
  }
  if (!learns) // such a method is aligned by all of the volumes, and only the rest is from a choice of them
  {
    choose();
  }
  for (std::size_t i = 0; i < selection.numbers.size(); ++i)
  {
    selection.volumes[i].domain = plan.Place(PartsOf(domain), selection.numbers[i]);
  }
  if (fitsSpread)
  {
    const TrainingVolume & first = selection.volumes.front();
    estimates.spread = FindRegionSpread(
      *parcels,
      settings,
      request.image,
      { request.Moves() ? first.values : MeanOf(selection.Values()), plan.Place(domain, selection.numbers.front()) },
      parallelFor);
    TellOfRegionSpread(*estimates.spread, settings, request.image, reporter);
  }
  if (!judges)
  {
    return estimates;
  }

  const Settings settled = WithSpreadFound(settings, estimates);
  const bool     twice = learns && parcels;
  const auto     learn = [&](const Method & method, Selection from) {
    for (std::size_t i = 0; i < from.numbers.size(); ++i)
    {
      LeaveOutBeyondMaps(IndexTransform(plan.GridOf(from.numbers[i]), *request.domainTransform, *request.maps),
                         request,
                         from.volumes[i].values,
                         parallelFor);
    }
    KrigingFit fit = method.Learn({ settled, request.image, from.volumes, request.hasGuide },
                                 parallelFor,
                                 [&](double share) { progress((1 - aligning) * share / (twice ? 2 : 1)); });
    fit.apart = apart;
    return fit;
  };
  // The maps are judged on the image itself. With regions, the method learns only what their steps leave of it.
  const std::shared_ptr<const Method> krige = MakeKrige();
  Selection                           residuals = twice ? selection : Selection();
  KrigingFit                              judged = learn(learns ? MethodOf(settings) : *krige, std::move(selection));
  estimates.fit = learns ? judged : KrigingFit();
  if (twice)
  {
    SubtractSteps(plan, domain, parcels, estimates, residuals, parallelFor);
    estimates.fit = learn(MethodOf(settings), std::move(residuals));
  }
  judged.spreadStatus = estimates.spread ? estimates.spread->status : judged.spreadStatus;
  judged.spreadError = estimates.spread ? estimates.spread->error : judged.spreadError;
  estimates.verdict = Judge(judged, settings, request.image, reporter);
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
