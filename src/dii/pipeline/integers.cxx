// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/pipeline/integers.h"

#include "dii/pipeline/stages.h"

namespace dii::detail
{
namespace
{
/** At the corner of a bright cube, a cubic spline overshoots by 0.36 of the step. */
constexpr double MostRinging = 0.4;

/** The values that round to one of an integer type's. */
Extent
RoomIn(ScalarType type)
{
  const double count = std::exp2(8 * static_cast<double>(BytesOf(type)));
  const bool   isSigned =
    type == ScalarType::Int8 || type == ScalarType::Int16 || type == ScalarType::Int32 || type == ScalarType::Int64;
  const double least = isSigned ? -count / 2 : 0;
  return { least - 0.5, least + count - 0.5 };
}

bool
Holds(ScalarType type, double low, double high)
{
  return !IsInteger(type) || (low >= RoomIn(type).low && high <= RoomIn(type).high);
}
} // namespace

void
CheckFill(ScalarType type, double fill, const Reporter & reporter)
{
  if (!Holds(type, fill, fill))
  {
    Fail("this integer type cannot hold a ", reporter.Spell("fill"), " of ", fill);
  }
}

std::pair<double, double>
ScalingFor(const Job & job)
{
  Reporter        silence;
  const Masking   masking = MaskingOf(job);
  const Estimates none;
  const auto      read = ReaderOf(job, job.request, masking, none.summaries, silence);
  Extent          samples;
  for (Index volume = 0; volume < job.series.volumes; ++volume)
  {
    samples.Include(read(volume, job.Held(), false).summary.values);
  }
  const ValueRange bounds(job.request.settings);
  if (samples.IsEmpty() || Holds(job.type, bounds.Held(samples.low), bounds.Held(samples.high)))
  {
    return { 1, 0 };
  }
  // Undoing a blur or a mixture may well double a value, so there is room for the samples' range again on either side.
  const double fill = job.request.settings.fill;
  Extent       needed{ bounds.Held(2 * samples.low - samples.high), bounds.Held(2 * samples.high - samples.low) };
  needed.Include({ fill, fill });
  // A header's floats hold a power of two exactly, and the fill value stays a whole number of steps from the intercept.
  const Extent room = RoomIn(job.type);
  for (int power = 0; power < std::numeric_limits<float>::max_exponent; ++power)
  {
    const double slope = std::exp2(power);
    const double least = std::ceil((needed.high - fill) / slope - room.high + 1);
    const double most = std::floor((needed.low - fill) / slope - room.low - 1);
    if (least <= most)
    {
      return { slope, fill + slope * std::clamp(0.0, least, most) };
    }
  }
  return { 1, 0 };
}

Transfers
WithTolerances(Transfers transfers, const Settings & settings)
{
  for (Transfer & transfer : transfers)
  {
    const View & output = transfer.output;
    if (!IsInteger(output.type))
    {
      continue;
    }
    const Extent & samples = transfer.volume.samples.summary.values;
    // Samples that reach the end of the type were clamped there themselves, and a plain spline only ever rings.
    const auto tolerated = [&](double sign, double end, double sample) {
      const double limit = output.slope * end + output.intercept;
      const double spare = sign * (limit - sample);
      if (spare < 0)
      {
        return limit;
      }
      const double ringing =
        spare < output.slope || !UsesMaps(settings) ? HUGE_VAL : MostRinging * (samples.high - samples.low);
      return ringing > spare ? sample + sign * ringing : limit;
    };
    transfer.lowest = tolerated(-1, RoomIn(output.type).low, samples.low);
    transfer.highest = tolerated(1, RoomIn(output.type).high, samples.high);
  }
  return transfers;
}

void
RefuseLoss(const Transfers & transfers, const Reporter & reporter)
{
  for (const Transfer & transfer : transfers)
  {
    const MaskedVolume & samples = transfer.volume.samples;
    const bool hasMissing = samples.leftOut.empty() ? transfer.volume.prepared->hasMissing : samples.hasOtherMissing;
    if (std::isnan(transfer.fill) || (hasMissing && !transfer.Marks()))
    {
      Fail("an integer type cannot hold missing values (NaN); choose a float, or mark them with a ",
           reporter.Spell("fill"),
           " other than 0. To store them as 0, give nan to ",
           reporter.Spell("missing"));
    }
  }
  Fail("some values are beyond the range of the integer type; choose a wider one or a float, or clamp them with ",
       reporter.Spell("minimum"),
       " and ",
       reporter.Spell("maximum"));
}
} // namespace dii::detail
