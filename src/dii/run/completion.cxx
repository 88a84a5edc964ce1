// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/run/completion.h"

#include "dii/methods/point_spread.h"

#include <iomanip>

namespace dii::detail
{
Origin
OriginOf(const Job & job, Reporter & reporter)
{
  Origin origin{ {}, job.sources, job.space };
  if (job.readSidecar && (job.Wants("sidecar") || job.Has(RegionsInput) || job.request.settings.autoPointSpread))
  {
    try
    {
      origin.sidecar = ForFile(SidecarName(job.sources.at(0)), job.readSidecar);
    }
    catch (const Error & error)
    {
      job.Wants("sidecar") ? Fail(error.what()) : reporter.Warn(Text(error.what(), "; this sidecar is not used"));
    }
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
    request.hasGuide = maps.images.front().role == MapRole::Guide;
  }
  const std::vector<ValueKind> kinds = KindsIn(job.fields, job.series.volumes);
  if (job.inMemory != std::set<std::string>{ "fractions" }) // which take only the image's grid
  {
    RequireInterpolable(kinds.front(), "the image");
  }
  if (!job.findings) // else the samples must be taken as they were for the findings
  {
    request.statistic = StatisticIn(job.fields);
    request.kinds = request.kinds.empty() ? kinds : request.kinds;
  }
  Settings & settings = request.settings;
  settings.judge = settings.judge || (job.Wants("report") && UsesMaps(settings));
  settings.hasRegions =
    job.Has(RegionsInput) && (job.Wants(TableOutput) || OptionNamed(SubdomainValuesOutput).IsUsed(settings));
  request.tableOnly = job.Wants(TableOutput) && !job.repeated && !job.Wants(MainOutput) &&
                      !job.Wants(UncertaintyOutput) && !job.Wants(SubdomainValuesOutput);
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
