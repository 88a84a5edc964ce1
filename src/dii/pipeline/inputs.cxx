// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/pipeline/stages.h"

#include "dii/checks/checks.h"
#include "dii/formats/transforms/reader.h"
#include "dii/image/inversion.h"

namespace dii::detail
{
namespace
{
/** The mask lies in the space of the series, as the maps do. It is copied, since a front end only lends its voxels. */
auto
MovingMask(const View & mask, const Grid & grid, const Grid & samples, const std::vector<Affine> & motion)
{
  const auto inside = std::make_shared<std::vector<std::uint8_t>>(Count(grid.size));
  const auto outside = OutsideMask({ mask }, grid, grid);
  std::transform(outside->begin(), outside->end(), inside->begin(), std::logical_not<>());
  return [inside, grid, samples, motion](Index volume) {
    return OutsideMask(
      { DenseView(inside->data(), grid.size) }, grid, { samples.size, Inverted(motion.at(volume)) * samples.toWorld });
  };
}

/** Gives the masking the root of the variance, for the samples and the volumes that the job holds. */
void
ReadNoise(const InputImage & image, const Job & job, Masking & masking)
{
  const Voxels variance = image.read();
  CheckVarianceVolumes(static_cast<Index>(variance.volumes.size()), job.series.volumes);
  // The image of a piece may be a window of the whole.
  const Point first = image.grid.ToIndex()(job.request.image.toWorld(ToPoint(masking.region.start)));
  const Box   box{ { std::lround(first[0]), std::lround(first[1]), std::lround(first[2]) }, masking.region.size };
  const auto  rootOf = [&](const View & volume) {
    const auto noise = std::make_shared<Array<float>>(Count(box.size));
    ForEachVoxel(box, [&](Index i, const Voxel & at) {
      const double value = volume.At(at);
      CheckVariance(value);
      (*noise)[i] = std::isfinite(value) ? static_cast<float>(std::sqrt(value)) : 0;
    });
    return noise;
  };
  masking.noise = variance.volumes.size() == 1 ? rootOf(variance.volumes.front()) : nullptr;
  for (Index v = job.Volumes().first; v < job.Volumes().first + job.Volumes().count && !masking.noise; ++v)
  {
    masking.noiseOf[v] = rootOf(variance.volumes[v]);
  }
}
} // namespace

MapInputs
MapInputsOf(const Job & job, std::vector<Voxels> * owners)
{
  static const std::map<std::string, MapRole> roles{ { "domain", MapRole::Probabilities },
                                                     { "labels", MapRole::Labels },
                                                     { "guide", MapRole::Guide },
                                                     { ReadyMadeDomain, MapRole::Components } };
  MapInputs  inputs{ {}, job.request.settings.domainScales, job.request.settings.groups };
  const auto add = [&](const InputImage & image, MapRole role) {
    const auto volumes = owners ? owners->emplace_back(image.read()).volumes : std::vector<View>();
    inputs.images.push_back({ image.name, role, image.grid, volumes, image.fields, image.axes });
  };
  for (const InputImage & image : job.images)
  {
    if (roles.count(image.option) != 0)
    {
      add(image, roles.at(image.option));
    }
  }
  for (const InputImage & image : job.images)
  {
    if (image.option == RegionsInput && inputs.images.empty())
    {
      add(image, MapRole::Labels);
      inputs.areRegions = true;
    }
  }
  for (const InputImage & image : job.images)
  {
    if (image.option == CovariateInput)
    {
      add(image, MapRole::Covariate);
    }
  }
  return inputs;
}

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

Masking
MaskingOf(const Job & job)
{
  Masking masking{ job.request.settings.missing, nullptr, job.Held(), {} };
  for (const InputImage & image : job.images)
  {
    if (image.option == VarianceInput)
    {
      About(image.name, [&] { ReadNoise(image, job, masking); });
    }
    else if (image.option == "mask")
    {
      About(image.name, [&] {
        const Voxels mask = image.read();
        const Grid   samples = job.request.image.Cropped(masking.region);
        masking.outside = OutsideMask(mask.volumes, image.grid, samples);
        if (job.request.Moves())
        {
          masking.outsideOf = MovingMask(mask.volumes.front(), image.grid, samples, job.request.motion);
        }
      });
    }
  }
  return masking;
}

ReadVolume
ReaderOf(const Job &                            job,
         const Request &                        request,
         const Masking &                        masking,
         const std::map<Index, VolumeSummary> & known,
         Reporter &                             reporter)
{
  return [&](Index volume, const Box & part, bool own) {
    const Box     held = job.Held();
    const Masking ofVolume = masking.For(volume);
    View          view = job.series.read(volume);
    RequireSize("volume", view, held.size);
    if (Count(part.size) > Count(held.size))
    {
      Fail("learning from the image needs all of it in memory");
    }
    VolumeSummary summary;
    if (const auto found = known.find(volume); found != known.end())
    {
      summary = found->second;
    }
    else
    {
      const VolumeTally tally(view, held.start, ofVolume, ValueRange(request.settings));
      summary = Summarise(tally, held, request.settings, request.isField, reporter);
      CheckValues(tally, summary, held.size, request.settings, reporter);
    }
    view.data = view.Address(Relative(part.start, held.start));
    view.size = part.size;
    MaskedVolume masked(view, part.start, ofVolume, std::move(summary), own);
    if (ofVolume.noise)
    {
      masked.noise.resize(Count(part.size));
      ForEachVoxel({ Relative(part.start, held.start), part.size },
                   [&](Index i, const Voxel & at) { masked.noise[i] = (*ofVolume.noise)[Ravel(at, held.size)]; });
    }
    return masked;
  };
}

std::vector<NamedInput>
InputsOf(const Job & job)
{
  const auto bare = [](const std::string & name) {
    const std::filesystem::path path = ToPath(name);
    return ToName((path.has_filename() ? path : path.parent_path()).filename());
  };
  std::vector<NamedInput> inputs{ { "input", job.sources.empty() ? "" : bare(job.sources.front()) } };
  for (const Option & row : Options())
  {
    if (row.kind < Option::Kind::InputImage || row.IsOutput())
    {
      continue;
    }
    const std::vector<std::string> files = job.request.settings.FilesOf(row.name);
    for (const std::string & file : files)
    {
      inputs.push_back({ row.name, bare(row.kind == Option::Kind::InputTransform ? FileOfItem(file) : file) });
    }
    const auto images = std::count_if(
      job.images.begin(), job.images.end(), [&](const InputImage & image) { return image.option == row.name; });
    inputs.insert(inputs.end(), files.empty() ? images : 0, { row.name, "" });
  }
  return inputs;
}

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

} // namespace dii::detail
