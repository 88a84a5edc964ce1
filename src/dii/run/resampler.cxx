// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/run/resampler.h"

#include "dii/regions/stepped.h"
#include "dii/run/integers.h"
#include "dii/tiles/conservation.h"

namespace dii::detail
{
namespace
{
/** Weights that serve this many volumes at once are not worth keeping. */
constexpr Index VolumesSharingWeights = 8;

} // namespace

Resampler::Resampler(const Job &                           job,
                     const Plan &                          plan,
                     const std::shared_ptr<const Domain> & domain,
                     const Estimates &                      estimates,
                     DesignFor                             designFor,
                     const Box &                        samples,
                     bool                                  anyOutput,
                     const ParallelFor &                   parallelFor)
  : m_Plan(plan)
  , m_Domain(estimates.fit.softness > 0
               ? std::make_shared<Domain>(*domain, estimates.fit.SoftnessInMaps(), parallelFor)
               : domain)
  , m_Fit(estimates.fit)
  , m_Settings(WithSpreadFound(plan.GetRequest().settings, estimates))
  , m_DesignFor(std::move(designFor))
  , m_Samples(samples)
  , m_Plain(job.plain)
  , m_Repeated(job.repeated)
  , m_Uncertainty(job.Wants(UncertaintyOutput))
  , m_AnyOutput(anyOutput || job.Wants(SubdomainValuesOutput))
  , m_Volumes(job.volumes.value_or(VolumeRange{ 0, job.series.volumes }))
{}

const std::shared_ptr<const Interpolator> &
Resampler::InterpolatorFor(Index volume, const ParallelFor & parallelFor)
{
  const Request & request = m_Plan.GetRequest();
  if (!m_Whole || (volume != m_Volume && request.Varies()))
  {
    m_Runner.reset();
    m_Interpolator.reset();
    m_Whole.reset();
    std::optional<Bounds> wanted;
    if (!m_AnyOutput && m_Plan.ToSamples(volume).AsAffine())
    {
      wanted = m_Plan.Footprint({ {}, m_Plan.Output().size }, volume, m_Samples.start);
    }
    m_Settings.sampling = m_Plan.SamplingOf(volume);
    m_Whole = MethodOf(request.settings)
                .Prepare({ m_Settings,
                           m_Plan.GridOf(volume).Cropped(m_Samples),
                           m_Plan.Place(m_Domain, volume, m_Samples.start),
                           m_Fit,
                           !request.Varies() && m_Repeated,
                           m_Uncertainty,
                           m_Samples.start,
                           wanted,
                           request.Varies() ? 1 : m_Volumes.count },
                         parallelFor);
    m_Whole = request.HasSteps() ? WithSteps(m_Whole, m_DesignFor(volume, parallelFor), m_Uncertainty) : m_Whole;
    m_Volume = volume;
  }
  if (!m_Interpolator)
  {
    m_Interpolator = m_Subdomain ? m_Whole->OfSubdomain(*m_Subdomain) : m_Whole;
  }
  return m_Interpolator;
}

bool
Resampler::Choose(std::optional<int> subdomain)
{
  if (std::exchange(m_Subdomain, subdomain) == subdomain)
  {
    return false;
  }
  m_Runner.reset();
  m_Interpolator.reset();
  return true;
}

NamedNumbers
Resampler::Learn(Index volume, const View & samples, const Estimates & estimates, const ParallelFor & parallelFor)
{
  if (const auto found = estimates.ofVolumes.find(volume); found != estimates.ofVolumes.end())
  {
    return found->second;
  }
  return InterpolatorFor(volume, parallelFor)->Learn(samples, IsLearntApart(estimates, samples), parallelFor);
}

std::vector<std::shared_ptr<const PreparedVolume>>
Resampler::Prepare(Index               first,
                   Index               most,
                   const ReadVolume &  read,
                   const Estimates &    estimates,
                   bool                own,
                   const ParallelFor & parallelFor,
                   const Progress &    progress)
{
  const std::shared_ptr<const Interpolator> & interpolator = InterpolatorFor(first, parallelFor);
  const Index count = m_Plan.GetRequest().Varies() ? 1 : std::min(most, interpolator->BatchSize());
  std::vector<std::shared_ptr<PreparedVolume>> made;
  std::vector<LearntVolume>                    learnt;
  for (Index volume = first; volume < first + count; ++volume)
  {
    made.push_back(std::make_shared<PreparedVolume>(
      PreparedVolume{ read(volume, m_Samples, own || count > 1), interpolator, nullptr }));
    const View & masked = made.back()->samples.view;
    learnt.push_back({ masked, Learn(volume, masked, estimates, parallelFor) });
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
Resampler::Fill(Index               volume,
                const Transfers &   transfers,
                const Box &      output,
                const ParallelFor & parallelFor,
                const Progress &    progress,
                Reporter &          reporter)
{
  for (const Transfer & transfer : transfers)
  {
    RequireSize("output", transfer.output, output.size);
  }
  const Request &      request = m_Plan.GetRequest();
  const Interpolator & interpolator = *InterpolatorFor(volume, parallelFor);
  const Box         needed = m_Plan.WithHalo(output);
  if (!m_Runner || !(m_Runner->Output() == needed))
  {
    m_Runner.reset();
    if (m_Settings.conserve)
    {
      m_Overlaps.emplace(m_Plan.ToSamples(volume, m_Samples.start),
                         Transform(m_Plan.Output().toWorld).Then(request.toEqualArea),
                         m_Plan.Output().size,
                         needed,
                         m_Samples.size,
                         parallelFor);
    }
    m_Runner = std::make_unique<TileRunner>(
      interpolator, m_Samples.size, m_Plan.VoxelsOf(volume, m_Samples.start), needed, !m_Plain, parallelFor);
  }
  const auto count = static_cast<Index>(transfers.size());
  if (!request.Varies() &&
      (m_Repeated || (volume + count < m_Volumes.first + m_Volumes.count && count < VolumesSharingWeights)))
  {
    m_Runner->KeepWeights();
  }
  const Transfers limited = WithTolerances(transfers, m_Settings);
  if (!(m_Settings.conserve ? FillConserving(limited, output, parallelFor, progress, reporter)
                            : m_Runner->Run(limited, parallelFor, progress)))
  {
    RefuseLoss(transfers, reporter);
  }
}

bool
Resampler::FillConserving(const Transfers &   transfers,
                          const Box &      output,
                          const ParallelFor & parallelFor,
                          const Progress &    progress,
                          const Reporter &    reporter)
{
  const Box &    drafted = m_Runner->Output();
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
