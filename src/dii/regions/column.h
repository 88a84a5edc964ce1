// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_column_h
#define dii_regions_column_h

#include "dii/base/host.h"
#include "dii/base/memory.h"
#include "dii/base/widened.h"
#include "dii/image/geometry.h"

#include <algorithm>

namespace dii::detail
{
/** An image that is 0 outside a box of the samples. */
struct Column
{
  Column() = default;

  explicit Column(const Box & region, float value = 0)
    : box(region)
    , values(Count(region.size), value)
  {}

  Index
  Offset(const Voxel & sample) const
  {
    return Ravel(Relative(sample, box.start), box.size);
  }

  Box          box;
  Array<float> values;
};

/** Its size is 0 along an axis where they have nothing in common. */
inline Box
CommonPart(const Box & a, const Box & b)
{
  Box common;
  for (int axis = 0; axis < 3; ++axis)
  {
    common.start[axis] = std::max(a.start[axis], b.start[axis]);
    common.size[axis] =
      std::max<Index>(std::min(a.start[axis] + a.size[axis], b.start[axis] + b.size[axis]) - common.start[axis], 0);
  }
  return common;
}

inline Box
Grown(const Box & box, const Size & margin)
{
  return { Relative(box.start, margin),
           { box.size[0] + 2 * margin[0], box.size[1] + 2 * margin[1], box.size[2] + 2 * margin[2] } };
}

/** Calls visit(rowOfA, rowOfB, length) for the rows that both boxes hold. */
template <typename TFirst, typename TVisit>
void
ForCommonRows(TFirst & a, const Column & b, const TVisit & visit)
{
  if (const Box common = CommonPart(a.box, b.box); Count(common.size) > 0)
  {
    Widened([&] {
      ForEachVoxel({ common.start, { 1, common.size[1], common.size[2] } }, [&](Index, const Voxel & first) {
        visit(&a.values[a.Offset(first)], &b.values[b.Offset(first)], common.size[0]);
      });
    });
  }
}

/** The sum of the products, in double: normal equations square the condition of their matrix. */
double
Dot(const Column & a, const Column & b);

/** to += factor * from */
void
AddMultiple(Column & to, double factor, const Column & from);

/** Where `by` has values, `column` is multiplied by them. */
void
Multiply(Column & column, const Column & by);
} // namespace dii::detail

#endif
