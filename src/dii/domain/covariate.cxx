// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/covariate.h"

#include "dii/base/memory.h"
#include "dii/image/overlap.h"

namespace dii::detail
{
void
AddCovariate(const MapImage & covariate,
             const Extent &   range,
             const Settings & settings,
             MapStack &       maps,
             Reporter &       reporter)
{
  const Size & size = covariate.grid.size;
  const auto   scaled = std::make_shared<Array<float>>(Count(size));
  ForEachRowOf(covariate.volumes.front(), [&](const Voxel & first, const Array<double> & row) {
    std::transform(row.begin(), row.end(), &(*scaled)[Ravel(first, size)], [&](double value) {
      return static_cast<float>(
        std::clamp(((std::isfinite(value) ? value : 0) - range.low) / (range.high - range.low), 0.0, 1.0));
    });
  });
  maps.Keep(scaled);
  if (maps.Count() == 0)
  {
    maps.names.emplace_back("everywhere");
  }
  const Grid grid = maps.Count() > 0 ? maps.GetGrid() : covariate.grid;
  if (const double share = Coverage(grid.size, IndexTransform(grid, {}, covariate.grid), size); share < LittleCoverage)
  {
    RefuseUnlessTrusted(Text(covariate.name,
                             ": the covariate covers only ",
                             std::lround(100 * share),
                             "% of the maps; check that it lies in their space"),
                        settings,
                        reporter);
  }
  if (!maps.SetCovariate(DenseView(scaled->data(), size), covariate.grid))
  {
    reporter.Note(covariate.name + " is not on the grid of the maps, so it was interpolated onto that");
  }
}
} // namespace dii::detail
