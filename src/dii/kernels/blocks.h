// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_kernels_blocks_h
#define dii_kernels_blocks_h

// The vector arithmetic of the fast path. Rows are cut into blocks of 16 points, whatever the width of
// the processor's vectors, so that the code which walks them is compiled once.

#include "dii/image/cell.h"
#include "dii/image/padding.h"
#include "dii/image/transform.h"

#include <algorithm>
#include <cstdint>
#include <string>

namespace dii::detail
{
constexpr int BlockSize = 16;

/** Bit i is for point i of a block. */
using BlockBits = std::uint32_t;
constexpr BlockBits WholeBlock = (BlockBits{ 1 } << BlockSize) - 1;
using BlockValues = std::array<float, BlockSize>;
using BlockCoordinates = std::array<double, BlockSize>;
using BlockPoints = std::array<BlockCoordinates, 3>;
/** Points put together from coordinates that are stored elsewhere. */
using BlockAxes = std::array<const BlockCoordinates *, 3>;
/** The weights of four adjacent coefficients. */
using Taps = std::array<float, 4>;
using BlockTaps = std::array<BlockValues, 4>;

struct BlockCells
{
  std::array<std::int32_t, BlockSize> offset; /**< of each cell's first corner */
  std::array<BlockValues, 3>          t;
};

/** An array of voxels, and how points are placed in it. */
struct Addressing
{
  Size     size;
  Size     stride;
  Index    origin;
  CellRule rule;
};

inline Addressing
AddressingOf(const Padding & padding, const CellRule & rule = {})
{
  return { padding.size, padding.stride, padding.origin, rule };
}

/** One instruction set's functions. */
struct BlockKernels
{
  /** Point i is start + (first + i) * step. */
  void (*line)(const Point & start, const Point & step, Index first, BlockPoints & points);

  /** Returns the points that are inside. The others get the nearest cell. */
  BlockBits (*locate)(const Addressing & addressing, const BlockPoints & points, BlockCells & cells);

  /** Moves the points as the addressing's rule says, and gives the first and last corners of their cells. */
  void (*settle)(const Addressing & addressing, BlockPoints & points, std::array<BlockPoints, 2> & corners);

  /** excess = shares - outer. Returns whether any is not 0. */
  bool (*subtract)(const BlockValues & shares, float outer, BlockValues & excess);

  /** Adds d[j] - outer[j] to sums[j], for j below `count`. */
  void (*accumulate)(const BlockValues * d, const float * outer, int count, BlockValues * sums);

  /** A sum of splines of order 1 or 3, of which each but the first is multiplied by its factors. */
  void (*splines)(int                   order,
                  const float * const * arrays,
                  int                   count,
                  const Size &          stride,
                  const BlockCells &    cells,
                  const BlockValues *   factors,
                  float *               out);

  /** For each point of `blocks` blocks, the weighted sum of four values of a row from its offset. */
  void (*tapsAlongRow)(const float * row, const BlockCells * cells, const BlockTaps * taps, Index blocks, float * out);

  /** The weighted sum of four rows. With `factors`, it is multiplied by those and added to `out`. */
  void (*tapsAcrossRows)(const float *       first,
                         Index               apart,
                         const Taps &        taps,
                         const BlockValues * factors,
                         Index               blocks,
                         float *             out);

  /** Returns the points that have a value: those whose nearest sample is not NaN. */
  BlockBits (*valued)(const float * samples, const Size & stride, const BlockCells & cells);
};

/** For the best instruction set that this processor has. */
const BlockKernels &
ChooseBlockKernels();

/** The name of that instruction set, or a remark that the build has no vector code. */
std::string
DescribeKernels();

/** For the benchmark: from now on, choose as on a processor without AVX-512. */
void
AvoidAvx512();

/** Puts `fill` in a block's values wherever a point is not `inside`. */
inline void
FillOutside(BlockBits inside, float fill, float * values)
{
  if (inside == 0)
  {
    std::fill_n(values, BlockSize, fill);
    return;
  }
  for (int i = 0; i < BlockSize && inside != WholeBlock; ++i)
  {
    values[i] = (inside >> i & 1) != 0 ? values[i] : fill;
  }
}

inline BlockAxes
AxesOf(const BlockPoints & points)
{
  return { points.data(), &points[1], &points[2] };
}

inline Point
PointOf(const BlockAxes & points, int i)
{
  return { (*points[0])[i], (*points[1])[i], (*points[2])[i] };
}

inline void
MapPoints(const Transform & transform, const BlockAxes & points, int count, BlockPoints & mapped)
{
  Point image{};
  for (int i = 0; i < BlockSize; ++i)
  {
    image = i < count ? transform(PointOf(points, i)) : image;
    for (int axis = 0; axis < 3; ++axis)
    {
      mapped[axis][i] = image[axis];
    }
  }
}

/** Where a transform takes a block of the `remaining` voxels of a row. No point depends on where its block starts. */
inline void
PlaceRow(const BlockKernels & kernels, const Transform & transform, Point first, Index remaining, BlockPoints & points)
{
  const auto column = static_cast<Index>(first[0]);
  first[0] -= static_cast<double>(column);
  if (const Affine * affine = transform.AsAffine())
  {
    kernels.line((*affine)(first), affine->Column(0), column, points);
  }
  else
  {
    kernels.line(first, { 1, 0, 0 }, column, points);
    MapPoints(transform, AxesOf(points), static_cast<int>(std::min<Index>(remaining, BlockSize)), points);
  }
}
} // namespace dii::detail

#endif
