// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/domain_cells.h"

#include <algorithm>

namespace dii::detail
{
DomainCells::DomainCells(const Size & samples, PlacedDomain placed, const ParallelFor & parallelFor)
  : padding(samples)
  , domain(std::move(placed))
{
  varying.assign(padding.count, 0);
  const Size & size = padding.size;
  // Cells run from -1, for the rim. Along an axis with no margin, one entry stands for the whole voxel.
  const auto first = [&](int axis) -> Index { return padding.stride[axis] > 0 ? -1 : 0; };
  parallelFor(size[2] - first(2), [&](Index plane) {
    const Index z = plane + first(2);
    for (Index y = first(1); y < size[1]; ++y)
    {
      Bounds cell{ ToPoint({ -1, y, z }), ToPoint({ 0, y + 1, z + 1 }) };
      for (int axis = 1; axis < 3; ++axis)
      {
        cell.low[axis] -= first(axis) == 0 ? 0.5 : 0;
      }
      const Span span = domain.VaryingAlongRow(cell, size[0] + 1);
      std::fill_n(varying.begin() + padding.Offset({ span.first - 1, y, z }), span.last + 1 - span.first, 1);
    }
  });
}
} // namespace dii::detail
