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
}

bool
AlignedTile::Start(const BlockKernels &    kernels,
                   const Padding &         padding,
                   const PreparedSamples & volume,
                   float                   fill,
                   float *                 out)
{
  if (Size{ x.Count(), y.Count(), z.Count() } != size)
  {
    std::fill_n(out, BlocksIn(size[0]) * BlockSize * size[1] * size[2], fill);
  }
  if (IsEmpty() || !volume.hasMissing)
  {
    return !IsEmpty();
  }
  m_Valued.resize(z.Count() * y.Count() * blocks);
  BlockBits * row = m_Valued.data();
  for (Index k = 0; k < z.Count(); ++k)
  {
    for (Index j = 0; j < y.Count(); ++j, row += blocks)
    {
      // Most rows lie in the same samples as one before them.
      const bool asLastRow = j > 0 && y.at[j].Nearest() == y.at[j - 1].Nearest();
      if (asLastRow || (k > 0 && z.at[k].Nearest() == z.at[k - 1].Nearest()))
      {
        std::copy_n(row - (asLastRow ? 1 : y.Count()) * blocks, blocks, row);
        continue;
      }
      const float * samples = &volume.padded[padding.Offset({ 0, y.at[j].Nearest(), z.at[k].Nearest() })];
      std::transform(cells.begin(), cells.end(), row, [&](const BlockCells & block) {
        return kernels.valued(samples, padding.stride, block);
      });
    }
  }
  if (std::any_of(m_Valued.begin(), m_Valued.end(), [](BlockBits bits) { return bits != 0; }))
  {
    return true;
  }
  Write(out, [](Index, Index, float *) {});
  return false;
}
} // namespace dii::detail
