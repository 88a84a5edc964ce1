// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/geometry.h"

#include "dii/base/error.h"

#include <algorithm>
#include <cmath>

namespace dii::detail
{
namespace
{
double
Cofactor(const Affine & a, int i, int j)
{
  const auto & m = a.matrix;
  return m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
         m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
}

} // namespace

double
Length(const Point & vector)
{
  return std::hypot(vector[0], vector[1], vector[2]);
}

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
  // The determinant is `largest` if the axes are at right angles. Under 1e-9 of that, they are in one plane.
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
