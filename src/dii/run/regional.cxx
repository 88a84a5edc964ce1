// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/run/regional.h"

#include "dii/base/unicode.h"
#include "dii/regions/names.h"
#include "dii/regions/rows.h"

namespace dii::detail
{
namespace
{
/** FreeSurfer's whole colour table is a hundredth of this. */
constexpr std::size_t MostNamesBytes = std::size_t{ 16 } << 20;

/** A table may name only some regions, or more than the atlas has. But one that both lacks labels and has others in
 * their place is for another atlas, or counts from 0 where the atlas counts from 1. */
void
CheckNames(const RegionNames & names,
           const std::string & subject,
           const Atlas &       atlas,
           const Settings &    settings,
           Reporter &          reporter)
{
  const auto named = [&](Index shift) -> std::size_t {
    return std::count_if(
      atlas.labels.begin(), atlas.labels.end(), [&](Index label) { return names.count(label - shift) != 0; });
  };
  const std::size_t all = atlas.labels.size();
  const std::string lack = Text(subject, " has no name for ", all - named(0), " of the ", all, " labels");
  if (named(0) < all && named(1) == all && names.count(0) != 0)
  {
    RefuseUnlessTrusted(lack + ", and seems to count them from 0, one lower than the atlas does", settings, reporter);
  }
  else if (2 * named(0) < all && names.size() - names.count(0) > 2 * named(0))
  {
    RefuseUnlessTrusted(
      lack + ", and is mostly of other labels; check that it goes with the atlas", settings, reporter);
  }
  else if (named(0) < all && settings.files.count("region-names") != 0)
  {
    reporter.Warn(lack);
  }
}

RegionNames
NamesFor(const Job & job, const Atlas & atlas, Reporter & reporter)
{
  const Settings & settings = job.request.settings;
  std::string      subject = reporter.Spell("region-names");
  RegionNames      names = job.regionList.empty()
                             ? job.regionNames
                             : About(subject, [&] { return NamesInOrder(job.regionList, atlas.labels); });
  for (const std::string & path : settings.FilesOf("region-names"))
  {
    names.merge(ForFile(path, [&] { return ParseRegionNames(ReadText(path, MostNamesBytes)); }));
    subject = Text("'", path, "'");
  }
  if (!names.empty())
  {
    CheckNames(names, subject, atlas, settings, reporter);
  }
  return names;
}
} // namespace

Regional::Regional(const Job & job, Reporter & reporter)
{
  const InputImage & image = *std::find_if(
    job.images.begin(), job.images.end(), [](const InputImage & each) { return each.option == RegionsInput; });
  const Voxels voxels = image.read();
  m_Atlas = About(image.name, [&] {
    return ReadAtlas({ image.name, MapRole::Labels, image.grid, voxels.volumes, image.fields }, reporter);
  });
  const RegionNames names = NamesFor(job, m_Atlas, reporter);
  for (std::size_t r = 0; r < m_Atlas.labels.size(); ++r)
  {
    m_Atlas.names[r] = names.count(m_Atlas.labels[r]) != 0 ? names.at(m_Atlas.labels[r]) : m_Atlas.names[r];
  }
  m_Reference = FindRegions(job.request.settings.relativeTo, m_Atlas, reporter);
}

void
Regional::Divide(const Job &                           job,
                 const Request &                       request,
                 const std::shared_ptr<const Domain> & domain,
                 const ParallelFor &                   parallelFor)
{
  m_Domain = domain;
  m_Parcels = std::make_shared<Parcels>(std::exchange(m_Atlas, {}),
                                        *domain,
                                        request.maps.value(),
                                        request.hasGuide || MapInputsOf(job).areRegions,
                                        parallelFor);
}

std::shared_ptr<const RegionDesign>
Regional::DesignFor(const Plan & plan, const Estimates & estimates, Index volume, const ParallelFor & parallelFor)
{
  if (!m_Design || (volume != m_Volume && plan.GetRequest().Moves()))
  {
    m_Design.reset();
    m_Design = DesignRegions(plan, m_Domain, m_Parcels, estimates, volume, parallelFor);
    m_Volume = volume;
  }
  return m_Design;
}

RegionTable
Regional::Rows(const RegionDesign &             design,
               const MaskedVolume &             masked,
               const std::vector<std::string> & subdomains,
               const ParallelFor &              parallelFor,
               Reporter &                       reporter) const
{
  Array<float> values(Count(masked.view.size));
  masked.view.ReadAll(values.data());
  return RowsOf(design, values, masked.summary.offset, subdomains, m_Reference, parallelFor, reporter);
}

void
CheckRegionOptions(const Job & job, const Request & request, Reporter & reporter)
{
  if (job.estimates) // the options were checked with the first image
  {
    return;
  }
  const Settings & settings = request.settings;
  for (const std::string option : { "region-names", "relative-to" })
  {
    if (OptionNamed(option).Get(settings) != OptionNamed(option).initial && !job.Wants(TableOutput))
    {
      Fail(reporter.Spell(option), " has no effect without ", reporter.Spell(TableOutput));
    }
  }
  if (job.Has(RegionsInput) && !request.HasSteps() && !request.tableOnly)
  {
    const std::string text =
      Text("the image gains the regions' steps only with ", reporter.Spell("method"), " unmix or krige");
    job.Wants(TableOutput) || MapInputsOf(job).areRegions
      ? reporter.Note(text)
      : Fail(reporter.Spell(RegionsInput), " has no effect without ", reporter.Spell(TableOutput), ": ", text);
  }
}
} // namespace dii::detail
