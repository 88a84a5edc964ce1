// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_transforms_afni_h
#define dii_transforms_afni_h

#include "dii/image/inversion.h"

#include <algorithm>

namespace dii::detail
{
/** AFNI's programs ignore an image's obliquity: they keep its first voxel in place, and turn its axes onto those of
 * LPS, in the order that is nearest as a whole. This goes from physical space to that one. */
inline Affine
ToAfni(const Grid & grid)
{
  const Point        spacing = grid.Spacing();
  Affine             cardinal;
  double             best = -1;
  std::array<int, 3> order{ 0, 1, 2 };
  do
  {
    Affine candidate = Translation(grid.toWorld.offset) * Scaling({});
    double nearness = 0;
    for (int axis = 0; axis < 3; ++axis)
    {
      const double along = grid.toWorld.matrix[order[axis]][axis];
      candidate.matrix[order[axis]][axis] = std::copysign(spacing[axis], along);
      nearness += std::abs(along) / spacing[axis];
    }
    if (nearness > best + 1e-6) // of two that tie but for rounding, AFNI takes the first
    {
      best = nearness;
      cardinal = candidate;
    }
  } while (std::next_permutation(order.begin(), order.end()));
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
