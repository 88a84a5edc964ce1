// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/run/run.h"

#include "dii/image/motion.h"
#include "dii/outputs/report.h"
#include "dii/plan/surfaces.h"
#include "dii/plan/thresholds.h"
#include "dii/run/completion.h"
#include "dii/run/delivery.h"
#include "dii/run/integers.h"
#include "dii/run/regional.h"
#include "dii/run/resampler.h"
#include "dii/study/direction.h"
#include "dii/tiles/conservation.h"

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
         a.groups == b.groups && a.hasRegions == b.hasRegions && a.relativeTo == b.relativeTo;
}

bool
SameButForTheOutput(const Request & a, const Request & b)
{
  return a.settings == b.settings && a.image == b.image && a.maps == b.maps && a.transform == b.transform &&
         a.domainTransform == b.domainTransform && a.motion == b.motion && a.statistic == b.statistic &&
         a.tableOnly == b.tableOnly && a.isField == b.isField && a.toEqualArea == b.toEqualArea && a.kinds == b.kinds;
}

bool
SameOutput(const Request & a, const Request & b)
{
  const auto same = [](const auto & x, const auto & y) { return x == y || (x && y && *x == *y); };
  return a.reference == b.reference && same(a.points, b.points) && same(a.inner, b.inner) && a.subdomain == b.subdomain;
}

/** One call of Execute. */
struct Call
{
  const Job &         job;
  const ParallelFor & parallelFor;
  Reporter &          reporter;
  Delivery            delivery{ job, reporter };
  VolumeRange         range = job.volumes.value_or(VolumeRange{ 0, job.series.volumes });
  Box              samples = job.samples.value_or(Box{ {}, job.request.image.size });
  /** Whether it has the whole image to resample, and has yet to see a value in it. */
  bool mayBeEmpty = !job.isPiece && !job.estimates && job.Wants(MainOutput) && samples.size == job.request.image.size;
  /** Whether no later call will use what this one prepares. */
  bool isOnly = false;
  /** Volumes that were prepared along with an earlier one, and wait for their turn. */
  std::map<Index, std::shared_ptr<const PreparedVolume>>
    ahead = {}; // NOLINT(readability-redundant-member-init): GCC wants it

  Progress
  Share(double part) const
  {
    return [this, part](double share) { reporter.Advance(part * share); };
  }
};
} // namespace

class Run::State
{
public:
  void
  MakePlan(const Job & job, Reporter & reporter)
  {
    m_Origin = OriginOf(job, reporter);
    const Request request = Completed(job, m_Origin.sidecar, reporter);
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
    if (plan && SameOutput(request, m_Request))
    {
      return;
    }
    if (!job.isPiece)
    {
      CheckRegionOptions(job, request, reporter);
      CheckFill(job.type, request.settings.fill, reporter);
      CheckMapInputs(MapInputsOf(job), request.settings, reporter);
    }
    plan = job.isPiece ? Plan(request) : Plan(request, reporter);
    plan->Align(estimates ? estimates->alignment : Affine());
    m_Request = request;
    if (resampler)
    {
      resampler->ForgetTiles();
    }
  }

  void
  Execute(const Job & job, const ParallelFor & parallelFor, Reporter & reporter)
  {
    Call call{ job, parallelFor, reporter };
    DropWhatIsStale(call);
    MakePlan(job, reporter);
    const Box whole{ {}, plan->Output().size };
    const Box output = job.output.value_or(whole);
    if (m_Request.settings.conserve && job.Wants(MainOutput))
    {
      RequireMemory(ConservingBytes * static_cast<double>(Count(plan->WithHalo(output).size)),
                    "conserving an output of size " + Describe(output.size));
    }
    const bool keepsMarks = CheckThresholds(job.fields, job.series.volumes, *plan, reporter);
    if (!m_Masking)
    {
      m_Masking = MaskingOf(job);
    }
    if (!m_Domain && m_Request.maps && (UsesMaps(m_Request.settings) || call.delivery.ShowsMaps()))
    {
      LoadDomain(call);
    }
    m_Subdomain = ChooseSubdomain(*plan, m_Domain.get(), subdomains, reporter);
    if (resampler && resampler->Choose(m_Subdomain))
    {
      volumes.clear();
    }
    ImageSink sink;
    if (job.Wants(MainOutput))
    {
      sink = call.delivery.Open(
        MainOutput, { false, true, 0, keepsMarks }, plan->Output().Cropped(output), call.range.count);
    }
    if (!estimates)
    {
      Study(call);
    }
    if (job.isPiece && job.output && MethodOf(m_Request.settings).learns) // its halo was cut for any fit
    {
      call.samples = plan->SamplesFor(output, call.range, &estimates->fit);
    }
    const auto reaches = [&](int axis) { return output.start[axis] + output.size[axis] == whole.size[axis]; };
    const bool isLast = reaches(0) && reaches(1) && reaches(2);
    call.isOnly = (isLast || job.isPiece) && !job.repeated && !job.keepsVolumes;
    if (job.repeated || job.keepsVolumes)
    {
      interpolator = ResamplerFor(call).InterpolatorFor(call.range.first, parallelFor);
    }
    m_KeepsVolumes = job.keepsVolumes || (!isLast && !job.seriesStamp.empty());
    RunVolumes(call, output, sink);
    reporter.Advance(1);
    call.delivery.Commit();
    if (isLast && !job.repeated && !job.keepsVolumes)
    {
      ForgetResampler();
      m_Domain.reset();
      m_Regional.reset();
    }
  }

  std::shared_ptr<const Domain>
  GetDomain() const
  {
    return m_Domain;
  }

  std::mutex                                             mutex;
  std::optional<Plan>                                    plan;
  std::vector<std::string>                               subdomains;
  std::optional<Estimates>                                estimates;
  RegionTable                                            table;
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

  /** What was said of the old plan and estimates no longer holds, and is said again if it holds of the new. */
  void
  StartAgain(Reporter & reporter)
  {
    ForgetResampler();
    estimates.reset();
    plan.reset();
    m_Masking.reset();
    m_KnowsDirection = false;
    reporter.said = {};
  }

  void
  DropWhatIsStale(const Call & call)
  {
    const Job & job = call.job;
    const bool  sameSeries = Restamp(m_SeriesStamp, job.seriesStamp);
    bool        sameMaps = true;
    bool        sameMask = true;
    m_Stamps.resize(job.images.size());
    for (std::size_t i = 0; i < m_Stamps.size(); ++i)
    {
      (job.images[i].option == "mask" ? sameMask : sameMaps) &= Restamp(m_Stamps[i], job.images[i].stamp);
    }
    if (estimates && (job.estimates ? Packed(*job.estimates) != Packed(*estimates)
                                  : plan->NeedsStudy() && !(sameMaps && sameMask && sameSeries)))
    {
      StartAgain(call.reporter);
    }
    if (!sameMask)
    {
      m_Masking.reset();
    }
    if (!sameMaps)
    {
      m_Domain.reset();
    }
    if (!sameMaps || (resampler && (!(resampler->Samples() == call.samples) || !resampler->ServesAnyOutput() ||
                                    resampler->HasUncertainty() != job.Wants(UncertaintyOutput))))
    {
      ForgetResampler();
    }
    if (!sameSeries || !sameMask)
    {
      volumes.clear();
    }
  }

  void
  LoadDomain(const Call & call)
  {
    ForgetResampler();
    m_Regional.reset();
    std::optional<Regional> regional;
    if (m_Request.settings.hasRegions)
    {
      regional.emplace(call.job, call.reporter);
    }
    std::vector<Voxels> owners;
    const MapInputs     inputs = MapInputsOf(call.job, &owners);
    Reporter            silence;
    const MapStack      maps = call.job.mapRules ? GatherMaps(inputs, *call.job.mapRules, m_Request.settings, silence)
                                                 : BuildMaps(inputs, m_Request.settings, call.parallelFor, call.reporter);
    const auto          domain =
      BuildDomain(maps, m_Request.settings, call.parallelFor, call.job.mapRules ? silence : call.reporter);
    if (regional)
    {
      regional->Divide(call.job, m_Request, domain, call.parallelFor);
    }
    m_Domain = domain;
    m_Regional = std::move(regional);
    subdomains = maps.names;
  }

  void
  Study(const Call & call)
  {
    // It takes about as long as one volume does.
    const Progress progress = call.Share(call.reporter.Remaining() / static_cast<double>(call.job.series.volumes + 1));
    estimates = call.job.estimates || !plan->NeedsStudy() ? call.job.estimates.value_or(Estimates())
                                                        : StudyImage(*plan,
                                                                     m_Domain,
                                                                     m_Regional ? m_Regional->GetParcels() : nullptr,
                                                                     call.job.series.volumes,
                                                                     ReaderFor(call),
                                                                     call.parallelFor,
                                                                     progress,
                                                                     call.reporter);
    plan->Align(estimates->alignment);
    if (m_Regional)
    {
      m_Regional->ForgetDesign();
    }
  }

  Resampler &
  ResamplerFor(const Call & call)
  {
    if (!resampler)
    {
      const auto designFor = [this](Index volume, const ParallelFor & parallelFor) {
        return m_Regional->DesignFor(*plan, *estimates, volume, parallelFor);
      };
      resampler
        .emplace(call.job, *plan, PartsOf(m_Domain), *estimates, designFor, call.samples, !call.isOnly, call.parallelFor)
        .Choose(m_Subdomain);
    }
    return *resampler;
  }

  std::shared_ptr<const PreparedVolume>
  Prepared(Call & call, Index number, const Progress & progress)
  {
    if (volumes.count(number) != 0)
    {
      progress(1);
      return volumes.at(number);
    }
    if (call.ahead.count(number) == 0)
    {
      const Index most = call.range.first + call.range.count - number;
      Index       next = number;
      for (auto & volume : ResamplerFor(call).Prepare(
             number, most, ReaderFor(call), *estimates, m_KeepsVolumes, call.parallelFor, progress))
      {
        call.ahead[next++] = std::move(volume);
      }
    }
    auto made = std::move(call.ahead.extract(number).mapped());
    return m_KeepsVolumes ? volumes[number] = made : made;
  }

  /** A volume is summarised here, unless a run of the whole has done that. */
  ReadVolume
  ReaderFor(const Call & call) const
  {
    return [this, &call](Index volume, const Box & part, bool own) {
      const Box  held = call.job.samples.value_or(Box{ {}, m_Request.image.size });
      const Masking masking = m_Masking->For(volume);
      View          view = call.job.series.read(volume);
      RequireSize("volume", view, held.size);
      if (Count(part.size) > Count(held.size))
      {
        Fail("learning from the image needs all of it in memory");
      }
      const VolumeSummary summary = estimates && estimates->summaries.count(volume) != 0
                                      ? estimates->summaries.at(volume)
                                      : SummaryOf(call.job, m_Request.settings, view, masking, call.reporter);
      view.data = view.Address(Relative(part.start, held.start));
      view.size = part.size;
      return MaskedVolume(view, part.start, masking, summary, own);
    };
  }

  /** The first volume of a dynamic scan may show no anatomy, so the last is looked at too. */
  void
  CheckDirection(const Call & call, Index volume, const View & samples)
  {
    const bool isLast = volume + 1 == call.job.series.volumes;
    if (!m_KnowsDirection && (volume == 0 || isLast) && UsesMaps(m_Request.settings) && !call.job.isPiece &&
        samples.size == m_Request.image.size)
    {
      RefuseIfBackwards(*plan, PartsOf(m_Domain), volume, samples, call.parallelFor, call.reporter);
      m_KnowsDirection = isLast;
    }
  }

  void
  AddRows(const Call & call, Index volume, const MaskedVolume & masked, const std::pair<double, double> & time)
  {
    const auto design = m_Regional->DesignFor(*plan, *estimates, volume, call.parallelFor);
    for (RegionRow & row : m_Regional->Rows(*design, masked, subdomains, call.parallelFor, call.reporter))
    {
      row.volume = volume;
      std::tie(row.frameStart, row.frameDuration) = time;
      table.push_back(std::move(row));
    }
  }

  /** The volumes that are prepared together also share their weights, if their outputs are small enough to hold. */
  Index
  FilledTogether(const Call & call, const Box & output)
  {
    constexpr Index mostVoxels = 16'000'000;
    const Index     count = ResamplerFor(call).InterpolatorFor(call.range.first, call.parallelFor)->BatchSize();
    return count * Count(output.size) <= mostVoxels ? count : 1;
  }

  void
  RunVolumes(Call & call, const Box & output, const ImageSink & sink)
  {
    const VolumeRange & range = call.range;
    const double        each = call.reporter.Remaining() / static_cast<double>(range.count);
    const double        preparing = MethodOf(m_Request.settings).preparationShare;
    const bool          hasTable = call.job.Wants(TableOutput);
    const auto          times =
      FrameTimes(hasTable ? m_Origin.sidecar : Sidecar(), call.job.series.volumes, m_Request.settings, call.reporter);
    const Index together = m_Request.Varies() || !sink.take ? 1 : std::max(sink.batch, FilledTogether(call, output));
    table.clear();
    for (Index done = 0, count = 1; done < range.count; done += count)
    {
      count = std::min(together, range.count - done);
      const Index                                        first = range.first + done;
      std::vector<std::shared_ptr<const PreparedVolume>> batch(count);
      const auto                                         prepared = [&](Index i) -> const PreparedVolume & {
        return *(batch[i] ? batch[i] : batch[i] = Prepared(call, first + i, call.Share(each * preparing)));
      };
      const auto fill = [&](const std::vector<View> & views) {
        Transfers transfers;
        for (Index i = 0; i < count; ++i)
        {
          transfers.push_back(
            { prepared(i), views[i], call.job.fills.empty() ? m_Request.settings.fill : call.job.fills.at(first + i) });
          call.mayBeEmpty = call.mayBeEmpty && prepared(i).samples.summary.values.Magnitude() == 0;
          CheckDirection(call, first + i, prepared(i).samples.view);
        }
        const Progress progress = call.Share(each * (1 - preparing) * static_cast<double>(count));
        resampler->Fill(first, transfers, output, call.parallelFor, progress, call.reporter);
      };
      if (sink.take)
      {
        sink.take(done, count, fill);
      }
      for (Index i = 0; i < count; ++i)
      {
        if (call.job.keepsVolumes)
        {
          prepared(i);
        }
        if (call.job.learnsVolumes)
        {
          estimates->ofVolumes[first + i] = ResamplerFor(call).Learn(
            first + i, ReaderFor(call)(first + i, call.samples, false).view, *estimates, call.parallelFor);
        }
        if (hasTable && m_Request.tableOnly)
        {
          const MaskedVolume masked = ReaderFor(call)(first + i, call.samples, false);
          CheckDirection(call, first + i, masked.view);
          AddRows(call, first + i, masked, times[first + i]);
          call.reporter.Advance(each);
        }
        else if (hasTable)
        {
          AddRows(call, first + i, prepared(i).samples, times[first + i]);
        }
        if (call.mayBeEmpty && done + i + 1 == range.count)
        {
          call.reporter.Warn("the image is empty: every sample is 0 or missing");
        }
        call.delivery.Add({ *plan,
                            *estimates,
                            m_Domain,
                            subdomains,
                            call.reporter.said,
                            call.parallelFor,
                            m_Origin,
                            table,
                            call.samples,
                            output,
                            first + i,
                            done + i == 0,
                            done + i + 1 == range.count,
                            call.job.Wants(UncertaintyOutput),
                            !m_Request.tableOnly,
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
  std::optional<Regional>       m_Regional;
  Origin                        m_Origin;
  std::optional<int>            m_Subdomain;
  bool                          m_KnowsDirection = false;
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

const Estimates &
Run::GetFindings() const
{
  return m_State->estimates.value();
}

std::shared_ptr<const Domain>
Run::GetDomain() const
{
  const std::lock_guard lock(m_State->mutex);
  return m_State->GetDomain();
}

const RegionTable &
Run::GetTable() const
{
  return m_State->table;
}

std::string
Run::Report(const Messages & said) const
{
  return ReportAsJson(GetPlan().GetRequest(), GetFindings(), m_State->subdomains, said);
}

const Interpolator &
Run::GetInterpolator() const
{
  return *m_State->interpolator;
}

const PreparedVolume &
Run::Volume(Index volume) const
{
  return *m_State->volumes.at(volume);
}
} // namespace dii::detail
