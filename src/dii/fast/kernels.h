// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_fast_kernels_h
#define dii_fast_kernels_h

// The vector arithmetic of the fast path. Rows are cut into blocks of 16 points, whatever the width of
// the processor's vectors, so that the code which walks them is compiled once.

#include "dii/image/cell.h"
#include "dii/domain/domain.h"
#include "dii/options/table.h"

#include <string>

namespace dii::detail
{
constexpr int BlockSize = 16;
constexpr int StepsInCell = 7;

/** Bit i is for point i of a block. */
using BlockBits = std::uint32_t;
using BlockValues = std::array<float, BlockSize>;
using BlockCoordinates = std::array<double, BlockSize>;
using BlockPoints = std::array<BlockCoordinates, 3>;
/** Points put together from coordinates that are stored elsewhere. */
using BlockAxes = std::array<const BlockCoordinates *, 3>;
/** The weights of four adjacent coefficients. */
using Taps = std::array<float, 4>;
using BlockTaps = std::array<BlockValues, 4>;
using BlockShares = std::array<BlockValues, MaximumSubdomains>;

struct BlockCells
{
  std::array<std::int32_t, BlockSize> offset; /**< of each cell's first corner */
  std::array<BlockValues, 3>          t;
};

/** Of the points whose step has differing ends, those that may need the linear weight instead of rho. */
struct StepBits
{
  BlockBits balanced = 0; /**< The imbalance is within the tolerance. */
  BlockBits unsure = 0;   /**< The imbalance is too near the tolerance for float to decide. */
};

/** An array of voxels, and how points are placed in it. */
struct Addressing
{
  Size     size;
  Size     stride;
  Index    origin;
  CellRule rule;
};

/** Dense matrices are worked on in panels of this many rows, and in strips of this many columns. */
constexpr Index PanelRows = 4;
constexpr Index StripColumns = 8;

/** Part of a matrix that is stored row by row. */
struct Rows
{
  const double * first;
  Index          stride;
};

/** One instruction set's functions. A `BlockValues *` for d points at one entry for each subdomain. */
struct Kernels
{
  /** Point i is start + (first + i) * step. */
  void (*line)(const Point & start, const Point & step, Index first, BlockPoints & points);

  /** Returns the points that are inside. The others get the nearest cell. */
  BlockBits (*locate)(const Addressing & addressing, const BlockPoints & points, BlockCells & cells);

  /** Moves the points as the addressing's rule says, and gives the first and last corners of their cells. */
  void (*settle)(const Addressing & addressing, BlockPoints & points, std::array<BlockPoints, 2> & corners);

  /** d for up to StepsInCell blocks of points, one after another. */
  void (*lookUp)(const Domain & domain, const Affine & toMaps, const BlockAxes * points, int blocks, BlockValues * d);

  /** excess = shares - outer. Returns whether any is not 0. */
  bool (*subtract)(const BlockValues & shares, float outer, BlockValues & excess);

  /** Adds d[j] - outer[j] to sums[j], for j below `count`. */
  void (*accumulate)(const BlockValues * d, const float * outer, int count, BlockValues * sums);

  /** d at each cell's first corner and at the next along axis 0, from a table laid out as Domain::Values. */
  void (
    *fetchEnds)(const float * table, int subdomains, const BlockCells & cells, BlockValues * low, BlockValues * high);

  /** One dili step, short of probing: `weight` is t where the ends are alike, and otherwise rho. Points from `count` on
   * may be left out. */
  StepBits (*step)(const Settings &    settings,
                   int                 subdomains,
                   const BlockValues * low,
                   const BlockValues * high,
                   const BlockValues * at,
                   const BlockValues & t,
                   BlockValues &       weight,
                   std::size_t         count);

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

  /** The seven steps of a cell; weights[n - 1] is for step n of StepWeights. */
  void (*weighted)(const float *       array,
                   const Size &        stride,
                   const BlockCells &  cells,
                   const BlockValues * weights,
                   float *             out);

  /** One step along axis 0, for `blocks` blocks. */
  void (*alongRow)(const float * row, const BlockCells * cells, const BlockValues * weights, Index blocks, float * out);

  /** One step from one row to another. */
  void (*betweenRows)(const float * low, const float * high, const BlockValues * weights, Index blocks, float * out);

  /** Sets NaN where the nearest sample is NaN. */
  void (*maskMissing)(const float * samples, const Size & stride, const BlockCells & cells, float * out);

  /** c -= a' b, for one panel of c and whole strips. Both a and b have `depth` rows. */
  void (*subtractProducts)(const Rows & a, const Rows & b, Index depth, double * c, Index stride, Index columns);

  /** Solves U' X = rows in place, for the upper `triangle` U of one panel. The columns are a multiple of 4. */
  void (*substitutePanel)(const Rows & triangle, double * rows, Index stride, Index columns);

  /** Solves U' U x = b in place, for a factor from PackFactor. */
  void (*solvePacked)(const float * factor, Index size, double * x);

  /** out = base + f (gain modulation + level), for a multiple of 4 values. */
  void (*addModulated)(const double * base,
                       const double * modulation,
                       const double * f,
                       double         gain,
                       double         level,
                       Index          count,
                       double *       out);

  /** Multiplies each of `groups` runs of `size` lines by a square matrix. Lines are a multiple of 4 wide. */
  void (*mixLines)(const double * matrix, Index size, const double * in, Index width, Index groups, double * out);
};

/** For the best instruction set that this processor has. */
const Kernels &
ChooseKernels();

/** The name of that instruction set, or a remark that the build has no vector code. */
std::string
DescribeKernels();

/** For the benchmark: from now on, choose as on a processor without AVX-512. Returns whether that is a change. */
bool
AvoidAvx512();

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

/** d at continuous indices of the samples. */
inline void
LookUp(const Kernels & kernels, const PlacedDomain & placed, const BlockAxes * points, int blocks, BlockValues * d)
{
  if (const Affine * affine = placed.toMaps.AsAffine())
  {
    kernels.lookUp(*placed.domain, *affine, points, blocks, d);
    return;
  }
  BlockPoints     mapped;
  const BlockAxes inMaps = AxesOf(mapped);
  for (int b = 0; b < blocks; ++b, d += placed.Count())
  {
    MapPoints(placed.toMaps, points[b], BlockSize, mapped);
    kernels.lookUp(*placed.domain, Affine{}, &inMaps, 1, d);
  }
}

inline void
LookUp(const Kernels & kernels, const PlacedDomain & placed, const BlockAxes & points, BlockValues * d)
{
  LookUp(kernels, placed, &points, 1, d);
}
} // namespace dii::detail

#endif
