// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_kernels_minimiser_h
#define dii_kernels_minimiser_h

#include <functional>
#include <vector>

namespace dii::detail
{
/** Minimises a smooth function of a few numbers within bounds, by BFGS with projection. It remembers the
 * curvature, so a later search on a similar function takes few steps. */
class Minimiser
{
public:
  using Numbers = std::vector<double>;
  /** Returns the value. It sets the gradient if that is the lowest of the search so far. */
  using Function = std::function<double(const Numbers & x, Numbers & gradient)>;

  /** `curvature` is a guess at the second derivatives. */
  Minimiser(Numbers low, Numbers high, double curvature);

  /** Moves `x` until two steps in a row each gain less than `tolerance`. Returns the value there. */
  double
  Run(const Function & function, Numbers & x, double tolerance);

private:
  Numbers
  Direction(const Numbers & x, const Numbers & gradient) const;

  void
  Learn(const Numbers & step, const Numbers & change);

  Numbers              m_Low;
  Numbers              m_High;
  std::vector<Numbers> m_Hessian;
};

/** Solves a small positive definite system. */
std::vector<double>
SolveSmall(std::vector<std::vector<double>> matrix, std::vector<double> right);
} // namespace dii::detail

#endif
