// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/pipeline/job.h"

#include "dii/base/memory.h"

namespace dii::detail
{
Series
SeriesOf(std::vector<View> volumes)
{
  const auto count = static_cast<Index>(volumes.size());
  return { count, [volumes = std::move(volumes)](Index volume) { return volumes.at(volume); } };
}

ImageSink
SinkInto(std::vector<View> volumes)
{
  // Sixteen floats fill a cache line of an image whose components lie side by side.
  const View lead = volumes.empty() ? View() : volumes.front();
  AdviseHugePages(lead.data, std::max<Index>(lead.stride[2] * lead.size[2], 0));
  return { [volumes = std::move(volumes)](Index first, Index count, const FillVolumes & fill) {
            if (first + count > static_cast<Index>(volumes.size()))
            {
              Fail("the output has ", volumes.size(), " volumes, which are too few");
            }
            fill({ volumes.begin() + first, volumes.begin() + first + count });
          },
           std::abs(lead.stride[0]) > BytesOf(lead.type) ? 16 : 1 };
}

} // namespace dii::detail
