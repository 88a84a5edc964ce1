// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_kernels_dense_h
#define dii_kernels_dense_h

// The vector arithmetic of dense linear algebra, in double.

#include "dii/image/geometry.h"

namespace dii::detail
{
/** Dense matrices are worked on in panels of this many rows, and in strips of this many columns. */
constexpr Index PanelRows = 4;
constexpr Index StripColumns = 8;

/** Part of a matrix that is stored row by row. */
struct Rows
{
  const double * first;
  Index          stride;
};

/** One instruction set's functions. */
struct DenseKernels
{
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
const DenseKernels &
ChooseDenseKernels();
} // namespace dii::detail

#endif
