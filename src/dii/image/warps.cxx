// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/warps.h"

#include "dii/base/error.h"
#include "dii/image/cell.h"
#include "dii/image/spline.h"

#include <algorithm>
#include <numeric>

namespace dii::detail
{
Transform
DisplacementTransform(const std::vector<View> & components, const Grid & grid)
{
  return Transform([components, size = grid.size, toIndex = grid.ToIndex()](const Point & x) {
    Point moved = x;
    if (const Point at = toIndex(x); IsInside(at, size))
    {
      const Cell cell = Locate(at, size);
      for (std::size_t axis = 0; axis < components.size(); ++axis)
      {
        moved[axis] += InterpolateLinearly(cell, [&](const Voxel & index) { return components[axis].At(index); });
      }
    }
    return moved;
  });
}

Transform
BSplineTransform(const std::vector<View> & components, const Grid & grid)
{
  return Transform([components, size = grid.size, toIndex = grid.ToIndex()](const Point & x) {
    const Point                          at = toIndex(x);
    Box                                  support{ {}, { 1, 1, 1 } };
    std::array<std::array<double, 4>, 3> weights{ { { 1 }, { 1 }, { 1 } } };
    for (std::size_t axis = 0; axis < components.size(); ++axis)
    {
      // ANTs puts the mesh's limit on the image's outer voxels, which a header's rounding moves to either side.
      if (constexpr double slack = 1e-4;
          !(at[axis] >= 1 - slack && at[axis] <= static_cast<double>(size[axis] - 2) + slack))
      {
        return x;
      }
      const Index k = std::min(std::max<Index>(static_cast<Index>(at[axis]), 1), size[axis] - 3);
      support.start[axis] = k - 1;
      support.size[axis] = 4;
      weights[axis] = CubicWeights(at[axis] - static_cast<double>(k));
    }
    Point moved = x;
    ForEachVoxel({ {}, { 1, support.size[1], support.size[2] } }, [&](Index, const Voxel & row) {
      for (std::size_t axis = 0; axis < components.size(); ++axis)
      {
        std::array<double, 4> values{};
        components[axis].Read(
          { support.start[0], support.start[1] + row[1], support.start[2] + row[2] }, 4, values.data());
        moved[axis] += weights[1][row[1]] * weights[2][row[2]] *
                       std::inner_product(values.begin(), values.end(), weights[0].begin(), 0.0);
      }
    });
    return moved;
  });
}

Transform
RectilinearTransform(Knots from, Knots to)
{
  const auto paired = [](const std::vector<double> & a, const std::vector<double> & b) {
    return a.size() == b.size() && std::adjacent_find(a.begin(), a.end(), std::greater_equal<>()) == a.end();
  };
  if (from.size() > 3 || !std::equal(from.begin(), from.end(), to.begin(), to.end(), paired))
  {
    Fail("knots must rise along each of at most 3 axes, and each needs a counterpart");
  }
  return Transform([from = std::move(from), to = std::move(to)](Point x) {
    for (std::size_t axis = 0; axis < from.size(); ++axis)
    {
      const std::vector<double> & a = from[axis];
      const std::vector<double> & b = to[axis];
      if (a.size() > 1)
      {
        // Most axes are nearly even, so a guess usually spares the search.
        const auto   last = static_cast<Index>(a.size()) - 2;
        const double guess = (x[axis] - a.front()) / (a.back() - a.front()) * static_cast<double>(last + 1);
        Index        k = guess > 0 ? static_cast<Index>(std::min(guess, static_cast<double>(last))) : 0;
        if (!(a[k] <= x[axis] && x[axis] < a[k + 1]))
        {
          k = std::upper_bound(a.begin() + 1, a.end() - 1, x[axis]) - a.begin() - 1;
        }
        x[axis] = b[k] + (x[axis] - a[k]) / (a[k + 1] - a[k]) * (b[k + 1] - b[k]);
      }
    }
    return x;
  });
}
} // namespace dii::detail
