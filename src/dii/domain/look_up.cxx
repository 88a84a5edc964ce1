// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/look_up.h"

#define DII_VECTOR_FILE "dii/domain/look_up.cxx"
#include "dii/kernels/begin-inl.h"

// Each of these uses those before it.
#include "dii/kernels/vectors-inl.h"
#include "dii/kernels/placing-inl.h"
#include "dii/kernels/loading-inl.h"

namespace dii::detail::HWY_NAMESPACE
{
/** The stored subdomains of two voxels, side by side, in whole quads. */
using VoxelPair = std::array<BlockValues, std::size_t{ 2 } * MaximumParts>;

template <typename TRows>
HWY_INLINE void
ReadPair(const float * values, int kept, const BlockCells & cells, const TRows & rows, VoxelPair & pair)
{
  for (int c = 0; c < 2 * kept; c += 4)
  {
    ReadQuad(values + c, kept, cells, rows, &pair[c]);
  }
}

/** Returns whether any point lies between rows of the maps. */
HWY_INLINE bool
PlaceInMaps(const Addressing & addressing, const Affine & toMaps, const BlockAxes & points, BlockCells & cells)
{
  const auto mapped = [&](int axis) {
    return [row = toMaps.matrix[axis], offset = toMaps.offset[axis], points](std::size_t i) {
      const Doubles dd;
      D             sum = Set(dd, offset);
      for (int j = 0; j < 3; ++j)
      {
        sum = MulAdd(Set(dd, row[j]), LoadU(dd, points[j]->data() + i), sum);
      }
      return sum;
    };
  };
  return StoreCells(addressing, mapped, cells);
}

HWY_INLINE bool
IsConstant(const BlockCoordinates & coordinates)
{
  const Doubles dd;
  auto          differ = Ne(LoadU(dd, coordinates.data()), Set(dd, coordinates[0]));
  for (std::size_t i = Lanes(dd); i < BlockSize; i += Lanes(dd))
  {
    differ = Or(differ, Ne(LoadU(dd, &coordinates[i]), Set(dd, coordinates[0])));
  }
  return AllFalse(dd, differ);
}

/** If the points are adjacent voxels of the maps, as when the output is on their grid, the number of the first. Else
 * -1. */
HWY_INLINE Index
FirstOfAdjacentVoxels(const Addressing & addressing, const Affine & toMaps, const BlockAxes & points)
{
  const Point first = toMaps(PointOf(points, 0));
  const auto  near = [](double x, double whole) { return std::abs(x - whole) < PositionNoise / 2; };
  Index       number = 0;
  for (int axis = 0; axis < 3; ++axis)
  {
    const double voxel = std::floor(first[axis] + 0.5);
    if (!near(first[axis], voxel) || voxel < 0 ||
        voxel + (axis == 0 ? BlockSize : 1) > static_cast<double>(addressing.size[axis]))
    {
      return -1;
    }
    number += static_cast<Index>(voxel) * addressing.stride[axis];
  }
  const Doubles dd;
  D             furthest = Zero(dd);
  for (std::size_t i = 0; i < BlockSize; i += Lanes(dd))
  {
    const D along =
      Mul(Sub(LoadU(dd, points[0]->data() + i), Set(dd, points[0]->front())), Set(dd, toMaps.matrix[0][0]));
    furthest = Max(furthest, Abs(Sub(along, Iota(dd, static_cast<double>(i)))));
  }
  return AllFalse(dd, Gt(furthest, Set(dd, PositionNoise / 2))) && IsConstant(*points[1]) && IsConstant(*points[2])
           ? number
           : -1;
}

/** VKept is `kept` again, or 0. The loop vectorises when it is known. */
template <int VKept>
HWY_INLINE void
ReadAdjacent(const float * __restrict values, int kept, BlockValues * __restrict d)
{
  kept = VKept > 0 ? VKept : kept;
  for (int i = 0; i < BlockSize; ++i)
  {
    float last = 1;
    for (int j = 0; j < kept; ++j)
    {
      d[j][i] = values[i * kept + j];
      last -= values[i * kept + j];
    }
    d[kept][i] = last;
  }
}

HWY_FLATTEN inline void
LookUpBlocks(const Domain & domain, const Affine & toMaps, const BlockAxes * points, int blocks, BlockValues * d)
{
  const Addressing addressing{ domain.GetGrid().size, domain.Stride(), 0, {} };
  const int        kept = domain.Count() - 1;
  const bool       alongRows = blocks == 1 && toMaps.matrix[1][0] == 0 && toMaps.matrix[2][0] == 0;
  if (const Index first = alongRows ? FirstOfAdjacentVoxels(addressing, toMaps, *points) : -1; first >= 0)
  {
    const float * values = domain.Values() + first * kept;
    for (int line = 0; line < kept; ++line) // the next row, which a tile reads soon after
    {
      Prefetch(values + addressing.stride[1] * kept + Index{ line } * BlockSize);
    }
    return kept == 2 ? ReadAdjacent<2>(values, kept, d)
                     : (kept == 3 ? ReadAdjacent<3>(values, kept, d) : ReadAdjacent<0>(values, kept, d));
  }

  // All blocks are placed before any is read, so that the processor need not wait for their offsets.
  alignas(64) std::array<BlockCells, MostBlocksLookedUp> placed;
  std::array<bool, MostBlocksLookedUp>                   betweenRows{};
  for (int b = 0; b < blocks; ++b)
  {
    betweenRows[b] = PlaceInMaps(addressing, toMaps, points[b], placed[b]);
  }

  for (int b = 0; b < blocks; ++b, d += kept + 1)
  {
    const BlockCells &    cells = placed[b];
    alignas(64) VoxelPair pair;
    if (betweenRows[b])
    {
      ReadPair(domain.Values(),
               kept,
               cells,
               LinearRows{ cells, addressing.stride[1] * kept, addressing.stride[2] * kept },
               pair);
    }
    else // as when the output is on the maps' grid
    {
      ReadPair(domain.Values(), kept, cells, OneRow{}, pair);
    }
    for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
    {
      F last = All(1);
      for (int j = 0; j < kept; ++j)
      {
        const F share = Mix(Get(pair[j], i), Get(pair[kept + j], i), Get(cells.t[0], i));
        Put(share, d[j], i);
        last = Sub(last, share);
      }
      Put(last, d[kept], i);
    }
  }
}

inline void
FetchEnds(const float * table, int subdomains, const BlockCells & cells, BlockValues * low, BlockValues * high)
{
  const int             kept = subdomains - 1;
  alignas(64) VoxelPair pair;
  ReadPair(table, kept, cells, OneRow{}, pair);
  for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
  {
    for (int end = 0; end < 2; ++end)
    {
      BlockValues * d = end == 0 ? low : high;
      F             last = All(1);
      for (int j = 0; j < kept; ++j)
      {
        Put(Get(pair[end * kept + j], i), d[j], i);
        last = Sub(last, Get(d[j], i));
      }
      Put(last, d[kept], i);
    }
  }
}

const DomainKernels *
DomainTable()
{
  static const DomainKernels table{ ChooseBlockKernels(), LookUpBlocks, FetchEnds };
  return &table;
}
} // namespace dii::detail::HWY_NAMESPACE

#include "dii/kernels/end-inl.h"

#if HWY_ONCE
namespace dii::detail
{
DII_CHOOSE_KERNELS(Domain)
} // namespace dii::detail
#endif
