// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_percentiles_h
#define dii_image_percentiles_h

#include "dii/base/memory.h"

#include <algorithm>
#include <cmath>

namespace dii::detail
{
/** The value that a `share` of some values lie below, or 0 if there are none. It reorders them. */
inline double
Quantile(Array<float> & values, double share)
{
  if (values.empty())
  {
    return 0;
  }
  const auto at = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

/** The values that are neither missing nor 0, which masks leave. Of a large image it takes an even selection, which is
 * plenty for a percentile. */
inline Array<float>
MeasuredValues(const Array<float> & values)
{
  Array<float> measured;
  for (std::size_t i = 0; i < values.size(); i += values.size() / 200000 | 1)
  {
    if (std::isfinite(values[i]) && values[i] != 0)
    {
      measured.push_back(values[i]);
    }
  }
  return measured;
}
} // namespace dii::detail

#endif
