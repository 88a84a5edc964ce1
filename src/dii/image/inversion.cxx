// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/inversion.h"

#include "dii/image/transform.h"
#include "dii/options/table.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>

namespace dii::detail
{
namespace
{
/** A warp that is dear to apply, interpolated linearly from its values on a grid. Those are computed a brick at a time,
 * when a point first falls in it, so a slice of a large image costs little. It is thread-safe. */
class TabulatedWarp
{
public:
  TabulatedWarp(Transform::Warp warp, const Bounds & box, double spacing, double tolerance = HUGE_VAL);

  /** There is no value beyond the box, or in a brick where the warp bends so much that it would miss the tolerance. */
  std::optional<Point>
  operator()(const Point & x) const;

private:
  struct Brick
  {
    std::atomic<bool>                 isReady{ false };
    std::vector<std::array<float, 3>> nodes; /**< less the first, so that float keeps them precise; or none */
    Point                             first{};
  };

  const Brick &
  BrickAt(const Voxel & place) const;

  Transform::Warp            m_Warp;
  Point                      m_Origin;
  double                     m_Spacing;
  double                     m_Tolerance;
  Size                       m_Size{}; /**< in bricks */
  mutable std::vector<Brick> m_Bricks;
  mutable std::mutex         m_Mutex;
};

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
  const Box    region{ { place[0] * Cells, place[1] * Cells, place[2] * Cells }, { Nodes, Nodes, Nodes } };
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

/** In voxels. */
constexpr double Tolerance = 1e-6;
constexpr double SlopeStep = 1e-3;
constexpr int    MostSteps = 60;
constexpr Index  MostProbes = 16; // along each axis
/** A smaller share of folded probes may lie where nothing is, so the user may let it through. */
constexpr double MostFolded = 0.02;

/** Over a solid grid of this many voxels, the inverse is tabulated at a step of a few of them. */
constexpr Index  FewestTabulated = 250000;
constexpr double TableStep = 3;
/** A correction of this many voxels leaves an error of a few thousandths of one at most. */
constexpr double LastCorrection = 0.05;
constexpr int    MostCorrections = 4;
/** The corrected inverse is tabulated in its turn, and that table serves wherever it errs by no more than this. */
constexpr double FineStep = 1.5;
constexpr double FineTolerance = 0.02;

/** From a small change of `x` to where that point goes. */
Affine
Tangent(const Transform & warp, const Point & x, double step)
{
  Affine tangent = Translation(warp(x));
  for (int j = 0; j < 3; ++j)
  {
    Point near = x;
    near[j] += step;
    const Point change = Difference(warp(near), tangent.offset);
    for (int i = 0; i < 3; ++i)
    {
      tangent.matrix[i][j] = change[i] / step;
    }
  }
  return tangent;
}

/** The point that the warp takes to `y`, or the nearest to that. A slope is kept for as long as it serves. */
Point
Solve(const Transform & warp, Affine back, double voxel, const Point & y)
{
  Point  x = back(y);
  Point  miss = Difference(warp(x), y);
  double length = 1;
  bool   fresh = false;
  for (int step = 0; step < MostSteps && Length(miss) > Tolerance * voxel && length > 0.01; ++step)
  {
    back.offset = {};
    const Point  next = Difference(x, back({ length * miss[0], length * miss[1], length * miss[2] }));
    const Point  nextMiss = Difference(warp(next), y);
    const double ratio = Length(nextMiss) / Length(miss);
    if (ratio < 1)
    {
      x = next;
      miss = nextMiss;
      length = 1;
      fresh = false;
    }
    if (fresh)
    {
      length /= 2;
    }
    else if (!(ratio < 0.1))
    {
      back = Inverse(Tangent(warp, x, SlopeStep * voxel)).value_or(back);
      fresh = true;
    }
  }
  return x;
}

double
Largest(const Point & x)
{
  return std::max({ std::abs(x[0]), std::abs(x[1]), std::abs(x[2]) });
}

/** As Solve, from a table of the inverse. That errs much alike at `y` and at where its answer really goes, so the
 * difference between the two corrects it. There is no result where that does not settle. */
std::optional<Point>
SolveByTable(const Transform & warp, const TabulatedWarp & table, double voxel, const Point & y)
{
  const std::optional<Point> guess = table(y);
  Point                      x = guess.value_or(y);
  for (int step = 0; step < MostCorrections && guess; ++step)
  {
    const Point                reached = warp(x);
    const std::optional<Point> back = table(reached);
    if (!back)
    {
      break;
    }
    const Point excess = Difference(*back, *guess);
    x = Difference(x, excess);
    // Where the warp shrinks space, a correction is larger than the miss, and the table is less to be trusted.
    const double size = Largest(excess) / voxel;
    const double miss = Largest(Difference(reached, y)) / voxel;
    if (std::max(size, miss) < LastCorrection && size * size <= LastCorrection * std::max(miss, Tolerance))
    {
      return x;
    }
  }
  return std::nullopt;
}
} // namespace

Affine
Inverted(const Affine & affine)
{
  const auto inverse = Inverse(affine);
  if (!inverse)
  {
    Fail("the transform is singular, so it has no inverse");
  }
  return *inverse;
}

Transform
Inverted(const Transform & transform, const Grid & where, const Settings & settings, Reporter & reporter)
{
  if (const Affine * affine = transform.AsAffine())
  {
    return Inverted(*affine);
  }
  if (const auto known = transform.KnownInverse())
  {
    return *known;
  }
  const Point  spacing = where.Spacing();
  const double voxel = std::min({ spacing[0], spacing[1], spacing[2] });
  const Size   lattice{ std::min(where.size[0], MostProbes),
                      std::min(where.size[1], MostProbes),
                      std::min(where.size[2], MostProbes) };

  Affine                                mean = Scaling({});
  Point                                 centre{};
  Bounds                                reached = NoBounds;
  std::array<double, 2>                 bySign{};
  std::vector<std::pair<Point, Affine>> probes;
  ForEachVoxel({ {}, lattice }, [&](Index, const Voxel & at) {
    Point index{};
    for (int axis = 0; axis < 3; ++axis)
    {
      index[axis] = (static_cast<double>(at[axis]) + 0.5) * ToPoint(where.size)[axis] / ToPoint(lattice)[axis] - 0.5;
      index[axis] += where.size[axis] > 1 ? 0.1 : 0; // a warp may jump at a node, and that is no fold
    }
    const Point x = where.toWorld(index);
    // A slope that is not finite, or is huge, is where a field ends.
    if (const Affine tangent = Tangent(transform, x, SlopeStep * voxel);
        Length({ Length(tangent.Column(0)), Length(tangent.Column(1)), Length(tangent.Column(2)) }) < 0.1 / SlopeStep)
    {
      probes.emplace_back(x, tangent);
    }
  });
  const auto count = static_cast<double>(probes.size());
  for (const auto & [x, tangent] : probes)
  {
    reached.Include(tangent.offset);
    ++bySign.at(Determinant(tangent) > 0 ? 1 : 0);
    for (int i = 0; i < 3; ++i)
    {
      centre[i] += x[i] / count;
      mean.offset[i] += tangent.offset[i] / count;
      for (int j = 0; j < 3; ++j)
      {
        mean.matrix[i][j] += tangent.matrix[i][j] / count;
      }
    }
  }
  const auto   overall = Inverse(mean * Translation(Difference({}, centre)));
  const double folded = std::min(bySign[0], bySign[1]);
  if (!overall || folded > MostFolded * count)
  {
    Fail("the warp folds space, so it has no inverse; give the inverse that the registration wrote");
  }
  if (folded > 0)
  {
    RefuseUnlessTrusted(
      "the warp folds in a few places, where it has no inverse; give the inverse that the registration wrote",
      settings,
      reporter);
  }
  const auto forwards = [transform](const Point & x) { return transform(x); };
  const auto solve = [transform, overall = *overall, voxel](const Point & y) {
    return Solve(transform, overall, voxel, y);
  };
  if (where.Dimension() < 3 || Count(where.size) < FewestTabulated)
  {
    return Transform(solve, forwards);
  }
  // The probes stop short of the grid's faces, and an image reaches beyond its maps.
  const Point  margin = Scaling({ 0.25, 0.25, 0.25 })(Difference(reached.high, reached.low));
  const Bounds box{ Difference(reached.low, margin), Translation(margin)(reached.high) };
  const auto   coarse = std::make_shared<const TabulatedWarp>(solve, box, TableStep * voxel);
  const auto   corrected = [transform, coarse, solve, voxel](const Point & y) {
    const std::optional<Point> x = SolveByTable(transform, *coarse, voxel, y);
    return x ? *x : solve(y);
  };
  const auto fine = std::make_shared<const TabulatedWarp>(corrected, box, FineStep * voxel, FineTolerance * voxel);
  return Transform(
    [fine, corrected](const Point & y) {
      const std::optional<Point> x = (*fine)(y);
      return x ? *x : corrected(y);
    },
    forwards);
}
} // namespace dii::detail
