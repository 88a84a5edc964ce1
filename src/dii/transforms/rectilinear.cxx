// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/transforms/rectilinear.h"

#include "dii/base/error.h"

#include <algorithm>

namespace dii::detail
{
Transform
RectilinearTransform(Knots from, Knots to)
{
  const auto paired = [](const std::vector<double> & a, const std::vector<double> & b) {
    return a.size() == b.size() && std::adjacent_find(a.begin(), a.end(), std::greater_equal<>()) == a.end();
  };
  if (from.size() > 3 || !std::equal(from.begin(), from.end(), to.begin(), to.end(), paired))
  {
    Fail("knots must rise along each of at most 3 axes, and each needs a counterpart");
  }
  return Transform([from = std::move(from), to = std::move(to)](Point x) {
    for (std::size_t axis = 0; axis < from.size(); ++axis)
    {
      const std::vector<double> & a = from[axis];
      const std::vector<double> & b = to[axis];
      if (a.size() > 1)
      {
        const auto k = std::upper_bound(a.begin() + 1, a.end() - 1, x[axis]) - a.begin() - 1;
        x[axis] = b[k] + (x[axis] - a[k]) / (a[k + 1] - a[k]) * (b[k + 1] - b[k]);
      }
    }
    return x;
  });
}
} // namespace dii::detail
