// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_unmix_agreement_h
#define dii_methods_unmix_agreement_h

#include "dii/methods/unmix/fit.h"

namespace dii::detail
{
/** How well fractions explain an image's details, by the local regression of unmix with a wide window. */
class Agreement
{
public:
  /** The samples have their gaps filled, and `weights` are 0 there. `detailsKept` scales the ridge. */
  Agreement(const Size &        size,
            Array<float>        samples,
            Array<float>        weights,
            double              detailsKept,
            const ParallelFor & parallelFor);

  struct Result
  {
    /** The sum over the samples of the logarithm of the local variance of their details, over that of the residuals. */
    double explained = 0;
    /** The number of samples about which the fractions vary. */
    double       varying = 0;
    Array<float> residuals;
    Array<float> variance; /**< the local one of the residuals */
    Fractions    contrast; /**< each subdomain's local value, up to a constant */
  };

  Result
  operator()(Fractions fractions) const;

  /** Of the residuals, in least squares that have the same minimum. */
  Array<float>
  WeightsOf(const Result & result) const;

private:
  Array<float>
  LocalVariance(Array<float> values) const;

  Size                m_Size;
  Array<float>        m_Samples;
  Array<float>        m_Weights;
  double              m_Ridge;
  const ParallelFor & m_ParallelFor;
  Array<float>        m_Details;
  Array<float>        m_Variance;
  float               m_Floor = 0;
};
} // namespace dii::detail

#endif
