// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_fit_h
#define dii_regions_fit_h

#include "dii/image/smoothing.h"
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

/** Where and how the noise is measured, which depends on no value. Tables have an entry for each lag, axis 0 fastest.
 */
struct NoiseWindow
{
  /** It lies where the first `regions` columns do. `sigma` is the point spread, in samples. */
  NoiseWindow(const RegionSolver & solver, Index regions, const Point & sigma, const ParallelFor & parallelFor);

  Size
  Table() const
  {
    return { lags[0] + 1, lags[1] + 1, lags[2] + 1 };
  }

  Column              near; /**< 1 at the samples that count */
  double              count;
  bool                showsNoise;
  Size                lags{}; /**< the furthest at which the correlation is not 0 */
  std::vector<double> taper;
  std::vector<double> taken; /**< the covariance of what the fit takes out of white noise of variance 1 */
};

/** A column's value is a weighted sum of the samples. These are all of the weights that its error depends on. */
struct ValueWeights
{
  Column              weights; /**< those near the column */
  std::vector<double> correlation;
  double              near = 0; /**< the sum of their squares */
  double              far = 0;  /**< and of the squares of the others */
};

std::vector<ValueWeights>
WeightsOfValues(const RegionSolver & solver, const NoiseWindow & window, const ParallelFor & parallelFor);

/** A fit's residual, taken for noise of one correlation whose size varies smoothly. */
class ResidualNoise
{
public:
  ResidualNoise(const RegionSolver & solver,
                const NoiseWindow &  window,
                const Column &       samples,
                const Column &       residual,
                const ParallelFor &  parallelFor);

  /** It is NaN if there are too few samples to show the noise. */
  double
  StandardError(const ValueWeights & value) const;

  /** The variance of white noise that would disturb a smooth pattern as much. */
  double
  SmoothVariance() const;

private:
  Column              m_Size;
  double              m_Variance = NAN; /**< near the regions */
  double              m_Excess = 1;     /**< how much more than white noise it disturbs a usual column */
  std::vector<double> m_Correlation;    /**< summed over the mirror images of each lag */
};
} // namespace dii::detail

#endif
