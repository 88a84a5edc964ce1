// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/run/completion.h"

#include "dii/image/bids.h"
#include "dii/methods/point_spread.h"

#include <iomanip>

namespace dii::detail
{
namespace
{
/** The options that the job's images and its outputs in memory stand for. */
std::set<std::string>
GivenIn(const Job & job)
{
  std::set<std::string> given = job.inMemory;
  for (const InputImage & image : job.images)
  {
    given.insert(image.option);
  }
  return given;
}
} // namespace

Origin
OriginOf(const Job & job, Reporter & reporter)
{
  Origin origin;
  if (!job.Wants("sidecar") && !job.Has(RegionsInput) && !job.request.settings.autoPointSpread)
  {
    return origin;
  }
  if (job.parseJson && !job.sources.empty() && !job.sources.front().empty())
  {
    origin.sidecar = ReadSidecars(job.sources.front(), job.parseJson);
  }
  AddRepetitionTime(job.timeStep, origin.sidecar);

  for (const std::string & sidecar : job.request.settings.FilesOf("sidecar"))
  {
    // Folders outside a dataset name users and patients. Inside one, BIDS allows only URIs among the sources.
    const DatasetLinks links(sidecar, job.parseJson);
    const auto         nameOf = [&](const std::string & path) {
      return links.UriOf(path).value_or(ToName(ToPath(path).filename()));
    };
    for (const std::string & source : job.sources)
    {
      if (!source.empty())
      {
        (links.IsEmpty() || links.UriOf(source) ? origin.sources : origin.unlinked).push_back(nameOf(source));
      }
    }
    origin.space = job.space.empty() ? "" : nameOf(job.space);
  }
  if (!origin.unlinked.empty())
  {
    reporter.Note(
      Text("the sidecar's Sources lack ",
           Joined(origin.unlinked, ", "),
           "; to have them there, add their dataset to DatasetLinks in the output's dataset_description.json"));
  }
  return origin;
}

Request
Completed(const Job & job, const Sidecar & sidecar, Reporter & reporter)
{
  Request request = job.request;
  if (const MapInputs maps = MapInputsOf(job); !maps.images.empty())
  {
    request.maps = request.maps.value_or(maps.images.front().grid);
    request.hasGuide = request.hasGuide || maps.images.front().role == MapRole::Guide;
  }
  const std::vector<ValueKind> kinds = KindsIn(job.fields, job.series.volumes);
  if (job.inMemory != std::set<std::string>{ "fractions" }) // which take only the image's grid
  {
    RequireInterpolable(kinds.front(), "the image");
  }
  if (!job.estimates) // else the samples must be taken as they were for the estimates
  {
    request.statistic = StatisticIn(job.fields);
    request.kinds = request.kinds.empty() ? kinds : request.kinds;
  }
  Settings & settings = request.settings;
  settings.hasRegions = job.Has(RegionsInput);
  settings.method = ChooseMethod(settings, GivenIn(job), CanLearnFrom(request.image) || settings.hasRegions, reporter);
  settings.judge = settings.judge || (job.Wants("report") && UsesMaps(settings));
  request.tableOnly = (job.Wants(TableOutput) || job.Wants("fractions")) && !job.repeated && !job.keepsVolumes &&
                      !job.Wants(MainOutput) && !job.Wants(UncertaintyOutput) && !job.Wants(SubdomainValuesOutput);
  if (request.tableOnly)
  {
    request.points = std::make_shared<std::vector<Point>>();
  }

  // Regional values of PET are wanted with its blur undone, so there the hint also starts a search.
  const bool isUnstated = settings.hasRegions && !HasPointSpread(settings) && !settings.exactPointSpread;
  if (const double hint = SpreadHint(sidecar); hint > 0 && (settings.autoPointSpread || isUnstated))
  {
    settings.autoPointSpread = true;
    settings.spreadHint = hint;
    reporter.Note(Text("the sidecar suggests a point spread of about ",
                       std::setprecision(2),
                       hint,
                       " mm, so the search starts there (",
                       reporter.Spell("point-spread"),
                       ")"));
  }
  return request;
}
} // namespace dii::detail
