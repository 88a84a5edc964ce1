// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/regridding.h"

#include "dii/base/error.h"
#include "dii/image/cell.h"
#include "dii/image/transform.h"

namespace dii::detail
{
std::optional<View>
Reoriented(View view, const Grid & grid, const Grid & target)
{
  constexpr double   tolerance = 0.01; // voxels, anywhere on the grid
  const Affine       toView = grid.ToIndex() * target.toWorld;
  std::array<int, 3> order{};
  Affine             exact = Scaling({});
  for (int axis = 0; axis < 3; ++axis)
  {
    const Point  column = toView.Column(axis);
    const auto * largest =
      std::max_element(column.data(), column.data() + 3, [](double a, double b) { return std::abs(a) < std::abs(b); });
    const auto source = static_cast<int>(largest - column.data());
    order[axis] = source;
    if (grid.size[source] != target.size[axis])
    {
      return std::nullopt;
    }
    exact.matrix[source][axis] = *largest < 0 ? -1 : 1;
    if (*largest < 0)
    {
      view = view.Flipped(source);
      exact.offset[source] = static_cast<double>(grid.size[source] - 1);
    }
  }
  for (int i = 0; i < 3; ++i)
  {
    double drift = std::abs(toView.offset[i] - exact.offset[i]);
    for (int j = 0; j < 3; ++j)
    {
      drift += std::abs(toView.matrix[i][j] - exact.matrix[i][j]) * static_cast<double>(target.size[j] - 1);
    }
    if (!(drift <= tolerance))
    {
      return std::nullopt;
    }
  }
  return Determinant(exact) != 0 ? std::optional(view.Permuted(order)) : std::nullopt;
}

std::shared_ptr<Array<float>>
Regridded(const View & view, const Grid & grid, const Grid & target, bool holdsEdge)
{
  const Affine toView = Snapped(grid.ToIndex() * target.toWorld);
  auto         values = std::make_shared<Array<float>>(Count(target.size));
  float *      out = values->data();
  bool         overlaps = false;
  for (Index z = 0; z < target.size[2]; ++z)
  {
    for (Index y = 0; y < target.size[1]; ++y)
    {
      for (Index x = 0; x < target.size[0]; ++x)
      {
        const Point at = toView(ToPoint({ x, y, z }));
        const bool  isInside = IsInside(at, grid.size);
        overlaps = overlaps || isInside;
        const auto valueAt = [&](const Voxel & index) { return Clip(static_cast<float>(view.At(index))); };
        *out++ = isInside || holdsEdge ? static_cast<float>(InterpolateLinearly(Locate(at, grid.size), valueAt)) : 0;
      }
    }
  }
  if (!overlaps)
  {
    Fail("the maps do not overlap one another");
  }
  return values;
}
} // namespace dii::detail
