// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_likelihood_h
#define dii_methods_krige_likelihood_h

#include "dii/base/host.h"
#include "dii/kernels/minimiser.h"
#include "dii/methods/krige/covariance.h"

namespace dii::detail
{
/** The subdomains' means by generalised least squares: they solve (sum of f' K^-1 f + ridge) means = sum of f' K^-1 s.
 */
class MeansFit
{
public:
  explicit MeansFit(std::size_t subdomains)
    : m_Normal(subdomains, std::vector<double>(subdomains))
    , m_Right(subdomains)
  {
    // The ridge is a prior on the means, far wider than the samples' variance of 1, for subdomains that are absent.
    constexpr double ridge = 0.1;
    for (std::size_t j = 0; j < subdomains; ++j)
    {
      m_Normal[j][j] = ridge;
    }
  }

  /** `solved` has K^-1 f for each subdomain of the block in turn, with f taken as 0 where a sample is missing. */
  void
  Add(const Block & block, const double * solved)
  {
    for (const int j : block.subdomains)
    {
      m_Right[j] += Dot(block.values, solved);
      for (std::size_t c = 0; c < block.subdomains.size(); ++c)
      {
        m_Normal[j][block.subdomains[c]] += Dot(block.fractions[c], solved);
      }
      solved += block.values.size();
    }
  }

  std::vector<double>
  Means() const
  {
    return SolveSmall(m_Normal, m_Right);
  }

  /** What those means take from s' K^-1 s. */
  double
  Explained() const
  {
    return Dot(m_Right, Means().data());
  }

private:
  std::vector<std::vector<double>> m_Normal;
  std::vector<double>              m_Right;
};

/** How well one set of hyperparameters explains some blocks, each taken on its own. With K a block's covariance and
 * r = s - f.means its residuals, the negative log-likelihood is the sum of (log det K + r' K^-1 r) / 2. It is worked in
 * double, since the rounding of float would steer a search, and so make the result hang on the last digit of the input.
 */
struct Likelihood
{
  /** The later ones include the first. */
  enum class Aim : std::uint8_t
  {
    Means, /**< with the likelihood and the noise */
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
             const Hyperparameters &    hyperparameters,
             Aim                        aim,
             const ParallelFor &        parallelFor)
    : Likelihood(Prior(geometry, hyperparameters, HaveUnevenNoise(blocks)), blocks, aim, parallelFor)
  {}

  double              negativeLogLikelihood = 0; /**< the negative log-likelihood of a sample, but for a constant */
  std::vector<double> ofBlocks;                  /**< what each block adds to the negative log-likelihood */
  Slopes              slopes;           /**< of the negative log-likelihood, in the order of Hyperparameters::AsList */
  std::vector<double> means;            /**< of the subdomains, by generalised least squares */
  double              leftOutError = 0; /**< the mean absolute error of predicting left-out samples */
  std::vector<double> leftOutOfBlocks;  /**< what each block adds to that */
  double              noise = 0;        /**< its root mean square */
};
} // namespace dii::detail

#endif
