// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_transforms_afni_h
#define dii_transforms_afni_h

#include "dii/image/inversion.h"

#include <algorithm>

namespace dii::detail
{
/** AFNI's programs ignore an image's obliquity: they keep its first voxel in place, and turn each axis to the
 * nearest one of LPS. This goes from physical space to that one. */
inline Affine
ToAfni(const Grid & grid)
{
  Affine cardinal = Translation(grid.toWorld.offset) * Scaling({});
  for (int axis = 0; axis < 3; ++axis)
  {
    const Point column = grid.toWorld.Column(axis);
    const auto  nearest =
      std::max_element(column.begin(), column.end(), [](double a, double b) { return std::abs(a) < std::abs(b); });
    cardinal.matrix.at(nearest - column.begin())[axis] = std::copysign(Length(column), *nearest);
  }
  return cardinal * grid.ToIndex();
}

/** An .aff12.1D matrix goes from the base image to the source. */
inline Affine
FromAfniMatrix(const Affine & matrix, const Grid & base, const Grid & source)
{
  return Inverted(ToAfni(source)) * matrix * ToAfni(base);
}
} // namespace dii::detail

#endif
