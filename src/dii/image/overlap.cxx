// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/overlap.h"

#include <algorithm>
#include <cmath>

namespace dii::detail
{
namespace
{
/** Calls `visit` with evenly spread continuous indices of a grid. */
template <typename TVisit>
void
VisitEvenly(const Size & size, const TVisit & visit)
{
  constexpr Index most = 16; // 4096 points give a share to within a few percent
  const Size      count{ std::min(size[0], most), std::min(size[1], most), std::min(size[2], most) };
  for (Index i = 0; i < Count(count); ++i)
  {
    Point x = ToPoint(Unravel(i, count));
    for (int axis = 0; axis < 3; ++axis)
    {
      x[axis] = (x[axis] + 0.5) * static_cast<double>(size[axis]) / static_cast<double>(count[axis]) - 0.5;
    }
    visit(x);
  }
}

Bounds
Extent(const Size & size)
{
  return { { -0.5, -0.5, -0.5 }, Translation({ -0.5, -0.5, -0.5 })(ToPoint(size)) };
}

bool
Intersect(const Bounds & a, const Bounds & b)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    if (!(a.low[axis] < b.high[axis] && b.low[axis] < a.high[axis]))
    {
      return false;
    }
  }
  return true;
}
} // namespace

double
Coverage(const Size & from, const Transform & transform, const Size & to)
{
  double inside = 0;
  double all = 0;
  VisitEvenly(from, [&](const Point & x) {
    inside += IsInside(transform(x), to) ? 1 : 0;
    ++all;
  });
  return inside / all;
}

bool
MayOverlap(const Size & from, const Transform & transform, const Size & to)
{
  if (const Affine * affine = transform.AsAffine())
  {
    const auto inverse = Inverse(*affine);
    return Intersect(MapBounds(*affine, Extent(from)), Extent(to)) &&
           (!inverse || Intersect(MapBounds(*inverse, Extent(to)), Extent(from)));
  }
  Bounds box = NoBounds;
  VisitEvenly(from, [&](const Point & x) { box.Include(transform(x)); });
  return Intersect(box, Extent(to));
}
} // namespace dii::detail
