// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_transforms_fsl_h
#define dii_transforms_fsl_h

#include "dii/image/inversion.h"
#include "dii/transforms/source.h"

namespace dii::detail
{
/** From physical space to FSL's: voxel indices times the voxel size, with the first axis reversed in
 * right-handed images. */
inline Affine
ToFsl(const Frame & frame)
{
  const Grid & grid = frame.grid;
  const Affine reversed = Translation({ static_cast<double>(grid.size[0] - 1), 0, 0 }) * Scaling({ -1, 1, 1 });
  return Scaling(frame.voxelSize) * (Determinant(grid.toWorld) > 0 ? reversed : Affine{}) * grid.ToIndex();
}

/** A matrix of flirt or mcflirt goes from the moving image to the fixed one. This goes the other way, in LPS. */
inline Affine
FromFslMatrix(const Affine & matrix, const Frame & fixed, const Frame & moving)
{
  return Inverted(ToFsl(moving)) * Inverted(matrix) * ToFsl(fixed);
}
} // namespace dii::detail

#endif
