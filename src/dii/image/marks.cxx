// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/marks.h"

namespace dii::detail
{
namespace
{
/** The marks of GIS rasters and of SRTM. Such a value is far from others that are less than half as far below 0. */
constexpr std::array<double, 2> NegativeMarks{ -9999, -32768 };

/** A huge value is far from others if it is this many times their size. Counts of molecules can be as large as a mark,
 * but then the values below them are large too. */
constexpr double HugeGap = 1e6;

bool
IsOrdinary(double value)
{
  return (std::abs(value) < LeastHugeMark) & (value != 0) & (value != NegativeMarks[0]) &
         (value != NegativeMarks[1]); // NOLINT(readability-implicit-bool-conversion): so that it vectorises
}
} // namespace

void
ValueTally::Add(const double * values, Index count)
{
  Extent ordinary = m_Ordinary;
  Index  usual = 0;
  Index  zeros = 0;
  for (Index i = 0; i < count; ++i)
  {
    const bool isOrdinary = IsOrdinary(values[i]);
    ordinary.Include({ isOrdinary ? values[i] : HUGE_VAL, isOrdinary ? values[i] : -HUGE_VAL });
    usual += isOrdinary ? 1 : 0;
    zeros += values[i] == 0 ? 1 : 0;
  }
  m_Ordinary = ordinary;
  hasZeros = hasZeros || zeros > 0;
  for (Index i = 0; i < count && usual + zeros < count; ++i)
  {
    if (const double value = values[i]; std::isfinite(value) && value != 0 && !IsOrdinary(value))
    {
      const double power = std::copysign(std::ldexp(1.0, std::ilogb(value)), value);
      m_Customary[std::abs(value) < LeastHugeMark ? value : power].Include({ value, value });
    }
  }
}

void
ValueTally::Add(const ValueTally & part)
{
  hasZeros = hasZeros || part.hasZeros;
  m_Ordinary.Include(part.m_Ordinary);
  for (const auto & [key, extent] : part.m_Customary)
  {
    m_Customary[key].Include(extent);
  }
}

ValueTally::Sorted
ValueTally::Sort(bool sought) const
{
  std::vector<Extent> rising;
  rising.reserve(m_Customary.size());
  for (const auto & each : m_Customary)
  {
    rising.push_back(each.second);
  }
  std::sort(
    rising.begin(), rising.end(), [](const Extent & a, const Extent & b) { return a.Magnitude() < b.Magnitude(); });
  Sorted sorted{ {}, m_Ordinary };
  for (const Extent & each : rising)
  {
    // With nothing to be far from, a mark is told by being a single value.
    const Extent & others = sorted.others;
    const bool     isFar = each.Magnitude() < LeastHugeMark
                             ? others.low > each.low / 2
                             : (others.IsEmpty() ? each.low == each.high : each.Magnitude() > HugeGap * others.Magnitude());
    sought && isFar ? sorted.marks.extents.push_back(each) : sorted.others.Include(each);
  }
  return sorted;
}

ValueTally
TallyOf(const View & volume)
{
  ValueTally tally;
  ForEachRowOf(volume, [&](const Voxel &, const Array<double> & row) { tally.Add(row.data(), volume.size[0]); });
  return tally;
}

View
WithoutMarks(const View & volume, const Marks & marks, std::shared_ptr<const void> & owner)
{
  if (marks.extents.empty())
  {
    return volume;
  }
  const auto copy = std::make_shared<Array<double>>(Count(volume.size));
  ForEachRowOf(volume, [&](const Voxel & first, const Array<double> & row) {
    std::replace_copy_if(
      row.begin(),
      row.end(),
      &(*copy)[Ravel(first, volume.size)],
      [&](double value) { return marks.Holds(value); },
      NAN);
  });
  owner = copy;
  return DenseView(copy->data(), volume.size);
}
} // namespace dii::detail
