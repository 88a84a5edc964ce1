// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/nearest.h"

#include "dii/base/widened.h"

#include <algorithm>
#include <cmath>

namespace dii::detail
{
void
SpreadToNearest(const Size &           size,
                const Point &          spacing,
                double                 reach,
                Array<std::uint16_t> & numbers,
                const ParallelFor &    parallelFor)
{
  // Squared distances add over the axes, so the nearest can be sought along one axis at a time. A voxel's candidate is
  // one integer, with the squared distance above the number, so that the least is the nearest.
  constexpr std::int32_t unit = 1 << 16;
  constexpr std::int32_t farthest = 4096; // the square of the reach
  constexpr std::int32_t none = 2 * farthest * unit;
  Array<std::int32_t>    best(numbers.size());
  Array<std::int32_t>    before(numbers.size());
  std::transform(
    numbers.begin(), numbers.end(), best.begin(), [&](std::int32_t number) { return number != 0 ? number : none; });
  for (int axis = 0; axis < 3; ++axis)
  {
    best.swap(before);
    const auto steps = static_cast<Index>(std::min(reach / spacing[axis] + 1e-3, static_cast<double>(size[axis] - 1)));
    parallelFor(size[2], [&](Index z) {
      Widened([&] {
        for (Index y = 0; y < size[1]; ++y)
        {
          std::int32_t * __restrict to = &best[Ravel({ 0, y, z }, size)];
          std::fill_n(to, size[0], none);
          for (Index step = -steps; step <= steps; ++step)
          {
            Voxel row{ 0, y, z };
            row[axis] += step;
            if (row[1] < 0 || row[1] >= size[1] || row[2] < 0 || row[2] >= size[2])
            {
              continue;
            }
            const double         distance = static_cast<double>(step) * spacing[axis] / reach;
            const std::int32_t   cost = unit * static_cast<std::int32_t>(farthest * distance * distance);
            const Index          shift = row[0];
            const std::int32_t * from = &before[Ravel({ 0, row[1], row[2] }, size)];
            for (Index x = std::max<Index>(-shift, 0), end = size[0] - std::max<Index>(shift, 0); x < end; ++x)
            {
              to[x] = std::min(to[x], from[x + shift] + cost);
            }
          }
        }
      });
    });
  }
  std::transform(best.begin(), best.end(), numbers.begin(), [&](std::int32_t found) {
    return static_cast<std::uint16_t>(found / unit <= farthest ? found % unit : 0);
  });
}
} // namespace dii::detail
