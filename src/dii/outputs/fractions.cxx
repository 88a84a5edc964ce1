// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/fractions.h"
#include "dii/outputs/output.h"

namespace dii::detail
{
void
WriteFractions(const Result & result, Destination & to)
{
  const bool moves = result.plan.GetRequest().Moves();
  if (!result.isFirst && !moves)
  {
    return;
  }
  const Size &       size = result.samples.size;
  const PlacedDomain domain = result.plan.Place(result.domain, result.volume, result.samples.start);
  const Fractions    fractions = SampleDomain(domain, size, Sampling::Mean, result.parallelFor);
  to.Store({ true, moves, domain.Count() }, [&](const std::vector<View> & views) {
    for (std::size_t j = 0; j < views.size(); ++j)
    {
      ForEachVoxel({ {}, { 1, size[1], size[2] } }, [&](Index row, const Voxel & first) {
        views[j].Write(first, size[0], &fractions[j][row * size[0]]);
      });
    }
  });
}
} // namespace dii::detail
