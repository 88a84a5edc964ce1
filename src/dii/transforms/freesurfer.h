#ifndef dii_transforms_freesurfer_h
#define dii_transforms_freesurfer_h

#include "dii/image/grid.h"
#include "dii/transforms/text.h"

namespace dii::detail
{
/** FreeSurfer's .lta. */
struct Lta
{
  Affine              sourceToDestination; /**< in LPS */
  std::optional<Grid> source;
  std::optional<Grid> destination;
};

Lta
ParseLta(const Lines & lines);

/** FreeSurfer's geometry: RAS directions of the axes, and the RAS position of voxel size / 2. */
Grid
FreeSurferGrid(const Size & size, const Point & spacing, const std::array<Point, 3> & directions, const Point & centre);
} // namespace dii::detail

#endif
