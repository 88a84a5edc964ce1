#ifndef dii_transforms_fsl_h
#define dii_transforms_fsl_h

#include "dii/image/grid.h"

namespace dii::detail
{
/** From physical space to FSL's: voxel indices times the voxel size, with the first axis reversed in
 * right-handed images. */
inline Affine
ToFsl(const Grid & grid)
{
  const Affine reversed = Translation({ static_cast<double>(grid.size[0] - 1), 0, 0 }) * Scaling({ -1, 1, 1 });
  return Scaling(grid.Spacing()) * (Determinant(grid.toWorld) > 0 ? reversed : Affine{}) * grid.ToIndex();
}
} // namespace dii::detail

#endif
