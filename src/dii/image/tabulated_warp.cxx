// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/tabulated_warp.h"

#include <algorithm>

namespace dii::detail
{
namespace
{
/** Along each axis of a brick. */
constexpr Index Cells = 8;
constexpr Index Nodes = Cells + 1;
/** Along each axis. It bounds the memory of a box that a wild warp has blown up. */
constexpr double MostBricks = 64;

/** Along each axis, linear interpolation errs by an eighth of the second difference. */
bool
IsWithin(double tolerance, const std::vector<std::array<float, 3>> & nodes)
{
  const Size stride{ 1, Nodes, Nodes * Nodes };
  bool       isWithin = true;
  ForEachVoxel({ {}, { Nodes, Nodes, Nodes } }, [&](Index i, const Voxel & at) {
    Point error{};
    for (int axis = 0; axis < 3; ++axis)
    {
      const Index middle = i + (std::clamp<Index>(at[axis], 1, Cells - 1) - at[axis]) * stride[axis];
      for (int c = 0; c < 3; ++c)
      {
        error[c] +=
          std::abs(nodes[middle - stride[axis]][c] - 2 * nodes[middle][c] + nodes[middle + stride[axis]][c]) / 8;
      }
    }
    isWithin = isWithin && !(Length(error) > tolerance);
  });
  return isWithin;
}
} // namespace

TabulatedWarp::TabulatedWarp(Transform::Warp warp, const Bounds & box, double spacing, double tolerance)
  : m_Warp(std::move(warp))
  , m_Origin(box.low)
  , m_Spacing(spacing)
  , m_Tolerance(tolerance)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    const double bricks = std::ceil((box.high[axis] - box.low[axis]) / spacing / Cells);
    m_Size[axis] = std::lround(std::fmin(std::fmax(bricks, 0), MostBricks));
  }
  m_Bricks = std::vector<Brick>(Count(m_Size));
}

const TabulatedWarp::Brick &
TabulatedWarp::BrickAt(const Voxel & place) const
{
  Brick & brick = m_Bricks[Ravel(place, m_Size)];
  if (brick.isReady.load(std::memory_order_acquire))
  {
    return brick;
  }
  // The warp may be a host's function that takes locks of its own, so it runs outside this one.
  const Affine toWorld = Translation(m_Origin) * Scaling({ m_Spacing, m_Spacing, m_Spacing });
  const Box region{ { place[0] * Cells, place[1] * Cells, place[2] * Cells }, { Nodes, Nodes, Nodes } };
  const Point  first = m_Warp(toWorld(ToPoint(region.start)));
  std::vector<std::array<float, 3>> nodes(Count(region.size));
  ForEachVoxel(region, [&](Index i, const Voxel & at) {
    const Point value = Difference(m_Warp(toWorld(ToPoint(at))), first);
    nodes[i] = { static_cast<float>(value[0]), static_cast<float>(value[1]), static_cast<float>(value[2]) };
  });
  if (!IsWithin(m_Tolerance, nodes))
  {
    nodes = decltype(nodes)();
  }
  if (const std::lock_guard lock(m_Mutex); !brick.isReady)
  {
    brick.nodes = std::move(nodes);
    brick.first = first;
    brick.isReady.store(true, std::memory_order_release);
  }
  return brick;
}

std::optional<Point>
TabulatedWarp::operator()(const Point & x) const
{
  Voxel                cell{};
  std::array<float, 3> t{};
  for (int axis = 0; axis < 3; ++axis)
  {
    const double at = (x[axis] - m_Origin[axis]) / m_Spacing;
    if (!(at >= 0 && at < static_cast<double>(m_Size[axis] * Cells)))
    {
      return std::nullopt;
    }
    cell[axis] = static_cast<Index>(at);
    t[axis] = static_cast<float>(at - static_cast<double>(cell[axis]));
  }
  const Brick & brick = BrickAt({ cell[0] / Cells, cell[1] / Cells, cell[2] / Cells });
  if (brick.nodes.empty())
  {
    return std::nullopt;
  }
  const auto * corner =
    &brick.nodes[Ravel({ cell[0] % Cells, cell[1] % Cells, cell[2] % Cells }, { Nodes, Nodes, Nodes })];
  const auto mix = [](float low, float high, float weight) { return low + weight * (high - low); };
  Point      value = brick.first;
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto inRow = [&](Index at) { return mix(corner[at][axis], corner[at + 1][axis], t[0]); };
    const auto inPlane = [&](Index at) { return mix(inRow(at), inRow(at + Nodes), t[1]); };
    value[axis] += mix(inPlane(0), inPlane(Nodes * Nodes), t[2]);
  }
  return value;
}
} // namespace dii::detail
