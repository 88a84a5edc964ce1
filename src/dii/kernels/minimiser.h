// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_kernels_minimiser_h
#define dii_kernels_minimiser_h

#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

namespace dii::detail
{
/** The first derivatives of a function, and a positive semi-definite estimate of the second. */
struct Slopes
{
  explicit Slopes(std::size_t count = 0)
    : gradient(count)
    , curvature(count, std::vector<double>(count))
  {}

  void
  Add(const Slopes & other, double weight);

  std::vector<double>              gradient;
  std::vector<std::vector<double>> curvature;
};

/** Returns the value at x. If that is the lowest of the search so far, it sets any `slopes` that it is given. */
using Objective = std::function<double(const std::vector<double> & x, Slopes * slopes)>;

/** Minimises a smooth function of a few numbers within bounds, by damped Newton steps from `x`, until one
 * promises to gain less than `tolerance`. The objective must keep the best point that it is asked for. It ends sooner
 * the further it stays above the value of a `rival`, since it then matters only that it loses. */
void
Minimise(const Objective &           objective,
         std::vector<double>         x,
         const std::vector<double> & low,
         const std::vector<double> & high,
         double                      tolerance,
         double                      rival = HUGE_VAL);

inline double
Dot(const std::vector<double> & a, const double * b)
{
  return std::inner_product(a.begin(), a.end(), b, 0.0);
}

/** Solves a small positive definite system. */
std::vector<double>
SolveSmall(std::vector<std::vector<double>> matrix, std::vector<double> right);
} // namespace dii::detail

#endif
