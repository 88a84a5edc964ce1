// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/outputs/output.h"
#include "dii/tiles/output_voxels.h"

namespace dii::detail
{
void
WriteUncertainty(const Result & result, Destination & to)
{
  const PreparedVolume & volume = result.prepared();
  const OutputVoxels     voxels = result.plan.VoxelsOf(result.volume, result.samples.start);
  const Box &         output = result.output;
  to.Store({ false, true, 0 }, [&](const std::vector<View> & views) {
    result.parallelFor(output.size[0] == 0 ? 0 : output.size[1] * output.size[2], [&](Index number) {
      const Voxel  first = Unravel(number * output.size[0], output.size);
      Array<float> row(output.size[0]);
      for (Index x = 0; x < output.size[0]; ++x)
      {
        const Voxel voxel{ output.start[0] + x, output.start[1] + first[1], output.start[2] + first[2] };
        row[x] = static_cast<float>(UncertaintyOfVoxel(volume, voxels, ToPoint(voxel)));
      }
      views.front().Write(first, output.size[0], row.data());
    });
  });
}
} // namespace dii::detail
