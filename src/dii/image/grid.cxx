// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/grid.h"

#include "dii/base/error.h"

#include <algorithm>
#include <cmath>

namespace dii::detail
{
Affine
Grid::ToIndex() const
{
  const auto inverse = Inverse(toWorld);
  if (!inverse)
  {
    Fail("the voxel-to-world matrix of the ", Describe(size), " grid is singular or not finite");
  }
  return *inverse;
}

Point
Grid::Spacing() const
{
  return { Length(toWorld.Column(0)), Length(toWorld.Column(1)), Length(toWorld.Column(2)) };
}

Grid
WithFlatAxesCompleted(Grid grid)
{
  Affine &   affine = grid.toWorld;
  const auto isMissing = [&](int axis) { return grid.size[axis] == 1 && Length(affine.Column(axis)) == 0; };
  if (isMissing(1))
  {
    affine.matrix[affine.matrix[0][0] != 0 || affine.matrix[2][0] != 0 ? 1 : 0][1] = 1;
  }
  if (isMissing(2))
  {
    const Point normal = Cross(affine.Column(0), affine.Column(1));
    for (int i = 0; i < 3; ++i)
    {
      affine.matrix[i][2] = normal[i] / Length(normal);
    }
  }
  return grid;
}

double
MeanVoxelSize(const Grid & samples)
{
  double product = 1;
  for (int axis = 0; axis < 3; ++axis)
  {
    product *= samples.size[axis] > 1 ? samples.Spacing()[axis] : 1;
  }
  return std::pow(product, 1.0 / std::max(samples.Dimension(), 1));
}

Point
ForEachAxis(const std::vector<double> & given, const Grid & grid, const char * subject)
{
  if (given.size() != 1 && given.size() != 3 && !(given.size() == 2 && grid.size[2] == 1))
  {
    Fail(subject, " has ", given.size(), " numbers; give one, or one for each dimension");
  }
  return { given.front(), given[given.size() > 1 ? 1 : 0], given.back() };
}

Grid
WithSpacing(const Grid & grid, const std::vector<double> & given)
{
  const Point spacing = ForEachAxis(given, grid, "the spacing");
  Grid        result = grid;
  Affine      toOld;
  double      voxels = 1;
  for (int axis = 0; axis < 3; ++axis)
  {
    if (!(spacing[axis] > 0) || !std::isfinite(spacing[axis]))
    {
      Fail("the spacing must be above 0, not ", spacing[axis]);
    }
    if (grid.size[axis] == 1)
    {
      continue;
    }
    const double ratio = spacing[axis] / grid.Spacing()[axis];
    const double length = std::max(1.0, std::round(static_cast<double>(grid.size[axis]) / ratio));
    voxels *= length;
    if (voxels > 0x1p56) // beyond this, a count of bytes would overflow
    {
      Fail("with a spacing of ", spacing[axis], " the output does not fit in memory");
    }
    result.size[axis] = static_cast<Index>(length);
    toOld.matrix[axis][axis] = ratio;
    toOld.offset[axis] = (ratio - 1) / 2;
  }
  result.toWorld = grid.toWorld * toOld;
  return result;
}
} // namespace dii::detail
