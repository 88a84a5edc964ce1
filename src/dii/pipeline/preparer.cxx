// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/pipeline/preparer.h"

#include "dii/pipeline/integers.h"

namespace dii::detail
{
Preparer::Preparer(const Scene &       scene,
                   const Box &         samples,
                   const VolumeRange & volumes,
                   Reuse               reuse,
                   const ParallelFor & parallelFor)
  : m_Scene(scene)
  , m_Domain(PartsOf(scene.anatomy.domain))
  , m_Samples(samples)
  , m_Volumes(volumes)
  , m_Reuse(reuse)
{
  if (scene.estimates.fit.softness > 0)
  {
    m_Domain = std::make_shared<Domain>(*m_Domain, scene.estimates.fit.SoftnessInMaps(), parallelFor);
  }
}

const std::shared_ptr<const Interpolator> &
Preparer::InterpolatorFor(Index volume, const Needs & needs, const ParallelFor & parallelFor)
{
  const Plan &    plan = m_Scene.plan;
  const Request & request = plan.GetRequest();
  if (const std::pair wanted(request.Varies() ? volume : 0, needs.uncertainty); !m_Whole || wanted != m_WholeFor)
  {
    m_Interpolator.reset();
    m_Whole.reset();
    Settings settings =
      m_Scene.anatomy.HasSteps() ? WithSpreadFound(request.settings, m_Scene.estimates) : request.settings;
    settings.sampling = plan.SamplingOf(volume);
    const bool     isBounded = m_Reuse == Reuse::None && plan.ToSamples(volume).AsAffine() != nullptr;
    const Method & method = MethodOf(settings);
    m_Whole = method.Prepare(
      { settings,
        plan.GridOf(volume).Cropped(m_Samples),
        plan.Place(m_Domain, volume, m_Samples.start),
        m_Scene.estimates.fit,
        !request.Varies() && m_Reuse == Reuse::Grid,
        needs.uncertainty,
        m_Samples.start,
        isBounded ? std::optional(plan.Footprint({ {}, plan.Output().size }, volume, m_Samples.start)) : std::nullopt,
        request.Varies() ? 1 : m_Volumes.count },
      parallelFor);
    if (m_Scene.anatomy.HasSteps() && method.hasSubdomainValues)
    {
      m_Whole = WithSteps(m_Whole, DesignFor(volume, parallelFor), needs.uncertainty);
    }
    m_WholeFor = wanted;
  }
  if (!m_Interpolator || needs.subdomain != m_Subdomain)
  {
    // That of a subdomain must not outlive the whole, so it holds both.
    const auto both = std::make_shared<std::array<std::shared_ptr<const Interpolator>, 2>>();
    *both = { m_Whole, needs.subdomain ? m_Whole->OfSubdomain(*needs.subdomain) : m_Whole };
    m_Interpolator = { both, both->back().get() };
    m_Subdomain = needs.subdomain;
  }
  return m_Interpolator;
}

const std::shared_ptr<const RegionDesign> &
Preparer::DesignFor(Index volume, const ParallelFor & parallelFor)
{
  if (const Index wanted = m_Scene.plan.GetRequest().Moves() ? volume : 0; !m_Design || wanted != m_DesignFor)
  {
    m_Design.reset();
    const Anatomy & anatomy = m_Scene.anatomy;
    m_Design = DesignRegions(
      m_Scene.plan, anatomy.domain, anatomy.regions.value().parcels, m_Scene.estimates, volume, parallelFor);
    m_DesignFor = wanted;
  }
  return m_Design;
}

NamedNumbers
Preparer::Learn(Index volume, const MaskedVolume & samples, const Needs & needs, const ParallelFor & parallelFor)
{
  const Estimates & estimates = m_Scene.estimates;
  if (const auto found = estimates.ofVolumes.find(volume); found != estimates.ofVolumes.end())
  {
    return found->second;
  }
  return InterpolatorFor(volume, needs, parallelFor)
    ->Learn(samples.view, samples.noise, IsLearntApart(estimates, samples.view), parallelFor);
}

std::vector<std::shared_ptr<const PreparedVolume>>
Preparer::Prepare(const VolumeRange & volumes,
                  const ReadVolume &  read,
                  const Needs &       needs,
                  const ParallelFor & parallelFor,
                  const Progress &    progress)
{
  const std::shared_ptr<const Interpolator> interpolator = InterpolatorFor(volumes.first, needs, parallelFor);
  const Index count = m_Scene.plan.GetRequest().Varies() ? 1 : std::min(volumes.count, interpolator->BatchSize());
  std::vector<std::shared_ptr<PreparedVolume>> made;
  std::vector<LearntVolume>                    learnt;
  for (Index volume = volumes.first; volume < volumes.first + count; ++volume)
  {
    made.push_back(std::make_shared<PreparedVolume>(
      PreparedVolume{ read(volume, m_Samples, m_Reuse == Reuse::Volumes || count > 1), interpolator, nullptr }));
    MaskedVolume & masked = made.back()->samples;
    NamedNumbers   numbers = Learn(volume, masked, needs, parallelFor);
    learnt.push_back({ masked.view, std::move(numbers), std::move(masked.noise) });
  }
  PreparedBatch batch =
    interpolator->Prepare(learnt, parallelFor, [&](double share) { progress(share * static_cast<double>(count)); });
  for (Index i = 0; i < count; ++i)
  {
    made[i]->prepared = std::move(batch[i]);
  }
  return { made.begin(), made.end() };
}

void
Filler::Fill(Index               volume,
             const Transfers &   transfers,
             const Box &         output,
             bool                keepWeights,
             const ParallelFor & parallelFor,
             const Progress &    progress,
             const Reporter &    reporter)
{
  for (const Transfer & transfer : transfers)
  {
    RequireSize("output", transfer.output, output.size);
  }
  const Request & request = plan.GetRequest();
  const Box       needed = plan.WithHalo(output);
  if (!m_Runner || !(m_Runner->Output() == needed) || m_Interpolator != transfers.front().volume.interpolator)
  {
    m_Runner.reset();
    m_Interpolator = transfers.front().volume.interpolator;
    if (request.settings.conserve)
    {
      m_Overlaps.emplace(plan.ToSamples(volume, m_Samples.start),
                         Transform(plan.Output().toWorld).Then(request.toEqualArea),
                         plan.Output().size,
                         needed,
                         m_Samples.size,
                         parallelFor);
    }
    m_Runner = std::make_unique<TileRunner>(
      *m_Interpolator, m_Samples.size, plan.VoxelsOf(volume, m_Samples.start), needed, !m_Plain, parallelFor);
  }
  if (keepWeights && !request.Varies())
  {
    m_Runner->KeepWeights();
  }
  const Transfers limited = WithTolerances(transfers, request.settings);
  if (!(request.settings.conserve ? FillConserving(limited, output, parallelFor, progress, reporter)
                                  : m_Runner->Run(limited, parallelFor, progress)))
  {
    RefuseLoss(transfers, reporter);
  }
  if (request.Varies()) // so that the next volume's method can take this one's memory
  {
    m_Runner.reset();
    m_Interpolator.reset();
  }
}

bool
Filler::FillConserving(const Transfers &   transfers,
                       const Box &         output,
                       const ParallelFor & parallelFor,
                       const Progress &    progress,
                       const Reporter &    reporter)
{
  const Box &       drafted = m_Runner->Output();
  Array<double>     draft(Count(drafted.size));
  std::atomic<bool> fits{ true };
  for (const Transfer & transfer : transfers)
  {
    const MaskedVolume & samples = transfer.volume.samples;
    m_Runner->Run({ { transfer.volume, DenseView(draft.data(), drafted.size), Transfer::Unfilled, true } },
                  parallelFor,
                  [&](double share) { progress(share / static_cast<double>(transfers.size())); });
    About(reporter.Spell("conserve"),
          [&] { Conserve(*m_Overlaps, samples.view, samples.summary.range.Less(samples.summary.offset), draft); });
    const Voxel start = Relative(output.start, drafted.start);
    parallelFor(output.size[0] > 0 ? output.size[2] : 0, [&](Index z) {
      for (Index y = 0; y < output.size[1]; ++y)
      {
        if (!transfer.Write(
              { 0, y, z }, output.size[0], &draft[Ravel({ start[0], start[1] + y, start[2] + z }, drafted.size)]))
        {
          fits = false;
        }
      }
    });
  }
  return fits;
}
} // namespace dii::detail
