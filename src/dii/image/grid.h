// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_grid_h
#define dii_image_grid_h

#include "dii/image/geometry.h"

#include <vector>

namespace dii::detail
{
/** Voxels in space. Any shear is allowed. */
struct Grid
{
  Size   size{ 1, 1, 1 };
  Affine toWorld;

  /** Throws if the geometry is singular. */
  Affine
  ToIndex() const;

  Point
  Spacing() const;

  /** The number of axes that are longer than 1. */
  int
  Dimension() const
  {
    return (size[0] > 1) + (size[1] > 1) + (size[2] > 1);
  }

  bool
  operator==(const Grid & other) const
  {
    return size == other.size && toWorld == other.toWorld;
  }

  Grid
  Cropped(const Box & region) const
  {
    return { region.size, toWorld * Translation(ToPoint(region.start)) };
  }
};

/** 2D files may leave the direction of their third axis as 0. This makes it a unit normal. */
Grid
WithFlatAxesCompleted(Grid grid);

/** From physical space to FSL's: voxel indices times the voxel size, with the first axis reversed in right-handed
 * images. */
inline Affine
ToFsl(const Grid & grid, const Point & voxelSize)
{
  const Affine reversed = Translation({ static_cast<double>(grid.size[0] - 1), 0, 0 }) * Scaling({ -1, 1, 1 });
  return Scaling(voxelSize) * (Determinant(grid.toWorld) > 0 ? reversed : Affine{}) * grid.ToIndex();
}

/** The geometric mean of the voxel size, over the axes longer than 1. */
double
MeanVoxelSize(const Grid & samples);

/** From one number, or one for each axis. */
Point
ForEachAxis(const std::vector<double> & given, const Grid & grid, const char * subject);

/** The grid with the given voxel size, one number or one for each axis, that covers `grid` from the same
 * corner. Axes of length 1 stay. */
Grid
WithSpacing(const Grid & grid, const std::vector<double> & given);
} // namespace dii::detail

#endif
