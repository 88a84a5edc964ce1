// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/run/run.h"

#include "dii/image/motion.h"
#include "dii/outputs/report.h"
#include "dii/run/delivery.h"
#include "dii/run/resampler.h"

namespace dii::detail
{
namespace
{
/** Returns whether the stamp is as it was. */
bool
Restamp(Stamp & kept, const Stamp & now)
{
  return std::exchange(kept, now) == now && !now.empty();
}

bool
SameMaps(const Settings & a, const Settings & b)
{
  return a.background == b.background && a.guideLevels == b.guideLevels && a.domainScales == b.domainScales &&
         a.groups == b.groups;
}

bool
SameButForTheOutput(const Request & a, const Request & b)
{
  return a.settings == b.settings && a.image == b.image && a.maps == b.maps && a.transform == b.transform &&
         a.domainTransform == b.domainTransform && a.motion == b.motion;
}

/** With what follows from the job's images and outputs. */
Request
Completed(const Job & job)
{
  Request request = job.request;
  if (const MapInputs maps = MapInputsOf(job); !request.maps && !maps.images.empty())
  {
    request.maps = maps.images.front().grid;
  }
  request.settings.judge = request.settings.judge || (job.Wants("report") && UsesMaps(request.settings));
  return request;
}

void
CheckFill(ScalarType type, double fill, Reporter & reporter)
{
  if (IsInteger(type) && !std::isfinite(fill))
  {
    reporter.Misfit(
      Text("an integer ", reporter.Spell("type"), " cannot hold a ", reporter.Spell("fill"), " of ", fill));
  }
}

Progress
ShareOf(double part, Reporter & reporter)
{
  return [part, &reporter](double share) { reporter.Advance(part * share); };
}
} // namespace

class Run::State
{
public:
  void
  MakePlan(const Job & job, Reporter & reporter)
  {
    const Request request = Completed(job);
    if (!SameMaps(request.settings, m_Request.settings))
    {
      m_Domain.reset();
    }
    if (plan && !SameButForTheOutput(request, m_Request))
    {
      StartAgain(reporter);
    }
    if (!request.motion.empty())
    {
      RequireMotion(request.motion, job.series.volumes);
    }
    if (plan && request.reference == m_Request.reference && request.points == m_Request.points)
    {
      return;
    }
    if (!job.isPiece)
    {
      CheckFill(job.type, request.settings.fill, reporter);
      CheckMapInputs(MapInputsOf(job), request.settings, reporter);
    }
    plan = job.isPiece ? Plan(request) : Plan(request, reporter);
    plan->Align(findings ? findings->alignment : Affine());
    m_Request = request;
    if (resampler)
    {
      resampler->ForgetTiles();
    }
  }

  void
  Execute(const Job & job, const ParallelFor & parallelFor, Reporter & reporter)
  {
    Delivery delivery(job, reporter);
    DropWhatIsStale(job, reporter);
    MakePlan(job, reporter);
    if (!m_Masking)
    {
      m_Masking = MaskingOf(job, reporter);
    }
    if (!m_Domain && m_Request.maps && (UsesMaps(m_Request.settings) || delivery.ShowsMaps()))
    {
      LoadDomain(job, parallelFor, reporter);
    }
    const Region      whole{ {}, plan->Output().size };
    const Region      output = job.output.value_or(whole);
    const VolumeRange range = job.volumes.value_or(VolumeRange{ 0, job.series.volumes });
    ImageSink         sink;
    if (job.Wants(MainOutput))
    {
      sink = delivery.Open(MainOutput, { false, true, 0 }, plan->Output().Cropped(output), range.count);
    }
    if (!findings)
    {
      Study(job, parallelFor, reporter);
    }
    if (job.repeated || job.keepsVolumes)
    {
      interpolator = ResamplerFor(job, parallelFor).InterpolatorFor(range.first, parallelFor);
    }
    const auto reaches = [&](int axis) { return output.start[axis] + output.size[axis] == whole.size[axis]; };
    const bool isLast = reaches(0) && reaches(1) && reaches(2);
    m_KeepsVolumes = job.keepsVolumes || (!isLast && !job.seriesStamp.empty());
    RunVolumes(job, range, output, sink, delivery, parallelFor, reporter);
    reporter.Advance(1);
    delivery.Commit();
    if (isLast && !job.repeated && !job.keepsVolumes)
    {
      ForgetResampler();
      m_Domain.reset();
    }
  }

  std::mutex                                             mutex;
  std::optional<Plan>                                    plan;
  std::vector<std::string>                               subdomains;
  std::optional<Findings>                                findings;
  std::optional<Resampler>                               resampler;
  std::shared_ptr<const Interpolator>                    interpolator;
  std::map<Index, std::shared_ptr<const PreparedVolume>> volumes;

private:
  void
  ForgetResampler()
  {
    volumes.clear();
    interpolator.reset();
    resampler.reset();
  }

  /** What was said of the old plan and findings no longer holds, and is said again if it holds of the new. */
  void
  StartAgain(Reporter & reporter)
  {
    ForgetResampler();
    findings.reset();
    plan.reset();
    m_Masking.reset();
    m_Inspected = false;
    reporter.said = {};
  }

  void
  DropWhatIsStale(const Job & job, Reporter & reporter)
  {
    const bool sameSeries = Restamp(m_SeriesStamp, job.seriesStamp);
    bool       sameMaps = true;
    bool       sameMask = true;
    m_Stamps.resize(job.images.size());
    for (std::size_t i = 0; i < m_Stamps.size(); ++i)
    {
      (job.images[i].option == "mask" ? sameMask : sameMaps) &= Restamp(m_Stamps[i], job.images[i].stamp);
    }
    if (findings && (job.findings ? Packed(*job.findings) != Packed(*findings)
                                  : plan->NeedsStudy() && !(sameMaps && sameMask && sameSeries)))
    {
      StartAgain(reporter);
    }
    if (!sameMask)
    {
      m_Masking.reset();
    }
    if (!sameMaps)
    {
      m_Domain.reset();
    }
    if (!sameMaps || (resampler && !(resampler->Samples() == SamplesOf(job))))
    {
      ForgetResampler();
    }
    if (!sameSeries || !sameMask)
    {
      volumes.clear();
    }
  }

  static Region
  SamplesOf(const Job & job)
  {
    return job.samples.value_or(Region{ {}, job.request.image.size });
  }

  void
  LoadDomain(const Job & job, const ParallelFor & parallelFor, Reporter & reporter)
  {
    std::vector<Voxels> owners;
    const MapInputs     inputs = MapInputsOf(job, &owners);
    Reporter            silence;
    const MapStack      maps = job.mapRules ? GatherMaps(inputs, *job.mapRules, m_Request.settings, silence)
                                            : BuildMaps(inputs, m_Request.settings, parallelFor, reporter);
    m_Domain = BuildDomain(maps, parallelFor);
    subdomains = maps.names;
  }

  void
  Study(const Job & job, const ParallelFor & parallelFor, Reporter & reporter)
  {
    // It takes about as long as one volume does.
    const Progress progress = ShareOf(reporter.Remaining() / static_cast<double>(job.series.volumes + 1), reporter);
    findings = job.findings || !plan->NeedsStudy()
                 ? job.findings.value_or(Findings())
                 : StudyImage(*plan, m_Domain, job.series, *m_Masking, parallelFor, progress, reporter);
    plan->Align(findings->alignment);
  }

  Resampler &
  ResamplerFor(const Job & job, const ParallelFor & parallelFor)
  {
    return resampler ? *resampler : resampler.emplace(job, *plan, m_Domain, findings->lesson, parallelFor);
  }

  std::shared_ptr<const PreparedVolume>
  Prepared(const Job & job, Index number, const ParallelFor & parallelFor, const Progress & progress)
  {
    if (volumes.count(number) != 0)
    {
      progress(1);
      return volumes.at(number);
    }
    auto made = ResamplerFor(job, parallelFor)
                  .Prepare(number, job.series.read(number), *m_Masking, m_KeepsVolumes, parallelFor, progress);
    return m_KeepsVolumes ? volumes[number] = made : made;
  }

  /** Warns of what a volume will lose on its way to the main output. */
  void
  Inspect(const Job & job, const PreparedVolume & volume, Reporter & reporter)
  {
    if (!std::exchange(m_Inspected, true) && UsesMaps(m_Request.settings) && !m_Masking->IsSet() &&
        volume.samples.view.size == m_Request.image.size && LooksMasked(volume.samples.view))
    {
      reporter.Warn(Text("the image looks masked; unless its zeros are measured values, leave them out with ",
                         reporter.Spell("missing"),
                         " 0 or ",
                         reporter.Spell("mask")));
    }
    if ((m_Masking->IsSet() ? volume.samples.hasOtherMissing : volume.prepared->hasMissing) && IsInteger(job.type))
    {
      reporter.Warn(
        Text("the input has missing values (NaN), which an integer ", reporter.Spell("type"), " stores as 0"));
    }
  }

  void
  RunVolumes(const Job &         job,
             const VolumeRange & range,
             const Region &      output,
             const ImageSink &   sink,
             Delivery &          delivery,
             const ParallelFor & parallelFor,
             Reporter &          reporter)
  {
    const double each = reporter.Remaining() / static_cast<double>(range.count);
    const double preparing = MethodOf(m_Request.settings).preparationShare;
    for (Index done = 0, count = 1; done < range.count; done += count)
    {
      count = std::min(m_Request.Moves() ? 1 : sink.batch, range.count - done);
      const Index                                        first = range.first + done;
      std::vector<std::shared_ptr<const PreparedVolume>> batch(count);
      const auto                                         prepared = [&](Index i) -> const PreparedVolume & {
        return *(batch[i] ? batch[i]
                                                                  : batch[i] = Prepared(job, first + i, parallelFor, ShareOf(each * preparing, reporter)));
      };
      const auto fill = [&](const std::vector<View> & views) {
        Transfers transfers;
        for (Index i = 0; i < count; ++i)
        {
          transfers.push_back(
            { prepared(i), views[i], job.fills.empty() ? m_Request.settings.fill : job.fills.at(first + i) });
          Inspect(job, prepared(i), reporter);
        }
        const Progress progress = ShareOf(each * (1 - preparing) * static_cast<double>(count), reporter);
        if (!resampler->Fill(first, transfers, output, parallelFor, progress))
        {
          reporter.Warn(Text(
            "some values are beyond the range of the integer ", reporter.Spell("type"), ", and were clamped to it"));
        }
      };
      if (sink.take)
      {
        sink.take(done, count, fill);
      }
      for (Index i = 0; i < count; ++i)
      {
        if (job.keepsVolumes)
        {
          prepared(i);
        }
        delivery.Add({ *plan,
                       *findings,
                       m_Domain,
                       subdomains,
                       reporter.said,
                       parallelFor,
                       SamplesOf(job),
                       first + i,
                       done + i == 0,
                       done + i + 1 == range.count,
                       [&]() -> const PreparedVolume & { return prepared(i); } },
                     range.count);
      }
    }
  }

  Request                       m_Request; /**< that the plan was made from */
  std::vector<Stamp>            m_Stamps;
  Stamp                         m_SeriesStamp;
  std::shared_ptr<const Domain> m_Domain;
  std::optional<Masking>        m_Masking;
  bool                          m_Inspected = false;
  bool                          m_KeepsVolumes = false;
};

Run::Run()
  : m_State(std::make_unique<State>())
{}

Run::Run(Run &&) noexcept = default;

Run &
Run::operator=(Run &&) noexcept = default;

Run::~Run() = default;

Plan
Run::MakePlan(const Job & job, Reporter & reporter)
{
  const std::lock_guard lock(m_State->mutex);
  m_State->MakePlan(job, reporter);
  return GetPlan();
}

void
Run::Execute(const Job & job, const ParallelFor & parallelFor, Reporter & reporter)
{
  const std::lock_guard lock(m_State->mutex);
  m_State->Execute(job, parallelFor, reporter);
}

const Plan &
Run::GetPlan() const
{
  return m_State->plan.value();
}

const Findings &
Run::GetFindings() const
{
  return m_State->findings.value();
}

std::string
Run::Report(const Messages & said) const
{
  return ReportAsJson(GetPlan().GetRequest().settings, GetFindings(), m_State->subdomains, said);
}

const Interpolator &
Run::GetInterpolator() const
{
  return *m_State->interpolator;
}

const PreparedSamples &
Run::Volume(Index volume) const
{
  return *m_State->volumes.at(volume)->prepared;
}
} // namespace dii::detail
