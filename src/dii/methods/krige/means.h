// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_means_h
#define dii_methods_krige_means_h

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

  /** `whitened` has K^-1 f for each subdomain of the block in turn, with f taken as 0 where a sample is missing. */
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
} // namespace dii::detail

#endif
