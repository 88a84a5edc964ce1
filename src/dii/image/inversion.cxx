// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/inversion.h"

#include <algorithm>

namespace dii::detail
{
namespace
{
/** In voxels. */
constexpr double Tolerance = 1e-6;
constexpr double SlopeStep = 1e-3;
constexpr int    MostSteps = 60;
constexpr Index  MostProbes = 16; // along each axis
constexpr double MostFolded = 0.02;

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
Inverted(const Transform & transform, const Grid & where, Reporter & reporter)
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
  std::array<double, 2>                 bySign{};
  std::vector<std::pair<Point, Affine>> probes;
  ForEachVoxel({ {}, lattice }, [&](Index, const Voxel & at) {
    Point index{};
    for (int axis = 0; axis < 3; ++axis)
    {
      index[axis] = (static_cast<double>(at[axis]) + 0.5) * ToPoint(where.size)[axis] / ToPoint(lattice)[axis] - 0.5;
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
    reporter.Warn("the warp folds in a few places, where its inverse is not exact");
  }
  return Transform(
    [transform, overall = *overall, voxel](const Point & y) { return Solve(transform, overall, voxel, y); },
    [transform](const Point & x) { return transform(x); });
}
} // namespace dii::detail
