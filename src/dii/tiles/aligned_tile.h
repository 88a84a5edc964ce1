// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_tiles_aligned_tile_h
#define dii_tiles_aligned_tile_h

#include "dii/tiles/tile_path.h"
#include "dii/image/padding.h"

#include <algorithm>

namespace dii::detail
{
/** Which samples a method reads around a position, along one axis. */
struct Stencil
{
  CellRule rule;
  Index    before;
  Index    after;
  bool     onSampleAlone; /**< whether a position on a sample reads no other */
};

/** The output positions of a tile along one axis, less those outside the image. */
struct AxisPositions
{
  AxisPositions(const Affine & toSamples, const Size & samples, const Stencil & stencil, const Box & tile, int axis);

  Index
  Count() const
  {
    return static_cast<Index>(at.size());
  }

  Index
  Lines() const
  {
    return static_cast<Index>(lines.size());
  }

  Index                 first = 0;
  std::vector<Position> at;
  std::vector<Index>    lines;  /**< the samples that the positions read, along axes 1 and 2 */
  std::vector<Index>    lineOf; /**< where the first that each position reads is in `lines` */
};

/** A tile whose axes are those of the samples, as three passes. The first turns rows of samples into rows of output
 * width. The second puts those on the output's rows, within each plane of samples. Only the third has the output's
 * size. */
struct AlignedTile
{
  /** A whole number of cells when the output is 2, 3 or 6 times as fine. */
  static constexpr Size LargestSize{ 256, 18, 18 };

  AlignedTile(const Affine & toSamples, const Size & samples, const Stencil & stencil, const Box & tile);

  const Position &
  Lane(Index i) const
  {
    return x.at[std::min(i, x.Count() - 1)];
  }

  bool
  IsEmpty() const
  {
    return x.at.empty() || y.at.empty() || z.at.empty();
  }

  /** Writes the points that are outside the image, and finds those that are in missing samples. Returns whether any
   * are left for Write. */
  bool
  Start(const BlockKernels & kernels, const Padding & padding, const PreparedSamples & volume, float fill, float * out);

  /** Has `makeRow(j, k, row)` make the whole blocks of each row that is inside the image. */
  template <typename TMakeRow>
  void
  Write(float * out, const TMakeRow & makeRow) const
  {
    const Index  outWidth = BlocksIn(size[0]) * BlockSize;
    const bool   wholeRows = x.Count() == size[0];
    Array<float> partRow(blocks * BlockSize);
    for (Index k = 0; k < z.Count(); ++k)
    {
      for (Index j = 0; j < y.Count(); ++j)
      {
        float * to = out + ((z.first + k) * size[1] + y.first + j) * outWidth + x.first;
        float * row = wholeRows ? to : partRow.data();
        makeRow(j, k, row);
        for (Index b = 0; b < blocks && !m_Valued.empty(); ++b)
        {
          FillOutside(m_Valued[(k * y.Count() + j) * blocks + b], NAN, row + b * BlockSize);
        }
        std::copy_n(row, wholeRows ? 0 : x.Count(), to);
      }
    }
  }

  Size                    size;
  AxisPositions           x;
  AxisPositions           y;
  AxisPositions           z;
  Index                   blocks;
  std::vector<BlockCells> cells; /**< within a row */

private:
  std::vector<BlockBits> m_Valued; /**< by row and block; empty if no sample is missing */
};
} // namespace dii::detail

#endif
