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
  const auto isOuter = [&](const Voxel & corner, Index cells) {
    Bounds box{ ToPoint(corner), ToPoint({ corner[0] + cells, corner[1] + 1, corner[2] + 1 }) };
    for (int axis = 1; axis < 3; ++axis)
    {
      box.low[axis] -= first(axis) == 0 ? 0.5 : 0;
    }
    return domain.IsOuter(box);
  };
  parallelFor(size[2] - first(2), [&](Index plane) {
    constexpr Index run = 8; // most runs are outer as a whole
    const Index     z = plane + first(2);
    for (Index y = first(1); y < size[1]; ++y)
    {
      for (Index start = -1; start < size[0]; start += run)
      {
        if (!isOuter({ start, y, z }, run))
        {
          for (Index x = start; x < std::min(start + run, size[0]); ++x)
          {
            varying[padding.Offset({ x, y, z })] = isOuter({ x, y, z }, 1) ? 0 : 1;
          }
        }
      }
    }
  });
}
} // namespace dii::detail
