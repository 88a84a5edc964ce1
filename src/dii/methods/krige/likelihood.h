// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_likelihood_h
#define dii_methods_krige_likelihood_h

#include "dii/base/host.h"
#include "dii/kernels/minimiser.h"
#include "dii/methods/krige/covariance.h"

namespace dii::detail
{
/** How well one set of hyperparameters explains some blocks, each taken on its own. With K a block's covariance and
 * r = s - f.means its residuals, the negative log-likelihood is the sum of (log det K + r' K^-1 r) / 2. It is worked in double, since
 * the rounding of float would steer a search, and so make the result hang on the last digit of the input. */
struct Likelihood
{
  /** The later ones include the first. */
  enum class Aim : std::uint8_t
  {
    Value, /**< with the means and the noise */
    Slopes,
    LeftOutErrors
  };

  /** It goes no further than the negative log-likelihood if that is not below the `ceiling`. */
  Likelihood(const Prior &              prior,
             const std::vector<Block> & blocks,
             Aim                        aim,
             const ParallelFor &        parallelFor,
             double                     ceiling = HUGE_VAL);

  Likelihood(const BlockGeometry &      geometry,
             const std::vector<Block> & blocks,
             const Hyperparameters &         hyperparameters,
             Aim                        aim,
             const ParallelFor &        parallelFor)
    : Likelihood(Prior(geometry, hyperparameters, HaveBrightness(blocks)), blocks, aim, parallelFor)
  {}

  double              negativeLogLikelihood = 0;       /**< the negative log-likelihood of a sample, but for a constant */
  std::vector<double> ofBlocks;         /**< what each block adds to the negative log-likelihood */
  Slopes              slopes;           /**< of the negative log-likelihood, in the order of Hyperparameters::AsList */
  std::vector<double> means;            /**< of the subdomains, by generalised least squares */
  double              leftOutError = 0; /**< the mean absolute error of predicting left-out samples */
  std::vector<double> leftOutOfBlocks;  /**< what each block adds to that */
  double              noise = 0;        /**< its root mean square */
};
} // namespace dii::detail

#endif
