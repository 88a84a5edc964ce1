// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_rows_h
#define dii_image_rows_h

#include "dii/base/host.h"
#include "dii/image/geometry.h"

namespace dii::detail
{
/** Calls visit(i, first) for each row of a region, where i counts the voxels before it. */
template <typename TVisit>
void
ForEachRow(const Box & region, const ParallelFor & parallelFor, const TVisit & visit)
{
  parallelFor(region.size[2], [&](Index z) {
    for (Index y = 0; y < region.size[1]; ++y)
    {
      visit(Ravel({ 0, y, z }, region.size), Voxel{ region.start[0], region.start[1] + y, region.start[2] + z });
    }
  });
}
} // namespace dii::detail

#endif
