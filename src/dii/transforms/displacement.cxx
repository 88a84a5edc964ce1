// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/transforms/displacement.h"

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
    Box                               support{ {}, { 1, 1, 1 } };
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
} // namespace dii::detail
