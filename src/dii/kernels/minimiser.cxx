// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/kernels/minimiser.h"

#include <algorithm>
#include <cmath>

namespace dii::detail
{
namespace
{
using Numbers = std::vector<double>;

/** These only bound the time. The searches of krige end by their tolerance, in a few steps. */
constexpr int MostIterations = 60;
constexpr int MostAttempts = 5;
/** The numbers are logarithms or slopes, over which the curvature changes within a few units. */
constexpr double LongestStep = 2;
/** This holds still a number on which the function does not depend. */
constexpr double LeastCurvature = 1e-6;
/** A step that promises less than this share of the tolerance is not taken. */
constexpr double LeastPromise = 0.25;

/** Of the distance to a rival, as a tolerance. The steps that remain add up to about twice the last. */
constexpr double RivalShare = 0.02;

/** A number that would pass a bound stops there, and the others are found again. */
Numbers
NewtonStep(const Slopes & slopes, const Numbers & x, const Numbers & low, const Numbers & high)
{
  std::vector<Numbers> matrix = slopes.curvature;
  Numbers              right(x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
  {
    // The logarithm of a variance that tends to 0 has almost no curvature, and this bounds its step.
    matrix[i][i] += std::abs(slopes.gradient[i]) / LongestStep + LeastCurvature;
    right[i] = -slopes.gradient[i];
  }
  for (std::vector<bool> held(x.size());;)
  {
    Numbers     step = SolveSmall(matrix, right);
    std::size_t first = 0;
    double      least = 1; // of the shares of the step that fit
    for (std::size_t i = 0; i < x.size(); ++i)
    {
      const double share = ((step[i] < 0 ? low[i] : high[i]) - x[i]) / step[i];
      if (!held[i] && step[i] != 0 && share < least)
      {
        first = i;
        least = share;
      }
    }
    if (least == 1)
    {
      return step;
    }
    held[first] = true;
    std::fill(matrix[first].begin(), matrix[first].end(), 0);
    matrix[first][first] = 1;
    right[first] = least * step[first];
  }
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

void
Slopes::Add(const Slopes & other, double weight)
{
  const auto add = [weight](Numbers & sums, const Numbers & terms) {
    std::transform(sums.begin(), sums.end(), terms.begin(), sums.begin(), [&](double sum, double term) {
      return sum + weight * term;
    });
  };
  add(gradient, other.gradient);
  for (std::size_t i = 0; i < curvature.size(); ++i)
  {
    add(curvature[i], other.curvature[i]);
  }
}

void
Minimise(const Objective & objective,
         Numbers           x,
         const Numbers &   low,
         const Numbers &   high,
         double            tolerance,
         double            rival)
{
  Slopes slopes(x.size());
  double value = objective(x, &slopes);
  for (int iteration = 0; iteration < MostIterations; ++iteration)
  {
    const Numbers step = NewtonStep(slopes, x, low, high);
    const double  promise = -Dot(slopes.gradient, step.data()) / 2;
    const bool    isLast = promise < std::max(tolerance, RivalShare * (value - rival)); // so it needs no slopes
    if (!(promise > LeastPromise * tolerance))
    {
      return;
    }
    Numbers next = x;
    double  nextValue = NAN;
    double  length = 1;
    for (int attempt = 0; attempt < MostAttempts && !(nextValue < value); ++attempt, length /= 3)
    {
      for (std::size_t i = 0; i < x.size(); ++i)
      {
        next[i] = std::clamp(x[i] + length * step[i], low[i], high[i]);
      }
      nextValue = objective(next, isLast ? nullptr : &slopes);
    }
    if (isLast || !(nextValue < value))
    {
      return;
    }
    x = next;
    value = nextValue;
  }
}
} // namespace dii::detail
