// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/run/job.h"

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
} // namespace

Series
SeriesOf(std::vector<View> volumes)
{
  const auto count = static_cast<Index>(volumes.size());
  return { count, [volumes = std::move(volumes)](Index volume) { return volumes.at(volume); } };
}

ImageSink
SinkInto(std::vector<View> volumes)
{
  // Sixteen floats fill a cache line of an image whose components lie side by side.
  const View lead = volumes.empty() ? View() : volumes.front();
  AdviseHugePages(lead.data, std::max<Index>(lead.stride[2] * lead.size[2], 0));
  return { [volumes = std::move(volumes)](Index first, Index count, const FillVolumes & fill) {
            if (first + count > static_cast<Index>(volumes.size()))
            {
              Fail("the output has ", volumes.size(), " volumes, which are too few");
            }
            fill({ volumes.begin() + first, volumes.begin() + first + count });
          },
           std::abs(lead.stride[0]) > BytesOf(lead.type) ? 16 : 1 };
}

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
    inputs.images.push_back({ image.name, role, image.grid, volumes, image.fields });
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

VolumeSummary
SummaryOf(const Job & job, const Settings & settings, const View & volume, const Masking & masking, Reporter & reporter)
{
  const Box held = job.samples.value_or(Box{ {}, job.request.image.size });
  return Summarise(
    { volume, held.start, masking, ValueRange(settings) }, held, settings, job.request.isField, reporter);
}

Masking
MaskingOf(const Job & job)
{
  // The whole is needed only to tell that the mask leaves nothing.
  const Box whole{ {}, job.request.image.size };
  Masking      masking{ job.request.settings.missing, nullptr, job.isPiece ? job.samples.value_or(whole) : whole, {} };
  for (const InputImage & image : job.images)
  {
    if (image.option == "mask")
    {
      About(image.name, [&] {
        const Voxels mask = image.read();
        const Grid   samples = job.request.image.Cropped(masking.region);
        masking.outside = OutsideMask(mask.volumes, image.grid, samples);
        if (job.request.Moves())
        {
          masking.outsideOf = MovingMask(mask.volumes.front(), image.grid, samples, job.request.motion);
        }
        if (!job.isPiece && std::find(masking.outside->begin(), masking.outside->end(), 0) == masking.outside->end())
        {
          Fail("the mask leaves out every sample; check that it lies where the input does");
        }
      });
    }
  }
  return masking;
}
} // namespace dii::detail
