// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/transform.h"

#include <cmath>

namespace dii::detail
{
namespace
{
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

bool
Transform::IsAligned() const
{
  const auto & m = m_Affine.matrix;
  return !m_Warp && Length({ m[0][1], m[1][2], m[2][0] }) + Length({ m[0][2], m[1][0], m[2][1] }) < 1e-14;
}

Transform
Transform::Then(const Transform & next) const
{
  if (!m_Warp && !next.m_Warp)
  {
    return next.m_Affine * m_Affine;
  }
  const auto both = [](const Transform & first, const Transform & second) -> Warp {
    return [first, second](const Point & x) { return second(first(x)); };
  };
  const auto back = KnownInverse();
  const auto nextBack = next.KnownInverse();
  return Transform(both(*this, next), back && nextBack ? both(*nextBack, *back) : Warp());
}

std::optional<Transform>
Transform::KnownInverse() const
{
  if (m_Warp)
  {
    return m_Inverse ? std::optional(Transform(m_Inverse, *m_Warp)) : std::nullopt;
  }
  return Inverse(m_Affine);
}

Transform
IndexTransform(const Grid & from, const Transform & world, const Grid & to)
{
  return Transform(from.toWorld).Then(world).Then(to.ToIndex());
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
FromFunction(const Transform::Warp & function, bool claimsLinear)
{
  if (!claimsLinear)
  {
    return Transform(function);
  }
  // A long step keeps the rounding of the offset out of the matrix.
  constexpr double step = 1024;
  Affine           affine = Translation(function({}));
  double           magnitude = Length(affine.offset);
  for (int j = 0; j < 3; ++j)
  {
    Point along{};
    along[j] = step;
    const Point image = function(along);
    magnitude += Length(image);
    for (int i = 0; i < 3; ++i)
    {
      affine.matrix[i][j] = (image[i] - affine.offset[i]) / step;
    }
  }
  // Toolkits call some transforms linear that are not, so try points that lie on no axis and in no pattern.
  // The tolerance is ten times the rounding of a transform that works in float.
  for (const Point & x : { Point{ 17, -29, 41 }, Point{ -173, 131, 89 } })
  {

    if (!(Length(Difference(function(x), affine(x))) <= 1e-6 * magnitude))
    {
      return Transform(function);
    }
  }
  return affine;
}
} // namespace dii::detail
