// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/column.h"

#include <numeric>

namespace dii::detail
{
double
Dot(const Column & a, const Column & b)
{
  // A sum for each place along the rows lets the loop be vectorised with no change of order.
  std::vector<double> sums;
  ForCommonRows(a, b, [&](const float * left, const float * right, Index length) {
    sums.resize(length);
    double * __restrict to = sums.data();
    for (Index x = 0; x < length; ++x)
    {
      to[x] += static_cast<double>(left[x]) * right[x];
    }
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

void
AddMultiple(Column & to, double factor, const Column & from)
{
  ForCommonRows(
    to, from, [scale = static_cast<float>(factor)](float * __restrict sums, const float * row, Index length) {
      for (Index x = 0; x < length; ++x)
      {
        sums[x] += scale * row[x];
      }
    });
}

void
Multiply(Column & column, const Column & by)
{
  ForCommonRows(column, by, [](float * __restrict products, const float * row, Index length) {
    for (Index x = 0; x < length; ++x)
    {
      products[x] *= row[x];
    }
  });
}
} // namespace dii::detail
