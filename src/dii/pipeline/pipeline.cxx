// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/pipeline/pipeline.h"

#include "dii/checks/checks.h"
#include "dii/methods/dili/weights.h"
#include "dii/pipeline/preparer.h"
#include "dii/pipeline/writer.h"

namespace dii::detail
{
namespace
{
/** Volumes that are prepared together also share their weights, if their outputs have at most this many voxels in all.
 */
constexpr Index MostVoxelsTogether = 16'000'000;
/** Weights that serve this many volumes at once are not worth keeping. */
constexpr Index VolumesSharingWeights = 8;

Needs
NeedsOf(const Job & job, const Plan & plan, const Anatomy & anatomy, Reporter & reporter)
{
  return { job.Wants(UncertaintyOutput), ChooseSubdomain(plan, anatomy.domain.get(), anatomy.subdomains, reporter) };
}

void
AddRows(const Regions &                   regions,
        const RegionDesign &              design,
        const MaskedVolume &              masked,
        const std::pair<double, double> & time,
        Result &                          result,
        Reporter &                        reporter)
{
  Array<float> values(Count(masked.view.size));
  masked.view.ReadAll(values.data());
  for (RegionRow & row : RowsOf(
         design, values, masked.summary.offset, result.subdomains, regions.reference, result.parallelFor, reporter))
  {
    row.volume = result.volume;
    std::tie(row.frameStart, row.frameDuration) = time;
    result.table.push_back(std::move(row));
  }
}

/** Stages 4 and 5 for each volume of a job, and then its further outputs. `given` are those that are prepared already.
 */
Outcome
WriteVolumes(const Job &             job,
             const Scene &           scene,
             Preparer &              preparer,
             Filler &                filler,
             OutputWriter &          writer,
             const PreparedVolumes & given,
             bool                    keepWeights,
             const ParallelFor &     parallelFor,
             Reporter &              reporter)
{
  const Plan &      plan = filler.plan;
  const Request &   request = plan.GetRequest();
  const Anatomy &   anatomy = scene.anatomy;
  const VolumeRange range = job.Volumes();
  const Index       end = range.first + range.count;
  const Needs       needs = NeedsOf(job, plan, anatomy, reporter);
  const ReadVolume  read = ReaderOf(job, request, scene.masking, scene.estimates.summaries, reporter);
  const bool        hasTable = job.Wants(TableOutput);
  Result            result{ plan,           scene.estimates,
                 anatomy.domain, anatomy.subdomains,
                 parallelFor,    anatomy.HasSteps() || (hasTable && !scene.hasImage),
                 scene.hasImage, needs.uncertainty };
  result.origin = hasTable || job.Wants("sidecar") ? OriginOf(job, reporter) : Origin();
  result.inputs = InputsOf(job);
  result.hasTable = hasTable;
  const auto times =
    FrameTimes(hasTable ? result.origin.sidecar : Sidecar(), job.series.volumes, request.settings, reporter);

  const double each = reporter.Remaining() / static_cast<double>(range.count);
  const double preparing = given.empty() ? MethodOf(request.settings).preparationShare : 0;
  const auto advance = [&](double part) { return [&reporter, part](double share) { reporter.Advance(part * share); }; };
  PreparedVolumes volumes = given;
  volumes.resize(range.count);
  const auto prepared = [&](Index volume) -> const PreparedVolume & {
    if (const auto place = volumes.begin() + (volume - range.first); !*place)
    {
      const auto batch =
        preparer.Prepare({ volume, end - volume }, read, needs, parallelFor, advance(each * preparing));
      std::copy(batch.begin(), batch.end(), place);
    }
    return *volumes[volume - range.first];
  };

  const ImageSink sink = job.Wants(MainOutput) ? writer.Main(result) : ImageSink();
  Index           together = 1;
  if (sink.take && !request.Varies())
  {
    const Index batch = preparer.InterpolatorFor(range.first, needs, parallelFor)->BatchSize();
    together = std::max(sink.batch, batch * Count(writer.output.size) <= MostVoxelsTogether ? batch : 1);
  }
  bool isEmpty = sink.take && !job.volumes && job.Held().size == request.image.size;
  for (Index first = range.first; first < end; first += together)
  {
    const Index count = std::min(together, end - first);
    const auto  fill = [&](const std::vector<View> & views) {
      Transfers transfers;
      for (Index i = 0; i < count; ++i)
      {
        transfers.emplace_back(
          prepared(first + i), views[i], job.fills.empty() ? request.settings.fill : job.fills.at(first + i));
        isEmpty = isEmpty && prepared(first + i).samples.summary.values.Magnitude() == 0;
      }
      const bool keeps = keepWeights || (first + count < end && count < VolumesSharingWeights);
      filler.Fill(first,
                  transfers,
                  writer.output,
                  keeps,
                  parallelFor,
                  advance(each * (1 - preparing) * static_cast<double>(count)),
                  reporter);
    };
    if (sink.take)
    {
      sink.take(first - range.first, count, fill);
    }
    for (result.volume = first; result.volume < first + count; ++result.volume)
    {
      result.isLast = result.volume + 1 == end;
      result.prepared = [&]() -> const PreparedVolume & { return prepared(result.volume); };
      if (hasTable)
      {
        const RegionDesign & design = *preparer.DesignFor(result.volume, parallelFor);
        const auto           add = [&](const MaskedVolume & masked) {
          AddRows(anatomy.regions.value(), design, masked, times[result.volume], result, reporter);
        };
        scene.hasImage ? add(result.prepared().samples) : add(read(result.volume, preparer.Samples(), false));
        reporter.Advance(scene.hasImage ? 0 : each);
      }
      if (isEmpty && result.isLast)
      {
        reporter.Warn("the image is empty: every sample is 0 or missing");
      }
      writer.Add(result, preparer.Samples(), reporter.said);
      volumes[result.volume - range.first].reset();
    }
  }
  reporter.Advance(1);
  writer.Commit();
  const Estimates & estimates = scene.estimates;
  return { estimates.alignment,
           estimates.verdict,
           estimates.statement,
           estimates.spread,
           result.table,
           ReportAsJson(result, reporter.said),
           plan.ToSamples(0),
           std::make_shared<Plan>(plan),
           std::make_shared<Estimates>(estimates) };
}

Outcome
WriteOnce(const Job &         job,
          const Scene &       scene,
          const Box &         samples,
          OutputWriter &      writer,
          const ParallelFor & parallelFor,
          Reporter &          reporter)
{
  // Each subdomain's values are wanted at every sample, and not only under the output.
  Preparer preparer(
    scene, samples, job.Volumes(), job.Wants(SubdomainValuesOutput) ? Reuse::Volumes : Reuse::None, parallelFor);
  Filler filler(scene.plan, samples, job.plain);
  return WriteVolumes(job, scene, preparer, filler, writer, {}, false, parallelFor, reporter);
}

bool
HaveSameOutput(const Request & a, const Request & b)
{
  const auto same = [](const auto & x, const auto & y) { return x == y || (x && y && *x == *y); };
  return a.reference == b.reference && same(a.points, b.points) && same(a.inner, b.inner) && a.subdomain == b.subdomain;
}

/** A resampler may be asked for an image later, whatever its first job wants. */
Job
WantingImage(Job job)
{
  job.inMemory.insert(MainOutput);
  return job;
}
} // namespace

void
CheckSettings(const Settings & settings, const Reporter & reporter)
{
  Validate(settings, reporter);
}

Outcome
Execute(const Job & job, const ParallelFor & parallelFor, Reporter & reporter)
{
  const Plan   plan = MakePlan(job, reporter);
  OutputWriter writer(job, plan, reporter);
  const Scene  scene = EstimateScene(job, plan, BuildAnatomy(job, plan, parallelFor, reporter), parallelFor, reporter);
  return WriteOnce(job, scene, job.Held(), writer, parallelFor, reporter);
}

Outcome
ExecuteIn(const Scene & scene, const Job & job, const ParallelFor & parallelFor, Reporter & reporter)
{
  OutputWriter writer(job, scene.plan, reporter);
  // The piece was cut with a halo for any fit, and the one that was found needs less.
  const bool learns = MethodOf(scene.plan.GetRequest().settings).learns;
  return WriteOnce(job,
                   scene,
                   learns ? scene.plan.SamplesFor(writer.output, job.Volumes(), &scene.estimates.fit) : job.Held(),
                   writer,
                   parallelFor,
                   reporter);
}

Estimates
LearnVolumes(const Scene & scene, const Job & job, const ParallelFor & parallelFor, Reporter & reporter)
{
  const VolumeRange range = job.Volumes();
  const ReadVolume  read = ReaderOf(job, scene.plan.GetRequest(), scene.masking, scene.estimates.summaries, reporter);
  Preparer          preparer(scene, job.Held(), range, Reuse::None, parallelFor);
  Estimates         estimates = scene.estimates;
  for (Index volume = range.first; volume < range.first + range.count; ++volume)
  {
    estimates.ofVolumes[volume] = preparer.Learn(volume, read(volume, job.Held(), false), {}, parallelFor);
  }
  return estimates;
}

double
ValueAt(const PreparedVolume & volume, const Point & x)
{
  const VolumeSummary & summary = volume.samples.summary;
  const double          value = summary.range.Held(volume.interpolator->Evaluate(*volume.prepared, x) + summary.offset);
  return std::isnan(value) && volume.samples.Fills(x) ? 0 : value;
}

struct Resampler::Held
{
  Held(Scene made, const Job & job, Reuse how, const ParallelFor & parallelFor)
    : scene(std::move(made))
    , reuse(how)
    , preparer(scene, job.Held(), job.Volumes(), reuse, parallelFor)
    , filler(std::in_place, scene.plan, job.Held(), job.plain)
  {}

  const Scene           scene;
  const Reuse           reuse;
  Preparer              preparer;
  std::optional<Filler> filler; /**< of the latest output */
  std::mutex            mutex;
};

Resampler::Resampler(const Job &         job,
                     bool                forOtherImages,
                     const ParallelFor & parallelFor,
                     Reporter &          reporter,
                     const Anatomy *     anatomy)
{
  const Job  first = WantingImage(job);
  const Plan plan = MakePlan(first, reporter);
  m_Held = std::make_unique<Held>(
    EstimateScene(
      first, plan, anatomy ? *anatomy : BuildAnatomy(first, plan, parallelFor, reporter), parallelFor, reporter),
    job,
    forOtherImages ? Reuse::Grid : Reuse::Volumes,
    parallelFor);
  if (forOtherImages && !m_Held->scene.masking.noiseOf.empty())
  {
    Fail("a variance for each volume holds for that series alone; give one for all volumes, or resample each series "
         "apart");
  }
  m_Held->preparer.InterpolatorFor(0, { job.Wants(UncertaintyOutput), {} }, parallelFor);
}

Resampler::~Resampler() = default;

PreparedVolumes
Resampler::Prepare(const Job & job, const ParallelFor & parallelFor, Reporter & reporter)
{
  const std::lock_guard lock(m_Held->mutex);
  const Scene &         scene = m_Held->scene;
  const Request &       request = scene.plan.GetRequest();
  const Needs           needs = NeedsOf(job, scene.plan, scene.anatomy, reporter);
  const ReadVolume      read = ReaderOf(job, request, scene.masking, scene.estimates.summaries, reporter);
  const double          part =
    MethodOf(request.settings).preparationShare * reporter.Remaining() / static_cast<double>(job.series.volumes);
  PreparedVolumes volumes;
  for (Index done = 0; done < job.series.volumes; done = static_cast<Index>(volumes.size()))
  {
    const auto batch =
      m_Held->preparer.Prepare({ done, job.series.volumes - done }, read, needs, parallelFor, [&](double share) {
        reporter.Advance(part * share);
      });
    volumes.insert(volumes.end(), batch.begin(), batch.end());
  }
  return volumes;
}

Outcome
Resampler::Write(const Job &             job,
                 const PreparedVolumes & prepared,
                 const ParallelFor &     parallelFor,
                 Reporter &              reporter)
{
  const std::lock_guard lock(m_Held->mutex);
  const Scene &         scene = m_Held->scene;
  if (!HaveSameOutput(job.request, m_Held->filler->plan.GetRequest()))
  {
    const Plan plan = scene.plan.WithOutputOf(job.request);
    CheckGrids(plan, reporter);
    m_Held->filler.emplace(plan, job.Held(), job.plain);
  }
  RequireInterpolable(KindsIn(job.fields, job.series.volumes).front(), "the image");
  if (const std::vector<Affine> & motion = scene.plan.GetRequest().motion; !motion.empty())
  {
    RequireMotion(motion, job.series.volumes);
  }
  OutputWriter writer(job, m_Held->filler->plan, reporter);
  return WriteVolumes(job,
                      scene,
                      m_Held->preparer,
                      *m_Held->filler,
                      writer,
                      prepared,
                      m_Held->reuse == Reuse::Grid,
                      parallelFor,
                      reporter);
}

const Anatomy &
Resampler::GetAnatomy() const
{
  return m_Held->scene.anatomy;
}

const DiliQueries &
Resampler::GetDili(const ParallelFor & parallelFor)
{
  return dynamic_cast<const DiliQueries &>(*m_Held->preparer.InterpolatorFor(0, {}, parallelFor));
}

Outcome
Pieces::Make(const Job & job, const ParallelFor & parallelFor, Reporter & reporter)
{
  const Size & whole = job.request.reference.value().size;
  const Box    piece = job.output.value();
  if (!m_Resampler && piece.size == whole)
  {
    return Execute(job, parallelFor, reporter);
  }
  if (!m_Resampler)
  {
    const auto resampler = std::make_shared<Resampler>(job, false, parallelFor, reporter);
    m_Volumes = resampler->Prepare(job, parallelFor, reporter);
    m_Resampler = resampler;
  }
  Outcome outcome = m_Resampler->Write(job, m_Volumes, parallelFor, reporter);
  if (Relative(whole, piece.start) == piece.size)
  {
    *this = {};
  }
  return outcome;
}
} // namespace dii::detail
