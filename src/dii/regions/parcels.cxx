// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/parcels.h"

#include "dii/base/host.h"
#include "dii/base/memory.h"
#include "dii/base/widened.h"
#include "dii/image/geometry.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>

namespace dii::detail
{
namespace
{
/** Gives each voxel that is 0 the number of the nearest one that is not, if that is within `reach`. */
void
SpreadToNearest(const Size &           size,
                const Point &          spacing,
                double                 reach,
                Array<std::uint16_t> & numbers,
                const ParallelFor &    parallelFor)
{
  // Squared distances add over the axes, so the nearest can be sought along one axis at a time. A voxel's candidate is
  // one integer, with the squared distance above the number, so that the least is the nearest.
  constexpr std::int32_t unit = 1 << 16;
  constexpr std::int32_t farthest = 4096; // the square of the reach
  constexpr std::int32_t none = 2 * farthest * unit;
  Array<std::int32_t>    best(numbers.size());
  Array<std::int32_t>    before(numbers.size());
  std::transform(
    numbers.begin(), numbers.end(), best.begin(), [&](std::int32_t number) { return number != 0 ? number : none; });
  for (int axis = 0; axis < 3; ++axis)
  {
    best.swap(before);
    const auto steps = static_cast<Index>(std::min(reach / spacing[axis] + 1e-3, static_cast<double>(size[axis] - 1)));
    parallelFor(size[2], [&](Index z) {
      Widened([&] {
        for (Index y = 0; y < size[1]; ++y)
        {
          std::int32_t * __restrict to = &best[Ravel({ 0, y, z }, size)];
          std::fill_n(to, size[0], none);
          for (Index step = -steps; step <= steps; ++step)
          {
            Voxel row{ 0, y, z };
            row[axis] += step;
            if (row[1] < 0 || row[1] >= size[1] || row[2] < 0 || row[2] >= size[2])
            {
              continue;
            }
            const double         distance = static_cast<double>(step) * spacing[axis] / reach;
            const std::int32_t   cost = unit * static_cast<std::int32_t>(farthest * distance * distance);
            const Index          shift = row[0];
            const std::int32_t * from = &before[Ravel({ 0, row[1], row[2] }, size)];
            for (Index x = std::max<Index>(-shift, 0), end = size[0] - std::max<Index>(shift, 0); x < end; ++x)
            {
              to[x] = std::min(to[x], from[x + shift] + cost);
            }
          }
        }
      });
    });
  }
  std::transform(best.begin(), best.end(), numbers.begin(), [&](std::int32_t found) {
    return static_cast<std::uint16_t>(found / unit <= farthest ? found % unit : 0);
  });
}

/** How far a region claims its subdomain beyond its own voxels, in mm. An atlas is drawn on hard labels, and the soft
 * edges of a tissue map reach beyond those. */
constexpr double ClaimReach = 4;

/** Less than this is the rounding of the maps. */
constexpr float LeastShare = 1e-4f;

/** Where the voxels that are not 0 lie. */
Bounds
LabelledBounds(const Size & size, const Array<std::uint16_t> & numbers)
{
  Bounds box = NoBounds;
  ForEachVoxel({ {}, size }, [&](Index i, const Voxel & at) {
    if (numbers[i] != 0)
    {
      box.Include(ToPoint(at));
    }
  });
  return box;
}

/** The voxels nearest to the ends of a box, and `margin` more, as far as they are `within` a region. */
Box
VoxelsIn(const Bounds & box, const Point & margin, const Bounds & within)
{
  Box region;
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto held = [&](double x) { return std::lround(std::clamp(x, within.low[axis], within.high[axis])); };
    region.start[axis] = held(box.low[axis] - margin[axis]);
    region.size[axis] = held(box.high[axis] + margin[axis]) - region.start[axis] + 1;
  }
  return region;
}

Bounds
CentresOf(const Size & size)
{
  return { {}, ToPoint(Relative(size, { 1, 1, 1 })) };
}

/** Calls visit(subdomain, share) for the subdomains that a voxel holds. Beyond the stored box, the edge is held. */
template <typename TVisit>
void
ForEachSubdomain(const Domain & domain, const Voxel & at, const TVisit & visit)
{
  const int     kept = domain.Count() - 1;
  const Size &  size = domain.GetGrid().size;
  const auto    held = [&](int axis) { return std::clamp<Index>(at[axis], 0, size[axis] - 1); };
  const float * values = domain.Values() + Ravel({ held(0), held(1), held(2) }, size) * kept;
  float         last = 1;
  for (int j = 0; j <= kept; ++j)
  {
    const float share = j < kept ? values[j] : last;
    last -= share;
    if (share > LeastShare)
    {
      visit(j, share);
    }
  }
}

/** The atlas' nearest voxel, for each of a region of the domain's. */
Array<std::uint16_t>
Resampled(const Atlas & atlas, const Affine & toAtlas, const Box & box, const ParallelFor & parallelFor)
{
  Array<std::uint16_t> numbers(Count(box.size));
  parallelFor(box.size[2], [&](Index z) {
    std::uint16_t * plane = &numbers[z * box.size[0] * box.size[1]];
    ForEachVoxel({ { box.start[0], box.start[1], box.start[2] + z }, { box.size[0], box.size[1], 1 } },
                 [&](Index i, const Voxel & at) {
                   const Point x = toAtlas(ToPoint(at));
                   plane[i] = IsInside(x, atlas.grid.size)
                                ? atlas.numbers[Ravel(Nearest(Locate(x, atlas.grid.size)), atlas.grid.size)]
                                : 0;
                 });
  });
  return numbers;
}

/** For each region, the subdomain that fills most of it. Then each subdomain, for its rest. */
std::vector<int>
HomesOf(Index regions, const Array<std::uint16_t> & numbers, const Box & box, const Domain & domain)
{
  std::vector<Shares> totals(regions, Shares{});
  ForEachVoxel(box, [&](Index i, const Voxel & at) {
    if (numbers[i] != 0)
    {
      ForEachSubdomain(domain, at, [&](int j, float share) { totals[numbers[i] - 1][j] += share; });
    }
  });
  std::vector<int> homes;
  for (const Shares & total : totals)
  {
    const auto most = std::max_element(total.begin(), total.end()) - total.begin();
    homes.push_back(total[most] > 0 ? static_cast<int>(most) : -1);
  }
  for (int j = 0; j < domain.Count(); ++j)
  {
    homes.push_back(j);
  }
  return homes;
}
} // namespace

Parcels::Parcels(const Atlas &       atlas,
                 const Domain &      domain,
                 const Grid &        maps,
                 bool                whole,
                 const ParallelFor & parallelFor)
  : labels(atlas.labels)
  , names(atlas.names)
  , sizes(labels.size())
{
  // The domain stores only where it varies, and regions may lie beyond that.
  const Grid & grid = domain.GetGrid();
  const Point  spacing = grid.Spacing();
  Bounds       all = MapBounds(Snapped(grid.ToIndex() * maps.toWorld), CentresOf(maps.size));
  all.Include(CentresOf(grid.size));
  m_Maps = VoxelsIn(all, {}, all);
  const Shares corner = domain.At({});
  const Index  outermost = std::max_element(corner.begin(), corner.begin() + domain.Count()) - corner.begin();
  const bool   areSubdomains = atlas.numbers.empty();
  const Bounds labelled = areSubdomains ? CentresOf(atlas.grid.size) : LabelledBounds(atlas.grid.size, atlas.numbers);
  Bounds       used =
    MapBounds(grid.ToIndex() * atlas.grid.toWorld,
              { Difference(labelled.low, { 0.5, 0.5, 0.5 }), Difference(labelled.high, { -0.5, -0.5, -0.5 }) });
  used = areSubdomains && outermost >= Regions() ? NoBounds : used; // only the background lies further out
  used.Include(CentresOf(grid.size));
  const double reach = whole || areSubdomains ? 0 : ClaimReach;
  m_Box = VoxelsIn(used, { 1 + reach / spacing[0], 1 + reach / spacing[1], 1 + reach / spacing[2] }, all);

  const Array<std::uint16_t> numbers =
    areSubdomains ? Array<std::uint16_t>(Count(m_Box.size), 0)
                  : Resampled(atlas, Snapped(atlas.grid.ToIndex() * grid.toWorld), m_Box, parallelFor);
  homes = HomesOf(Regions(), numbers, m_Box, domain);
  std::iota(homes.begin(), homes.begin() + (areSubdomains ? Regions() : 0), 0);
  if (std::count(homes.begin(), homes.end(), -1) == Regions())
  {
    Fail("the regions do not overlap the maps; they must lie in the same space");
  }
  implied = Regions() + outermost;

  std::vector<Array<std::uint16_t>> owners(domain.Count());
  for (int j = 0; j < domain.Count() && reach > 0; ++j)
  {
    if (std::count(homes.begin(), homes.end(), j) > 1)
    {
      owners[j].resize(numbers.size());
      std::transform(numbers.begin(), numbers.end(), owners[j].begin(), [&](std::uint16_t number) {
        return number != 0 && homes[number - 1] == j ? number : std::uint16_t{ 0 };
      });
      SpreadToNearest(m_Box.size, spacing, reach, owners[j], parallelFor);
    }
  }

  const double voxelVolume = std::abs(Determinant(grid.toWorld));
  m_Starts.assign(numbers.size() + 1, 0);
  ForEachVoxel(m_Box, [&](Index i, const Voxel & at) {
    ForEachSubdomain(domain, at, [&](int j, float share) {
      const Index inAtlas = owners[j].empty() ? (whole ? numbers[i] : 0) : owners[j][i];
      const Index number = areSubdomains && j < Regions() ? j + 1 : inAtlas;
      if (const Index column = number != 0 ? number - 1 : Regions() + j; column != implied)
      {
        m_Shares.push_back({ static_cast<std::uint16_t>(column), share });
      }
      if (number != 0)
      {
        sizes[number - 1] += share * voxelVolume;
      }
    });
    if (m_Shares.size() > std::numeric_limits<std::uint32_t>::max())
    {
      Fail("the maps have too many voxels for regions");
    }
    m_Starts[i + 1] = static_cast<std::uint32_t>(m_Shares.size());
  });
}

double
Parcels::OwnValueAt(const Point & x, const std::vector<double> & values, int subdomain, double otherwise) const
{
  double     sum = 0;
  double     weight = 0;
  double     left = 1;
  const auto add = [&](Index column, double share) {
    sum += homes[column] == subdomain ? share * values[column] : 0;
    weight += homes[column] == subdomain ? share : 0;
    left -= share;
  };
  ForEachShare(x, add);
  add(implied, left > 10 * LeastShare ? left : 0);
  return weight > 0 ? sum / weight : otherwise;
}

bool
Parcels::IsKnown(const Point & x) const
{
  double others = 0;
  if (!IsInside(Difference(x, ToPoint(m_Maps.start)), m_Maps.size))
  {
    ForEachShare(x, [&](Index, double share) { others += share; });
  }
  return others < 0.01;
}
} // namespace dii::detail
