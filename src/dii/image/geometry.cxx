#include "dii/image/geometry.h"

#include "dii/base/error.h"

#include <algorithm>
#include <cmath>

namespace dii::detail
{
namespace
{
double
Length(const Point & v)
{
  return std::hypot(v[0], v[1], v[2]);
}

double
Cofactor(const Affine & a, int i, int j)
{
  const auto & m = a.matrix;
  return m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
         m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
}

std::optional<Affine>
OnEighths(Affine affine)
{
  // Eighths cover voxel sizes such as 2.5 and 3.125 mm on 1 mm maps. The tolerances are about ten
  // times the rounding of a float direction and of a float origin 250 voxels away.
  const auto snap = [](double & value, double tolerance) {
    const double before = value;
    value = std::round(value * 8) / 8;
    return std::abs(value - before) <= tolerance;
  };
  for (int i = 0; i < 3; ++i)
  {
    auto & row = affine.matrix[i];
    if (!(snap(row[0], 2e-6) && snap(row[1], 2e-6) && snap(row[2], 2e-6) && snap(affine.offset[i], 2.5e-4)))
    {
      return std::nullopt;
    }
  }
  return affine;
}
} // namespace

std::string
Describe(const Size & size)
{
  return Text(size[0], 'x', size[1], 'x', size[2]);
}

Affine
operator*(const Affine & outer, const Affine & inner)
{
  Affine product;
  for (int i = 0; i < 3; ++i)
  {
    for (int j = 0; j < 3; ++j)
    {
      const Point & row = outer.matrix[i];
      product.matrix[i][j] = row[0] * inner.matrix[0][j] + row[1] * inner.matrix[1][j] + row[2] * inner.matrix[2][j];
    }
  }
  product.offset = outer(inner.offset);
  return product;
}

Affine
Translation(const Point & by)
{
  Affine affine;
  affine.offset = by;
  return affine;
}

Affine
Scaling(const Point & by)
{
  Affine affine;
  for (int i = 0; i < 3; ++i)
  {
    affine.matrix[i][i] = by[i];
  }
  return affine;
}

double
Determinant(const Affine & affine)
{
  const Point & row = affine.matrix[0];
  return row[0] * Cofactor(affine, 0, 0) + row[1] * Cofactor(affine, 0, 1) + row[2] * Cofactor(affine, 0, 2);
}

std::optional<Affine>
Inverse(const Affine & affine)
{
  const double determinant = Determinant(affine);
  const double largest = Length(affine.Column(0)) * Length(affine.Column(1)) * Length(affine.Column(2));
  if (!(std::abs(determinant) > 1e-9 * largest) ||
      !std::isfinite(determinant + affine.offset[0] + affine.offset[1] + affine.offset[2]))
  {
    return std::nullopt;
  }
  Affine inverse;
  for (int i = 0; i < 3; ++i)
  {
    for (int j = 0; j < 3; ++j)
    {
      inverse.matrix[j][i] = Cofactor(affine, i, j) / determinant;
    }
  }
  inverse.offset = inverse({ -affine.offset[0], -affine.offset[1], -affine.offset[2] });
  return inverse;
}

Affine
ProbeAffine(const std::function<Point(const Point &)> & function)
{
  // A long step keeps the rounding of the offset out of the matrix.
  constexpr double step = 1024;
  Affine           affine = Translation(function({}));
  for (int j = 0; j < 3; ++j)
  {
    Point along{};
    along[j] = step;
    const Point image = function(along);
    for (int i = 0; i < 3; ++i)
    {
      affine.matrix[i][j] = (image[i] - affine.offset[i]) / step;
    }
  }
  return affine;
}

Affine
Snapped(const Affine & indexMap)
{
  if (const auto exact = OnEighths(indexMap))
  {
    return *exact;
  }
  const auto inverse = Inverse(indexMap);
  const auto exactInverse = inverse ? OnEighths(*inverse) : std::nullopt;
  return exactInverse ? Inverse(*exactInverse).value_or(indexMap) : indexMap;
}

Transform
Snapped(const Transform & indexTransform)
{
  const Affine * affine = indexTransform.AsAffine();
  return affine ? Transform(Snapped(*affine)) : indexTransform;
}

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
    const Point normal{ Cofactor(affine, 0, 2), Cofactor(affine, 1, 2), Cofactor(affine, 2, 2) };
    for (int i = 0; i < 3; ++i)
    {
      affine.matrix[i][2] = normal[i] / Length(normal);
    }
  }
  return grid;
}

Grid
WithSpacing(const Grid & grid, const std::vector<double> & given)
{
  if (given.size() != 1 && given.size() != 3 && !(given.size() == 2 && grid.size[2] == 1))
  {
    Fail("the spacing has ", given.size(), " numbers; give one, or one for each dimension");
  }
  const Point spacing{ given.front(), given[given.size() > 1 ? 1 : 0], given.back() };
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
    if (voxels > 0x1p56)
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

Transform
Transform::Then(const Transform & next) const
{
  if (!m_Warp && !next.m_Warp)
  {
    return next.m_Affine * m_Affine;
  }
  return Transform([first = *this, next](const Point & x) { return next(first(x)); });
}

Transform
IndexTransform(const Grid & from, const Transform & world, const Grid & to)
{
  return Transform(from.toWorld).Then(world).Then(to.ToIndex());
}

Bounds
MapBounds(const Affine & affine, const Bounds & box)
{
  Bounds image{ affine.offset, affine.offset };
  for (int i = 0; i < 3; ++i)
  {
    for (int j = 0; j < 3; ++j)
    {
      const double a = affine.matrix[i][j] * box.low[j];
      const double b = affine.matrix[i][j] * box.high[j];
      image.low[i] += std::min(a, b);
      image.high[i] += std::max(a, b);
    }
  }
  return image;
}
} // namespace dii::detail
