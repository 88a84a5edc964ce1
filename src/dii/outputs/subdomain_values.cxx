// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/outputs/output.h"

namespace dii::detail
{
void
WriteSubdomainValues(const Result & result, Destination & to)
{
  const PreparedVolume & volume = result.prepared();
  to.Store({ true, true, static_cast<Index>(result.subdomains.size()) }, [&](const std::vector<View> & views) {
    volume.interpolator->SubdomainValues(*volume.prepared, views, result.parallelFor);
    for (std::size_t j = 0; j < views.size() && volume.samples.summary.offset != 0; ++j)
    {
      View raised = views[j];
      raised.intercept = volume.samples.summary.offset;
      ForEachRowOf(raised, [&](const Voxel & first, const Array<double> & row) {
        views[j].Write(first, raised.size[0], row.data());
      });
    }
  });
}
} // namespace dii::detail
