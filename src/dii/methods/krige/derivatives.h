// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_derivatives_h
#define dii_methods_krige_derivatives_h

#include "dii/kernels/minimiser.h"
#include "dii/methods/krige/matrices.h"

namespace dii::detail
{
/** How a block's negative log-likelihood changes with the hyperparameters. The means are at their best, so they can be held. With dK a
 * derivative of K, alpha = K^-1 r and v = dK alpha, the gradient is half of trace(K^-1 dK) - alpha' v. The curvature is
 * taken as half of v' K^-1 v, for each pair of hyperparameters. That is the average information of Gilmour, Thompson and
 * Cullis (1995), which costs little and is never negative. */
class Derivatives
{
public:
  /** The factoriser must outlive it. */
  explicit Derivatives(const Factoriser<double> & factoriser);

  /** In the order of Hyperparameters::AsList. `inverse` is the lower triangle of K^-1, with 0 for missing samples, and
   * `whitened` is from SolveBlock. */
  Slopes
  operator()(const Block &                block,
             const PackedFactor<double> & factor,
             const SquareMatrix<double> & inverse,
             const std::vector<double> &  solved,
             const std::vector<double> &  alpha) const;

private:
  SquareMatrix<double>
  BySlope(const std::array<double, Scales.size()> & weights) const;

  const Prior &                m_Prior;
  const SquareMatrix<double> & m_Own;
  SquareMatrix<double>         m_OwnBySlope;
  SquareMatrix<double>         m_Common;
  SquareMatrix<double>         m_CommonBySlope;
  SquareMatrix<double>         m_Noise; /**< empty if it has no smooth part, as is the next */
  SquareMatrix<double>         m_NoiseByWidth;
};
} // namespace dii::detail

#endif
