// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_kernels_dense_h
#define dii_kernels_dense_h

// The vector arithmetic of dense linear algebra, in float and in double. It is our own because it picks the processor's
// instructions at run time: at a wheel's compiler flags, a block of 216 rows takes ITK's Eigen 3 to 4 times as long.

#include "dii/image/geometry.h"

#include <tuple>

namespace dii::detail
{
/** Dense matrices are worked on in strips of this many columns, and in panels of as many rows. */
constexpr Index StripColumns = 8;

/** Part of a matrix that is stored row by row. */
template <typename T>
struct Rows
{
  const T * first;
  Index     stride;
};

/** The row f (gain modulation + level). */
template <typename T>
struct ModulatedRow
{
  const T * f;
  const T * modulation;
  T         gain;
  T         level;
};

/** Each row of a strip that stands alone follows the one before. No function mixes the columns of such a strip, so a
 * column's result does not depend on its neighbours. */
template <typename T>
struct DenseFunctions
{
  /** c += sign a' b, for a sign of 1 or -1, one panel of c and whole strips. Both a and b have `depth` rows. */
  void (*addProducts)(T sign, const Rows<T> & a, const Rows<T> & b, Index depth, T * c, Index stride, Index columns);

  /** Solves U' X = rows in place, for one panel and whole strips. `corner` is the square of U on the diagonal, with
   * the reciprocals of that diagonal. */
  void (*substitutePanel)(const T * corner, T * rows, Index stride, Index columns);

  /** These solve U' X = strip and U X = strip in place, for the values of a PackedFactor. */
  void (*solveForwards)(const T * factor, Index size, T * strip);
  void (*solveBackwards)(const T * factor, Index size, T * strip);

  /** out = base + the sum of some rows, for whole strips. */
  void (*addModulated)(const T * base, const ModulatedRow<T> * rows, Index count, Index columns, T * out);

  /** Adds each column of a strip, times its weight, to that of another. */
  void (*addWeighted)(const T * strip, const T * weights, Index rows, T * sums);

  /** Multiplies each of `groups` runs of `size` lines by the matrix whose entries are byLag[j - i]. Lines are whole
   * strips wide. */
  void (*mixLines)(const T * byLag, Index size, const T * in, Index width, Index groups, T * out);

  /** For two symmetric matrices, of which it reads the lower triangles. It returns the sum of x[i] a[i][j] b[i][j]
   * y[j], counting each pair as it is below the diagonal. It also adds b in to `out`, for an `in` that is 0 wherever x
   * is. That product is incomplete at those places. */
  double (*traceAndMultiply)(const T * a, const T * b, const T * x, const T * y, const T * in, Index size, T * out);
};

/** One instruction set's functions. */
using DenseKernels = std::tuple<DenseFunctions<float>, DenseFunctions<double>>;

/** For the best instruction set that this processor has. */
const DenseKernels &
ChooseDenseKernels();

template <typename T>
const DenseFunctions<T> &
DenseIn()
{
  return std::get<DenseFunctions<T>>(ChooseDenseKernels());
}

/** The first column of the strip in which a row meets the diagonal. A triangle includes the whole of that strip. */
constexpr Index
DiagonalStrip(Index row)
{
  return row / StripColumns * StripColumns;
}

/** Where a packed factor has the square in which two strips cross. `row` is the earlier. */
constexpr Index
PackedSquare(Index row, Index column)
{
  return column * (column + StripColumns) / 2 + row * StripColumns;
}
} // namespace dii::detail

#endif
