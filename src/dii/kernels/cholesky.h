// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_kernels_cholesky_h
#define dii_kernels_cholesky_h

// Symmetric positive definite systems of a few hundred unknowns.

#include "dii/base/memory.h"
#include "dii/kernels/dense.h"

namespace dii::detail
{
/** Stored row by row. Its size is a whole number of strips. */
struct SquareMatrix
{
  explicit SquareMatrix(Index rows = 0)
    : size(rows)
    , values(rows * rows, 0.0)
  {}

  double *
  operator[](Index row)
  {
    return &values[row * size];
  }

  const double *
  operator[](Index row) const
  {
    return &values[row * size];
  }

  Index         size;
  Array<double> values;
};

inline Index
RoundedUp(Index count, Index multiple)
{
  return (count + multiple - 1) / multiple * multiple;
}

/** Turns the upper triangle of a positive definite matrix into U, where U' U is the matrix. Returns log det U. */
double
Factorise(SquareMatrix & matrix);

/** Turns U into the whole inverse of U' U. `work` has the same size. */
void
InvertFactor(SquareMatrix & matrix, SquareMatrix & work);

/** Solves U' X = rows in place. They are as many as the factor's, and have a whole number of strips of `columns`. */
void
SolveTransposed(const SquareMatrix & factor, double * rows, Index columns);

/** U in float, as squares of a panel's height, with the reciprocals of its diagonal. A solution from it is off by
 * about the square root of the condition number times float's precision. */
std::vector<float>
PackFactor(const SquareMatrix & factor);
} // namespace dii::detail

#endif
