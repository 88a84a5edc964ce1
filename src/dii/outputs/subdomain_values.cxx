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
  });
}
} // namespace dii::detail
