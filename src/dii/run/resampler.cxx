// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/run/resampler.h"

#include "dii/domain/fractions.h"
#include "dii/tiles/tile_runner.h"
#include "dii/image/motion.h"
#include "dii/study/study.h"

#include <deque>

namespace dii::detail
{
namespace
{
/** Sixteen floats fill a cache line of an image whose components lie side by side. */
constexpr Index InterleavedBatch = 16;

void
RequireSize(const char * subject, const View & view, const Region & prepared)
{
  if (view.size != prepared.size)
  {
    Fail("the ", subject, " is ", Describe(view.size), ", but the geometry was prepared for ", Describe(prepared.size));
  }
}
} // namespace

void
CheckFill(ScalarType type, double fill, Reporter & reporter)
{
  if (IsInteger(type) && !std::isfinite(fill))
  {
    reporter.Misfit(
      Text("an integer ", reporter.Spell("type"), " cannot hold a ", reporter.Spell("fill"), " of ", fill));
  }
}

Resampler::Resampler(Plan plan, std::shared_ptr<const Domain> domain, Mode mode, const std::optional<Region> & samples)
  : m_Plan(std::move(plan))
  , m_Domain(std::move(domain))
  , m_Mode(mode)
  , m_Samples(samples.value_or(Region{ {}, m_Plan.GetRequest().image.size }))
{}

Resampler::~Resampler() = default;

int
Resampler::Subdomains() const
{
  return m_Domain ? m_Domain->Count() : 1;
}

const Findings &
Resampler::Study(const VolumeSource & source, const ParallelFor & parallelFor, Reporter & reporter)
{
  const std::lock_guard lock(m_Mutex);
  if (!m_Findings && m_Plan.NeedsStudy())
  {
    // It takes about as long as one volume does.
    const double part = reporter.Remaining() / static_cast<double>(m_Plan.GetRequest().volumes + 1);
    Adopt(StudyImage(
            m_Plan, m_Domain, source, parallelFor, [&](double share) { reporter.Advance(part * share); }, reporter),
          parallelFor);
  }
  else if (!m_Findings)
  {
    Adopt({}, parallelFor);
  }
  return *m_Findings;
}

void
Resampler::Adopt(const Findings & findings, const ParallelFor & parallelFor)
{
  const std::lock_guard lock(m_Mutex);
  const double          softness = findings.lesson.softness;
  m_Softened = softness > 0 ? std::make_shared<Domain>(*m_Domain, softness, parallelFor) : m_Domain;
  m_Plan.Align(findings.alignment);
  m_Findings = findings;
}

void
Resampler::WriteFractions(Index volume, const std::vector<View> & fractions, const ParallelFor & parallelFor) const
{
  const Size &    size = m_Samples.size;
  const Fractions found =
    SampleDomain(m_Plan.Place(m_Domain, volume, m_Samples.start), size, Sampling::Mean, parallelFor);
  for (std::size_t j = 0; j < found.size(); ++j)
  {
    RequireSize("image of fractions", fractions.at(j), m_Samples);
    ForEachVoxel({ {}, { 1, size[1], size[2] } },
                 [&](Index row, const Voxel & first) { fractions[j].Write(first, size[0], &found[j][row * size[0]]); });
  }
}

void
Resampler::WriteSubdomainValues(Index                     volume,
                                const View &              samples,
                                const std::vector<View> & values,
                                const ParallelFor &       parallelFor)
{
  InterpolatorFor(volume, parallelFor)->SubdomainValues(Masked(samples).view, values, parallelFor);
}

MaskedVolume
Resampler::Masked(const View & samples) const
{
  return { samples, m_Plan.GetRequest().masking, m_Samples.start, m_Plan.GetRequest().image.size };
}

void
Resampler::MoveTo(Index volume, bool repeated, const ParallelFor & parallelFor)
{
  const Request &  request = m_Plan.GetRequest();
  Reporter         silence;
  const Findings & findings =
    Study([](Index) -> View { throw std::logic_error("the image has not been studied"); }, parallelFor, silence);
  if (!m_Interpolator || (volume != m_Volume && request.Moves()))
  {
    m_Runner.reset();
    m_Interpolator.reset();
    m_Interpolator = MethodOf(request.settings)
                       .Prepare({ request.settings,
                                  m_Plan.GridOf(volume).Cropped(m_Samples),
                                  m_Plan.Place(m_Softened, volume, m_Samples.start),
                                  findings.lesson,
                                  !request.Moves() && (repeated || m_Mode == Mode::Repeated) },
                                parallelFor);
    m_Volume = volume;
  }
}

std::shared_ptr<const Interpolator>
Resampler::InterpolatorFor(Index volume, const ParallelFor & parallelFor)
{
  const std::lock_guard lock(m_Mutex);
  MoveTo(volume, m_Plan.GetRequest().volumes > 1, parallelFor);
  return m_Interpolator;
}

void
Resampler::Run(const std::vector<Transfer> & transfers,
               const ParallelFor &           parallelFor,
               Reporter &                    reporter,
               const Portion &               portion)
{
  const std::lock_guard lock(m_Mutex);
  const Region          output = portion.output.value_or(Region{ {}, m_Plan.Output().size });
  const auto            count = static_cast<Index>(transfers.size());
  const Index           inAll = std::max(portion.volumesInAll, count);
  const Request &       request = m_Plan.GetRequest();
  const bool            moves = request.Moves();
  if (moves)
  {
    RequireMotion(request.motion, inAll);
  }
  for (const Transfer & transfer : transfers)
  {
    RequireSize("volume", transfer.input, m_Samples);
    RequireSize("output", transfer.output, output);
    CheckFill(transfer.output.type, transfer.fill, reporter);
  }

  if (count > 0 && !std::exchange(m_Inspected, true) && UsesMaps(request.settings) && !request.masking.IsSet() &&
      m_Samples.size == request.image.size && LooksMasked(transfers[0].input))
  {
    reporter.Warn(Text("the image looks masked; unless its zeros are measured values, leave them out with ",
                       reporter.Spell("missing"),
                       " 0 or ",
                       reporter.Spell("mask")));
  }
  Study([&](Index volume) { return transfers.at(volume).input; }, parallelFor, reporter);

  const double each = reporter.Remaining() / static_cast<double>(inAll - portion.firstVolume);
  const double preparing = MethodOf(m_Plan.GetRequest().settings).preparationShare;
  for (Index first = 0, batch = 1; first < count; first += batch)
  {
    const View & lead = transfers[first].output;
    batch = !moves && std::abs(lead.stride[0]) > BytesOf(lead.type) ? std::min(InterleavedBatch, count - first) : 1;
    MoveTo(portion.firstVolume + first, inAll > 1, parallelFor);
    if (!m_Runner || !(m_Runner->Output() == output))
    {
      m_Runner = std::make_unique<TileRunner>(*m_Interpolator,
                                              m_Samples.size,
                                              m_Plan.ToSamples(m_Volume, m_Samples.start),
                                              output,
                                              m_Mode != Mode::Plain,
                                              parallelFor);
    }
    if (!moves && (m_Mode == Mode::Repeated || inAll > batch))
    {
      m_Runner->KeepWeights();
    }

    PreparedVolumes          volumes;
    std::deque<MaskedVolume> masked;
    for (Index i = first; i < first + batch; ++i)
    {
      masked.push_back(Masked(transfers[i].input));
      volumes.push_back(m_Interpolator->Prepare(
        masked.back().view, parallelFor, [&](double share) { reporter.Advance(each * preparing * share); }));
      if ((request.masking.IsSet() ? masked.back().hasOtherMissing : volumes.back()->hasMissing) &&
          IsInteger(transfers[i].output.type))
      {
        reporter.Warn(
          Text("the input has missing values (NaN), which an integer ", reporter.Spell("type"), " stores as 0"));
      }
    }
    const double part = each * (1 - preparing) * static_cast<double>(batch);
    for (Index i = 0; i < batch && request.masking.IsSet(); ++i)
    {
      volumes[i]->masked = &masked[i];
    }
    if (!m_Runner->Run(volumes, &transfers[first], parallelFor, [&](double share) { reporter.Advance(part * share); }))
    {
      reporter.Warn(
        Text("some values are beyond the range of the integer ", reporter.Spell("type"), ", and were clamped to it"));
    }
  }
}
} // namespace dii::detail
