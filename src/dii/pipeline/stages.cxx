// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/pipeline/stages.h"

#include "dii/base/unicode.h"
#include "dii/checks/checks.h"
#include "dii/formats/names.h"

#include <iomanip>

namespace dii::detail
{
namespace
{
/** FreeSurfer's whole colour table is a hundredth of this. */
constexpr std::size_t MostNamesBytes = std::size_t{ 16 } << 20;

bool
WantsImage(const Job & job)
{
  return job.Wants(MainOutput) || job.Wants(UncertaintyOutput) || job.Wants(SubdomainValuesOutput) ||
         !(job.Wants(TableOutput) || job.Wants(FractionsOutput));
}

/** The job's request, with what follows from its images, its sidecar and its outputs. */
Request
RequestOf(const Job & job, Reporter & reporter)
{
  Request request = job.request;
  if (const MapInputs maps = MapInputsOf(job); !maps.images.empty())
  {
    request.maps = request.maps.value_or(maps.images.front().grid);
    request.hasGuide = request.hasGuide || maps.images.front().role == MapRole::Guide;
  }
  request.statistic = StatisticIn(job.fields);
  request.kinds = request.kinds.empty() ? KindsIn(job.fields, job.series.volumes) : request.kinds;
  request.points = WantsImage(job) ? request.points : std::make_shared<std::vector<Point>>();
  Settings & settings = request.settings;
  settings.method =
    ChooseMethod(settings, GivenIn(job), CanLearnFrom(request.image) || job.Has(RegionsInput), reporter);
  settings.judge = settings.judge || (job.Wants("report") && UsesMaps(settings));
  settings.hasVariance = job.Has(VarianceInput);
  Validate(settings, reporter);

  // Regional values of PET are wanted with its blur undone, so there the hint also starts a search.
  const bool isUnstated = job.Has(RegionsInput) && !HasPointSpread(settings) && !settings.exactPointSpread;
  if (const double hint = SpreadHint(OriginOf(job, reporter).sidecar);
      hint > 0 && (settings.autoPointSpread || isUnstated))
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

/** Refuses the options about regions that have nothing to act on. */
void
RequireUseOfRegions(const Job & job, const Settings & settings, Reporter & reporter)
{
  for (const std::string option : { "region-names", "relative-to" })
  {
    if (OptionNamed(option).Get(settings) != OptionNamed(option).initial && !job.Wants(TableOutput))
    {
      Fail(reporter.Spell(option), " has no effect without ", reporter.Spell(TableOutput));
    }
  }
  if (job.Wants(TableOutput) && !job.Has(RegionsInput) && !job.Has("domain") && !job.Has("labels"))
  {
    Fail(reporter.Spell(TableOutput),
         " needs ",
         reporter.Spell(RegionsInput),
         ", ",
         reporter.Spell("domain"),
         " or ",
         reporter.Spell("labels"),
         " for its rows");
  }
  if (job.Has(RegionsInput) && WantsImage(job) && !(UsesMaps(settings) && MethodOf(settings).hasSubdomainValues))
  {
    const std::string text =
      Text("the image gains the regions' steps only with ", reporter.Spell("method"), " unmix or krige");
    job.Wants(TableOutput) || MapInputsOf(job).areRegions
      ? reporter.Note(text)
      : Fail(reporter.Spell(RegionsInput), " has no effect without ", reporter.Spell(TableOutput), ": ", text);
  }
}

/** With the names that the user gave, in place of its own. */
Atlas
Named(Atlas atlas, const Job & job, Reporter & reporter)
{
  const Settings &   settings = job.request.settings;
  std::vector<Index> labels = atlas.labels;
  std::sort(labels.begin(), labels.end());
  std::string subject = reporter.Spell("region-names");
  RegionNames names =
    job.regionList.empty() ? job.regionNames : About(subject, [&] { return NamesInOrder(job.regionList, labels); });
  for (const std::string & path : settings.FilesOf("region-names"))
  {
    names.merge(ForFile(path, [&] { return ParseRegionNames(ReadText(path, MostNamesBytes)); }));
    subject = Text("'", path, "'");
  }
  if (!names.empty())
  {
    CheckNames(names, subject, labels, settings, reporter);
  }
  for (std::size_t r = 0; r < atlas.labels.size(); ++r)
  {
    atlas.names[r] = names.count(atlas.labels[r]) != 0 ? names.at(atlas.labels[r]) : atlas.names[r];
  }
  return atlas;
}

Atlas
AtlasOf(const Job & job, Reporter & reporter)
{
  const InputImage & image = *std::find_if(
    job.images.begin(), job.images.end(), [](const InputImage & each) { return each.option == RegionsInput; });
  const Voxels voxels = image.read();
  return About(image.name, [&] {
    return ReadAtlas({ image.name, MapRole::Labels, image.grid, voxels.volumes, image.fields }, reporter);
  });
}
} // namespace

Plan
MakePlan(const Job & job, Reporter & reporter)
{
  const Request request = RequestOf(job, reporter);
  if (job.inMemory != std::set<std::string>{ FractionsOutput }) // which take only the image's grid
  {
    RequireInterpolable(KindsIn(job.fields, job.series.volumes).front(), "the image");
  }
  if (!request.motion.empty())
  {
    RequireMotion(request.motion, job.series.volumes);
  }
  for (const InputImage & image : job.images)
  {
    if (image.option == VarianceInput)
    {
      About(image.name, [&] { CheckVarianceGrid(image.grid, request.image); });
    }
  }
  RequireUseOfRegions(job, request.settings, reporter);
  CheckMapInputs(MapInputsOf(job), request.settings, reporter);
  Plan plan(request, reporter);
  CheckGrids(plan, reporter);
  return plan;
}

Plan
PlanOfPiece(const Job & job)
{
  Reporter silence;
  return Plan(RequestOf(job, silence));
}

MapRules
RulesOfMaps(const MapInputs & inputs, const Settings & settings, const ParallelFor & parallelFor, Reporter & reporter)
{
  const std::vector<MapSurvey> surveys = SurveyMaps(inputs, parallelFor);
  MapRules                     rules = SettleMapRules(inputs, surveys, reporter);
  CheckMapValues(inputs, surveys, settings, reporter);
  return rules;
}

Anatomy
BuildAnatomy(const Job & job, const Plan & plan, const ParallelFor & parallelFor, Reporter & reporter)
{
  const Request & request = plan.GetRequest();
  if (!request.maps || !(UsesMaps(request.settings) || job.Wants("preview")))
  {
    return {};
  }
  // The atlas and its names come first, so that a mistake in them is refused before any long work.
  const bool hasRegions = job.Has(RegionsInput) && UsesMaps(request.settings) &&
                          (job.Wants(TableOutput) || MethodOf(request.settings).hasSubdomainValues);
  Atlas atlas = hasRegions ? Named(AtlasOf(job, reporter), job, reporter) : Atlas();

  std::vector<Voxels> owners;
  const MapInputs     inputs = MapInputsOf(job, &owners);
  const MapRules      rules = RulesOfMaps(inputs, request.settings, parallelFor, reporter);
  const MapStack      maps = GatherMaps(inputs, rules, request.settings, reporter, parallelFor);
  if (job.Wants(TableOutput) && !hasRegions)
  {
    atlas = Named(AtlasOfSubdomains(inputs.images.front(), rules, maps), job, reporter);
  }
  const auto reference = FindRegions(request.settings.relativeTo, atlas, reporter);
  Anatomy    anatomy{ BuildDomain(maps, parallelFor), maps.names, {} };
  CheckMapStack(maps, anatomy.domain->Overlapping(), request.settings, reporter);
  if (!atlas.labels.empty())
  {
    anatomy.regions = { std::make_shared<Parcels>(
                          atlas, *anatomy.domain, *request.maps, request.hasGuide || inputs.areRegions, parallelFor),
                        reference,
                        hasRegions };
  }
  return anatomy;
}

Anatomy
AnatomyOfPiece(const Job & job, const MapRules & rules, const ParallelFor & parallelFor)
{
  Reporter            silence;
  std::vector<Voxels> owners;
  const MapStack      maps = GatherMaps(MapInputsOf(job, &owners), rules, job.request.settings, silence, parallelFor);
  return { BuildDomain(maps, parallelFor), maps.names, {} };
}

Scene
EstimateScene(const Job & job, const Plan & plan, Anatomy anatomy, const ParallelFor & parallelFor, Reporter & reporter)
{
  const Request & request = plan.GetRequest();
  const Masking   masking = MaskingOf(job);
  const Subject   subject{ plan,
                         anatomy.domain,
                         anatomy.regions ? anatomy.regions->parcels : nullptr,
                         WantsImage(job) && MethodOf(request.settings).learns,
                         job.series.volumes,
                         job.Held().size == request.image.size,
                         anatomy.HasSteps() };
  CheckMask(masking);
  // It takes about as long as one volume does.
  const double    part = reporter.Remaining() / static_cast<double>(job.series.volumes + 1);
  const Estimates none;
  const Estimates estimates = Estimate(
    subject,
    ReaderOf(job, request, masking, none.summaries, reporter),
    parallelFor,
    [&](double share) { reporter.Advance(part * share); },
    reporter);
  return { plan.Aligned(estimates.alignment), std::move(anatomy), masking, estimates, WantsImage(job) };
}
} // namespace dii::detail
