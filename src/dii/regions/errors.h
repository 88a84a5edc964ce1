// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_errors_h
#define dii_regions_errors_h

#include "dii/image/smoothing.h"
#include "dii/regions/fit.h"

namespace dii::detail
{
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
