// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/covariate.h"

#include "dii/base/memory.h"
#include "dii/image/overlap.h"

namespace dii::detail
{
namespace
{
/** Calls visit(number, value) for each voxel. */
template <typename TVisit>
void
ForEachValue(const View & image, const TVisit & visit)
{
  Array<double> row(image.size[0]);
  ForEachVoxel({ {}, { 1, image.size[1], image.size[2] } }, [&](Index number, const Voxel & first) {
    image.Read(first, image.size[0], row.data());
    for (Index x = 0; x < image.size[0]; ++x)
    {
      visit(number * image.size[0] + x, row[x]);
    }
  });
}

/** As an array has that was saved with the identity for its affine, in RAS or in LPS. */
bool
HasNoPlace(const Grid & grid)
{
  return grid.toWorld == Affine() || grid.toWorld == Scaling({ -1, -1, 1 });
}

/** Whether the maps have the covariate's size, or lack a twentieth of it at most, as if trimmed to whole cells. */
bool
HasNearlyTheSize(const Grid & maps, const Grid & covariate)
{
  return std::equal(maps.size.begin(), maps.size.end(), covariate.size.begin(), [](Index part, Index whole) {
    return part <= whole && 20 * (whole - part) <= whole;
  });
}
} // namespace

std::vector<double>
CovariateRange(const MapImage & covariate)
{
  if (covariate.volumes.size() != 1)
  {
    Fail("a covariate must have one volume, not ", covariate.volumes.size());
  }
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  ForEachValue(covariate.volumes.front(), [&](Index, double value) {
    low = std::isfinite(value) ? std::min(low, value) : low;
    high = std::isfinite(value) ? std::max(high, value) : high;
  });
  return low <= high ? std::vector{ low, high } : std::vector<double>();
}

void
AddCovariate(const MapImage & covariate, const std::vector<double> & range, MapStack & maps, Reporter & reporter)
{
  const auto scaled = std::make_shared<Array<float>>(Count(covariate.grid.size));
  ForEachValue(covariate.volumes.front(), [&](Index i, double value) {
    const double share = ((std::isfinite(value) ? value : 0) - range.front()) / (range.back() - range.front());
    (*scaled)[i] = static_cast<float>(std::clamp(share, 0.0, 1.0));
  });
  maps.Keep(scaled);
  if (maps.Count() == 0)
  {
    maps.names.emplace_back("everywhere");
  }
  const Grid grid = maps.Count() > 0 ? maps.GetGrid() : covariate.grid;
  const long percent =
    std::lround(100 * Coverage(grid.size, IndexTransform(grid, {}, covariate.grid), covariate.grid.size));
  const bool isMislaid = percent < 10 && HasNoPlace(grid) && HasNearlyTheSize(grid, covariate.grid);
  View       view = DenseView(scaled->data(), covariate.grid.size);
  if (isMislaid)
  {
    view.size = grid.size;
    reporter.Warn(covariate.name +
                  " lies elsewhere than the maps, which have no spacing or origin of their own; so the two were "
                  "matched voxel by voxel, from the first. If that is wrong, save the maps with their affine");
  }
  if (!maps.SetCovariate(view, isMislaid ? grid : covariate.grid))
  {
    reporter.Warn(
      covariate.name +
      (percent < 90
         ? Text(" covers only ", percent, "% of the maps, and has no effect beyond; check that it lies in their space")
         : " is not on the grid of the maps, so it was interpolated onto that"));
  }
}
} // namespace dii::detail
