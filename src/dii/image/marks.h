// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_marks_h
#define dii_image_marks_h

// Many formats mark a voxel that has no data by a value, and do not always say so in their header.

#include "dii/base/memory.h"
#include "dii/base/packing.h"
#include "dii/image/view.h"

#include <algorithm>
#include <cmath>
#include <memory>

namespace dii::detail
{
/** The least and the greatest of some values. */
struct Extent
{
  void
  Include(const Extent & other)
  {
    low = std::min(low, other.low);
    high = std::max(high, other.high);
  }

  bool
  IsEmpty() const
  {
    return low > high;
  }

  double
  Magnitude() const
  {
    return IsEmpty() ? 0 : std::max(-low, high);
  }

  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  DII_MEMBERS(low, high)
};

/** The values that stand for no data in one volume. */
struct Marks
{
  bool
  Holds(double value) const
  {
    return std::any_of(
      extents.begin(), extents.end(), [value](const Extent & each) { return value >= each.low && value <= each.high; });
  }

  std::vector<Extent> extents;

  DII_MEMBERS(extents)
};

/** The extent of a volume's finite values, with those that may be marks kept apart until all have been seen. */
class ValueTally
{
public:
  void
  Add(const double * values, Index count);

  /** That of another part of the volume. */
  void
  Add(const ValueTally & part);

  struct Sorted
  {
    Marks  marks;
    Extent others; /**< of what is neither a mark nor 0 */
  };

  /** The marks are those customary values that lie far from all others. If they are not `sought`, there are none. */
  Sorted
  Sort(bool sought = true) const;

  bool hasZeros = false;

  DII_MEMBERS(hasZeros, m_Ordinary, m_Customary)

private:
  Extent m_Ordinary;
  /** By the mark, or for huge values by their power of 2. */
  std::map<double, Extent> m_Customary;
};

/** Climate models mark missing values with 1e20, NetCDF with 1e37, and others with the largest float. */
constexpr double LeastHugeMark = 1e19;

ValueTally
TallyOf(const View & volume);

/** The volume with NaN for its marks. That is a copy, which the `owner` then holds, only if there are any. */
View
WithoutMarks(const View & volume, const Marks & marks, std::shared_ptr<const void> & owner);

/** Calls visit(first, values) for each row of a volume. The values are its own to change. */
template <typename TVisit>
void
ForEachRowOf(const View & volume, const TVisit & visit)
{
  Array<double> row(volume.size[0]);
  ForEachVoxel({ {}, { 1, volume.size[1], volume.size[2] } }, [&](Index, const Voxel & first) {
    volume.Read(first, volume.size[0], row.data());
    visit(first, row);
  });
}
} // namespace dii::detail

#endif
