// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/study/study.h"

#include "dii/methods/evidence.h"
#include "dii/study/alignment.h"
#include "dii/study/verdict.h"

namespace dii::detail
{
namespace
{
/** Enough to span the frames of a dynamic scan, and few enough to hold at once. */
constexpr Index MostStudiedVolumes = 8;

/** Beyond the maps, d is only held at its edge, so samples that reach there have nothing to teach. They stay if
 * fewer than a tenth of the rest would be left. */
void
LeaveOutBeyondMaps(const Transform & toMaps, const Request & request, Array<float> & values)
{
  Array<float> within = values;
  ForEachVoxel({ {}, request.image.size }, [&](Index i, const Voxel & at) {
    for (int side = 0; side < 6; ++side)
    {
      Point x = ToPoint(at);
      x[side / 2] += request.image.size[side / 2] > 1 ? (side % 2 == 0 ? -1.0 : 1.0) / 3 : 0;
      within[i] = IsInside(toMaps(x), request.maps->size) ? within[i] : NAN;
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

/** Missing only where every volume is. */
Array<float>
MeanOf(const std::vector<StudiedVolume> & volumes)
{
  Array<float> mean(volumes.front().values.size());
  for (std::size_t i = 0; i < mean.size(); ++i)
  {
    double sum = 0;
    double count = 0;
    for (const StudiedVolume & volume : volumes)
    {
      sum += std::isfinite(volume.values[i]) ? volume.values[i] : 0;
      count += std::isfinite(volume.values[i]) ? 1 : 0;
    }
    mean[i] = count > 0 ? static_cast<float>(sum / count) : NAN;
  }
  return mean;
}
} // namespace

std::vector<Index>
VolumesToStudy(Index volumes)
{
  std::vector<Index> numbers(std::min(volumes, MostStudiedVolumes));
  for (std::size_t i = 0; i < numbers.size(); ++i)
  {
    numbers[i] = static_cast<Index>((2 * i + 1) * volumes / (2 * numbers.size()));
  }
  return numbers;
}

Findings
StudyImage(Plan                                  plan,
           const std::shared_ptr<const Domain> & domain,
           const Series &                        series,
           const Masking &                       masking,
           const ParallelFor &                   parallelFor,
           const Progress &                      progress,
           Reporter &                            reporter)
{
  const Request &            request = plan.GetRequest();
  const Settings &           settings = request.settings;
  const std::vector<Index>   numbers = VolumesToStudy(series.volumes);
  std::vector<StudiedVolume> volumes(numbers.size());
  for (std::size_t i = 0; i < numbers.size(); ++i)
  {
    const View view = series.read(numbers[i]);
    if (view.size != request.image.size)
    {
      Fail("learning from the image needs all of it in memory");
    }
    volumes[i].values.resize(Count(view.size));
    MaskedVolume(view, masking, {}).view.ReadAll(volumes[i].values.data());
  }

  const bool   judges = settings.judge || MethodOf(settings).learns;
  const double aligning = settings.align ? (judges ? 0.7 : 1) : 0;
  Affine       alignment;
  if (settings.align)
  {
    // Volumes that lie alike are averaged, to lessen their noise. Of those that move, the middle one serves.
    const std::size_t middle = numbers.size() / 2;
    const Grid        grid = plan.GridOf(numbers[middle]);
    const auto        place = [&](const Affine & correction) {
      plan.Align(*Inverse(correction));
      return plan.Place(domain, numbers[middle]);
    };
    const Affine correction = FindCorrection(
      settings,
      grid,
      request.Moves() ? volumes[middle].values : MeanOf(volumes),
      place,
      parallelFor,
      [&](double share) { progress(aligning * share); },
      reporter);
    alignment = *Inverse(correction);
    plan.Align(alignment);
  }

  Findings findings;
  if (judges)
  {
    for (std::size_t i = 0; i < numbers.size(); ++i)
    {
      volumes[i].domain = plan.Place(domain, numbers[i]);
      LeaveOutBeyondMaps(
        IndexTransform(plan.GridOf(numbers[i]), *request.domainTransform, *request.maps), request, volumes[i].values);
    }
    const auto learn = [&](const Method & method) {
      return method.Learn(
        { settings, request.image, volumes }, parallelFor, [&](double share) { progress((1 - aligning) * share); });
    };
    if (MethodOf(settings).learns)
    {
      findings.lesson = learn(MethodOf(settings));
    }
    findings.verdict =
      Judge(MethodOf(settings).learns ? findings.lesson : learn(*MakeKrige()), settings, request.image, reporter);
  }
  findings.alignment = alignment;
  return findings;
}
} // namespace dii::detail
