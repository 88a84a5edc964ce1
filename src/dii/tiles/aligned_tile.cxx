// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/tiles/aligned_tile.h"

namespace dii::detail
{
AxisPositions::AxisPositions(const Affine &  toSamples,
                             const Size &    samples,
                             const Stencil & stencil,
                             const Box &     tile,
                             int             axis)
{
  for (Index i = 0; i < tile.size[axis]; ++i)
  {
    const double x = toSamples.offset[axis] + toSamples.matrix[axis][axis] * static_cast<double>(tile.start[axis] + i);
    if (!IsInside(x, samples[axis]))
    {
      continue;
    }
    first = at.empty() ? i : first;
    const Position & position = at.emplace_back(Locate(x, samples[axis], stencil.rule));
    const Index      last = position.k + (stencil.onSampleAlone && position.t == 0 ? 0 : stencil.after);
    for (Index line = position.k - stencil.before; axis > 0 && line <= last; ++line)
    {
      lines.push_back(line);
    }
  }
  std::sort(lines.begin(), lines.end());
  lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
  for (std::size_t i = 0; i < at.size() && axis > 0; ++i)
  {
    lineOf.push_back(std::lower_bound(lines.begin(), lines.end(), at[i].k - stencil.before) - lines.begin());
  }
}

AlignedTile::AlignedTile(const Affine & toSamples, const Size & samples, const Stencil & stencil, const Box & tile)
  : size(tile.size)
  , x(toSamples, samples, stencil, tile, 0)
  , y(toSamples, samples, stencil, tile, 1)
  , z(toSamples, samples, stencil, tile, 2)
  , blocks(BlocksIn(x.Count()))
  , cells(blocks)
{
  for (Index i = 0; i < blocks * BlockSize; ++i)
  {
    cells[i / BlockSize].offset[i % BlockSize] = static_cast<std::int32_t>(Lane(i).k);
    cells[i / BlockSize].t[0][i % BlockSize] = static_cast<float>(Lane(i).t);
  }
  std::transform(
    x.at.begin(), x.at.end(), std::back_inserter(m_Nearest), [](const Position & at) { return at.Nearest(); });
}

void
AlignedTile::MaskMissing(const float * samples, float * row) const
{
  const auto [first, last] = std::minmax(m_Nearest.front(), m_Nearest.back());
  const auto missing =
    std::count_if(samples + first, samples + last + 1, [](float value) { return std::isnan(value); });
  if (missing > last - first)
  {
    std::fill_n(row, x.Count(), NAN);
  }
  else if (missing > 0)
  {
    std::transform(m_Nearest.begin(), m_Nearest.end(), row, row, [samples](Index i, float value) {
      return std::isnan(samples[i]) ? NAN : value;
    });
  }
}
} // namespace dii::detail
