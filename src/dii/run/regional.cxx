// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/run/regional.h"

#include "dii/regions/names.h"
#include "dii/regions/rows.h"

namespace dii::detail
{
namespace
{
/** FreeSurfer's whole colour table is a hundredth of this. */
constexpr std::size_t MostNamesBytes = std::size_t{ 16 } << 20;

RegionNames
NamesFor(const Job & job, const Atlas & atlas, Reporter & reporter)
{
  RegionNames names = job.regionNames;
  for (const std::string & path : job.request.settings.FilesOf("region-names"))
  {
    names.merge(ForFile(path, [&] {
      if (FileSize(path) > MostNamesBytes)
      {
        Fail("it is too large to be a list of names");
      }
      return ParseRegionNames(ReadBytes(path, MostNamesBytes));
    }));
    const auto lacking =
      std::count_if(atlas.labels.begin(), atlas.labels.end(), [&](Index label) { return names.count(label) == 0; });
    if (lacking > 0)
    {
      reporter.Warn(Text("'",
                         path,
                         "' has no name for ",
                         lacking,
                         " of the ",
                         atlas.labels.size(),
                         " labels; check that it goes with the atlas"));
    }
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
Regional::DesignFor(const Plan & plan, const Findings & findings, Index volume, const ParallelFor & parallelFor)
{
  if (!m_Design || (volume != m_Volume && plan.GetRequest().Moves()))
  {
    m_Design.reset();
    m_Design = DesignRegions(plan, m_Domain, m_Parcels, findings, volume, parallelFor);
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
  const Settings & settings = request.settings;
  for (const std::string option : { "region-names", "relative-to" })
  {
    if (OptionNamed(option).Get(settings) != OptionNamed(option).initial && !job.Wants(TableOutput))
    {
      reporter.Warn(Text(reporter.Spell(option), " has no effect without ", reporter.Spell(TableOutput)));
    }
  }
  if (job.Has(RegionsInput) && !request.HasSteps() && !request.tableOnly)
  {
    const std::string text =
      Text("the image gains the regions' steps only with ", reporter.Spell("method"), " unmix or krige");
    job.Wants(TableOutput) ? reporter.Note(text) : reporter.Warn(text);
  }
}
} // namespace dii::detail
