#include "dii/transforms/displacement.h"

#include "dii/image/cell.h"

namespace dii::detail
{
Transform
DisplacementTransform(const std::vector<View> & components, const Grid & grid)
{
  return Transform([components, size = grid.size, toIndex = grid.ToIndex()](const Point & x) {
    Point moved = x;
    if (const Point at = toIndex(x); IsInside(at, size))
    {
      const Cell cell = Locate(at, size);
      for (std::size_t axis = 0; axis < components.size(); ++axis)
      {
        moved[axis] += InterpolateLinearly(cell, [&](const Voxel & index) { return components[axis].At(index); });
      }
    }
    return moved;
  });
}
} // namespace dii::detail
