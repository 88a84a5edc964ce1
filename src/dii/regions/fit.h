// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_fit_h
#define dii_regions_fit_h

#include "dii/kernels/cholesky.h"
#include "dii/regions/column.h"

#include <cmath>

namespace dii::detail
{
/** Least squares for a value in each column, on one pattern of valid samples. */
class RegionSolver
{
public:
  /** `valid` is 1 or 0 throughout a box that holds all of the columns. Those must outlive this object. */
  RegionSolver(const std::vector<Column> & allColumns, Column validSamples, const ParallelFor & parallelFor);

  /** `samples` are 0 where they are not valid. */
  std::vector<double>
  Values(const Column & samples, const ParallelFor & parallelFor) const;

  /** The same values, but with those that are poorly determined drawn towards `usual` ones. */
  std::vector<double>
  Tamed(std::vector<double> values, const std::vector<double> & usual) const;

  /** It is 0 where samples are not valid. */
  Column
  Residual(Column samples, const std::vector<double> & values) const;

  /** The error of a column's value, over that of one sample, under white noise. */
  double
  Gain(Index column) const
  {
    return std::sqrt(inverse[column][column]);
  }

  /** Beyond this gain a value is mostly noise. A region of 15 cubic mm has it, under a point spread of 6 mm and voxels
   * of 2. */
  static constexpr double MostGain = 5;

  bool
  IsPoor(Index column) const
  {
    return Gain(column) > MostGain;
  }

  bool
  IsUnknown(Index column) const
  {
    return Gain(column) > 100;
  }

  const std::vector<Column> & columns;
  Column                      valid;
  std::vector<double>         energies; /**< the diagonal of the normal matrix */
  SquareMatrix<double>        inverse;  /**< of the normal matrix */

private:
  std::vector<Index> m_Poor;
  SquareMatrix<double>
    m_Taming; /**< the inverse of the covariance of the poor values, with that of their prior added */
};
} // namespace dii::detail

#endif
