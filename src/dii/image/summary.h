// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_summary_h
#define dii_image_summary_h

// A few numbers that sum up the values of an image.

#include "dii/base/memory.h"

#include <algorithm>
#include <cmath>

namespace dii::detail
{
struct Moments
{
  double count = 0;
  double mean = 0;
  double deviation = 0;
};

/** Of the values of some volumes that are not missing. */
inline Moments
MomentsOf(const std::vector<const Array<float> *> & volumes)
{
  Moments moments;
  double  squares = 0;
  for (const Array<float> * values : volumes)
  {
    for (const float value : *values)
    {
      if (std::isfinite(value)) // Welford's update
      {
        const double before = value - moments.mean;
        moments.mean += before / ++moments.count;
        squares += before * (value - moments.mean);
      }
    }
  }
  moments.deviation = moments.count > 0 ? std::sqrt(squares / moments.count) : 0;
  return moments;
}

/** Where the value lies that a `share` of some sorted values are below. */
template <typename TIterator>
TIterator
QuantileIn(TIterator first, TIterator end, double share)
{
  return first + std::lround(share * static_cast<double>(end - first - 1));
}

/** That value, or 0 if there are none. It reorders them. */
inline double
Quantile(Array<float> & values, double share)
{
  if (values.empty())
  {
    return 0;
  }
  const auto at = QuantileIn(values.begin(), values.end(), share);
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

/** An even selection of a large image, at this step, is plenty for a percentile. */
inline std::size_t
SelectionStep(const Array<float> & values)
{
  return values.size() / 200000 | 1;
}

/** The values of that selection that are neither missing nor 0, which masks leave. */
inline Array<float>
MeasuredValues(const Array<float> & values)
{
  Array<float> measured;
  for (std::size_t i = 0; i < values.size(); i += SelectionStep(values))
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
