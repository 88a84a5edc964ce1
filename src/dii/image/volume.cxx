// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/volume.h"

#include "dii/image/cell.h"
#include "dii/image/marks.h"
#include "dii/options/table.h"

#include <algorithm>

namespace dii::detail
{
namespace
{
/** Values that span less than this share of their size lose over 1e-5 of that span to float. */
constexpr double NarrowSpan = 0.01;

/** Values from 0 to 1 are taken for probabilities if they reach certainty, but for this much. */
constexpr double NearlyCertain = 0.99;

/** Never a value that float would round, unless there is no other, so that float samples stay exact. */
double
OffsetOf(const Extent & values)
{
  const double span = values.high - values.low;
  if (!(span > 0 && span < NarrowSpan * values.Magnitude()))
  {
    return 0;
  }
  const double middle = values.low + span / 2;
  const double rounded = static_cast<float>(middle);
  return rounded >= values.low && rounded <= values.high ? rounded : middle;
}

/** The user's bounds. Where there is none, a volume keeps its sign, and a probability stays one. */
ValueRange
RangeOf(const Extent & values, const Settings & settings, bool isField)
{
  ValueRange range(settings);
  const bool isProbability = values.low >= 0 && values.high <= 1 && values.high >= NearlyCertain;
  if (!UsesMaps(settings) || values.IsEmpty())
  {
    return range;
  }
  if (!settings.minimum && range.high >= 0 && (isField ? values.low == 0 || isProbability : values.low >= 0))
  {
    range.low = 0;
  }
  // Undoing a blur raises the peaks, and a scan may have been scaled to a peak of 1.
  if (!settings.maximum && range.low <= 1 && isProbability && !HasPointSpread(settings))
  {
    range.high = 1;
  }
  return range;
}
} // namespace

std::shared_ptr<const std::vector<std::uint8_t>>
OutsideMask(const std::vector<View> & mask, const Grid & maskGrid, const Grid & image)
{
  if (mask.size() != 1)
  {
    Fail("a mask must have one volume, not ", mask.size());
  }
  const Marks  marks = TallyOf(mask[0]).Sort().marks;
  const Affine toMask = maskGrid.ToIndex() * image.toWorld;
  auto         outside = std::make_shared<std::vector<std::uint8_t>>(Count(image.size));
  ForEachVoxel({ {}, image.size }, [&](Index i, const Voxel & at) {
    const Point  x = toMask(ToPoint(at));
    const double value = IsInside(x, maskGrid.size) ? mask[0].At(Nearest(Locate(x, maskGrid.size))) : 0;
    (*outside)[i] = std::abs(value) > 0 && !marks.Holds(value) ? 0 : 1;
  });
  return outside;
}

void
Masking::LeaveOut(const View & samples, const Voxel & first, Array<double> & row, std::uint8_t * flags) const
{
  // A value that a file holds in float, or as a scaled integer, is seldom just what the user types.
  const double marked = value.value_or(0);
  const double slack = IsInteger(samples.type) && samples.slope != 1
                         ? std::abs(samples.slope) / 2
                         : (samples.type == ScalarType::Float32 && std::isfinite(marked) ? 1e-7 * std::abs(marked) : 0);
  const Index  start = Ravel(Relative(first, region.start), region.size);
  for (Index x = 0; x < samples.size[0] && IsSet(); ++x)
  {
    const bool isMarked =
      value && (std::isfinite(marked) ? std::abs(row[x] - marked) <= slack : !std::isfinite(row[x]));
    if (isMarked || (outside && (*outside)[start + x] != 0) || (noise && !((*noise)[start + x] > 0)))
    {
      row[x] = NAN;
      if (flags)
      {
        flags[x] = 1;
      }
    }
  }
}

bool
IsEmpty(const View & image)
{
  // It starts in the middle, where a head is.
  const Index   rows = image.size[1] * image.size[2];
  const Index   middle = image.size[2] / 2 * image.size[1] + image.size[1] / 2;
  Array<double> row(image.size[0]);
  for (Index r = middle; r < middle + rows; ++r)
  {
    image.Read({ 0, r % image.size[1], r % rows / image.size[1] }, image.size[0], row.data());
    if (std::any_of(row.begin(), row.end(), [](double value) { return std::isfinite(value) && value != 0; }))
    {
      return false;
    }
  }
  return true;
}

VolumeTally::VolumeTally(const View & samples, const Voxel & first, const Masking & masking, const ValueRange & bounds)
{
  ForEachRowOf(samples, [&](const Voxel & at, Array<double> & row) {
    const Voxel start{ first[0], first[1] + at[1], first[2] + at[2] };
    masking.LeaveOut(samples, start, row, nullptr);
    values.Add(row.data(), samples.size[0]);
    zeros.Add(start, row);
    for (Index x = 0; x < samples.size[0] && bounds.IsSet(); ++x)
    {
      if (const double value = row[x]; std::isfinite(value) && value != 0)
      {
        ++valid;
        beyondBounds += std::abs(bounds.Held(value) - value) > 1e-6 * std::abs(value) ? 1 : 0; // more than rounding
      }
    }
  });
}

void
VolumeTally::Add(const VolumeTally & part)
{
  values.Add(part.values);
  zeros.Add(part.zeros);
  valid += part.valid;
  beyondBounds += part.beyondBounds;
}

VolumeSummary
Summarise(const VolumeTally & tally, const Box & whole, const Settings & settings, bool isField, Reporter & reporter)
{
  const bool        seeks = UsesMaps(settings) && !settings.missingNone;
  const std::string otherwise = Text("; ", reporter.Spell("missing-none"), " keeps them");
  auto [marks, values] = tally.values.Sort(seeks);
  VolumeSummary summary;
  for (const Extent & mark : marks.extents)
  {
    reporter.Note(Text("samples of ", mark.low, " stand for no data, and are left out", otherwise));
  }
  summary.marks = std::move(marks);
  bool hasZeros = tally.values.hasZeros;
  if (hasZeros && seeks && !isField && !values.IsEmpty())
  {
    ZeroTally::Sorted zeros = tally.zeros.Sort(whole);
    summary.mask = std::move(zeros.mask);
    hasZeros = zeros.hasOthers;
  }
  if (!summary.mask.empty())
  {
    reporter.Note("the zeros around the image are taken for its mask, and are left out" + otherwise);
  }
  if (hasZeros)
  {
    values.Include({ 0, 0 });
  }
  summary.values = values;
  summary.offset = OffsetOf(values);
  summary.range = RangeOf(values, settings, isField);
  return summary;
}

MaskedVolume::MaskedVolume(const View &    samples,
                           const Voxel &   first,
                           const Masking & masking,
                           VolumeSummary   found,
                           bool            own)
  : view(samples)
  , summary(std::move(found))
{
  const bool leavesOut = masking.IsSet() || !summary.mask.empty() || !summary.marks.extents.empty();
  if (!leavesOut && summary.offset == 0 && !own)
  {
    return;
  }
  const Size & size = samples.size;
  const bool   isFloat = samples.type == ScalarType::Float32 && samples.slope == 1 && samples.intercept == 0;
  isFloat ? m_Floats.resize(Count(size)) : m_Values.resize(Count(size));
  view = isFloat ? DenseView(m_Floats.data(), size) : DenseView(m_Values.data(), size);
  leftOut.resize(leavesOut ? Count(size) : 0);
  for (const auto & [start, length] : summary.mask)
  {
    const Voxel at = Relative(start, first);
    const Index low = std::max<Index>(at[0], 0);
    const Index high = std::min(at[0] + length, size[0]);
    if (low < high && IsInside(ToPoint({ low, at[1], at[2] }), size))
    {
      std::fill_n(&leftOut[Ravel({ low, at[1], at[2] }, size)], high - low, 1);
    }
  }
  ForEachRowOf(samples, [&](const Voxel & at, Array<double> & row) {
    if (leavesOut)
    {
      std::uint8_t * const isOut = &leftOut[Ravel(at, size)];
      masking.LeaveOut(samples, { first[0], first[1] + at[1], first[2] + at[2] }, row, isOut);
      for (Index x = 0; x < size[0]; ++x)
      {
        isOut[x] = isOut[x] != 0 || summary.marks.Holds(row[x]) ? 1 : 0;
        hasOtherMissing = hasOtherMissing || (isOut[x] == 0 && !std::isfinite(row[x]));
        row[x] = isOut[x] != 0 ? NAN : row[x];
      }
    }
    std::transform(
      row.begin(), row.end(), row.begin(), [offset = summary.offset](double value) { return value - offset; });
    view.Write(at, size[0], row.data());
  });
}

bool
MaskedVolume::Fills(const Point & x) const
{
  return !leftOut.empty() && (!hasOtherMissing || leftOut[Ravel(Nearest(Locate(x, view.size)), view.size)] != 0);
}
} // namespace dii::detail
