// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/kernels/minimiser.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace dii::detail
{
namespace
{
/** These only bound the time. The searches of krige end by their tolerance, in 10 to 30 steps. */
constexpr int MostIterations = 60;
constexpr int MostAttempts = 5;
/** The numbers are logarithms or slopes, over which the curvature changes within a few units. */
constexpr double LongestStep = 3;

double
Dot(const Minimiser::Numbers & a, const Minimiser::Numbers & b)
{
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}
} // namespace

std::vector<double>
SolveSmall(std::vector<std::vector<double>> matrix, std::vector<double> right)
{
  const std::size_t n = right.size();
  for (std::size_t p = 0; p < n; ++p)
  {
    for (std::size_t i = 0; i < n; ++i)
    {
      const double factor = i == p ? 0 : matrix[i][p] / matrix[p][p];
      for (std::size_t j = p; j < n; ++j)
      {
        matrix[i][j] -= factor * matrix[p][j];
      }
      right[i] -= factor * right[p];
    }
  }
  for (std::size_t i = 0; i < n; ++i)
  {
    right[i] /= matrix[i][i];
  }
  return right;
}

Minimiser::Minimiser(Numbers low, Numbers high, double curvature)
  : m_Low(std::move(low))
  , m_High(std::move(high))
  , m_Hessian(m_Low.size(), Numbers(m_Low.size()))
{
  for (std::size_t i = 0; i < m_Low.size(); ++i)
  {
    m_Hessian[i][i] = curvature;
  }
}

Minimiser::Numbers
Minimiser::Direction(const Numbers & x, const Numbers & gradient) const
{
  // A number that is pressed against its bound stays there.
  std::vector<Numbers> hessian = m_Hessian;
  Numbers              descent(x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
  {
    const bool held = gradient[i] > 0 ? x[i] <= m_Low[i] : x[i] >= m_High[i];
    descent[i] = held ? 0 : -gradient[i];
    for (std::size_t j = 0; held && j < x.size(); ++j)
    {
      hessian[i][j] = hessian[j][i] = i == j ? 1 : 0;
    }
  }
  return SolveSmall(hessian, descent);
}

void
Minimiser::Learn(const Numbers & step, const Numbers & change)
{
  Numbers expected(step.size());
  std::transform(
    m_Hessian.begin(), m_Hessian.end(), expected.begin(), [&](const Numbers & row) { return Dot(row, step); });
  const double before = Dot(step, expected);
  const double seen = Dot(step, change);
  // Powell's damping, with his constant, keeps the matrix positive definite where the function is not convex.
  const double trust = seen >= 0.2 * before ? 1 : 0.8 * before / (before - seen);
  const double after = trust * seen + (1 - trust) * before;
  const auto   damped = [&](std::size_t i) { return trust * change[i] + (1 - trust) * expected[i]; };
  for (std::size_t i = 0; i < step.size() && before > 0; ++i)
  {
    for (std::size_t j = 0; j < step.size(); ++j)
    {
      m_Hessian[i][j] += damped(i) * damped(j) / after - expected[i] * expected[j] / before;
    }
  }
}

double
Minimiser::Run(const Function & function, Numbers & x, double tolerance)
{
  Numbers gradient(x.size());
  Numbers next = x;
  Numbers nextGradient = gradient;
  double  value = function(x, gradient);
  for (int iteration = 0, idle = 0; iteration < MostIterations && idle < 2; ++iteration)
  {
    const Numbers direction = Direction(x, gradient);
    Numbers       step(x.size());
    double        length = std::min(1.0, LongestStep / std::sqrt(Dot(direction, direction)));
    double        nextValue = NAN;
    for (int attempt = 0; attempt < MostAttempts && !(nextValue < value); ++attempt, length /= 3)
    {
      for (std::size_t i = 0; i < x.size(); ++i)
      {
        next[i] = std::clamp(x[i] + length * direction[i], m_Low[i], m_High[i]);
        step[i] = next[i] - x[i];
      }
      nextValue = function(next, nextGradient);
    }
    if (!(nextValue < value))
    {
      break;
    }
    std::transform(nextGradient.begin(), nextGradient.end(), gradient.begin(), gradient.begin(), std::minus<>());
    Learn(step, gradient);
    idle = value - nextValue < tolerance ? idle + 1 : 0;
    x = next;
    value = nextValue;
    gradient = nextGradient;
  }
  return value;
}
} // namespace dii::detail
