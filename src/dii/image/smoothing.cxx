// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/smoothing.h"

#include <cmath>

namespace dii::detail
{
std::vector<double>
GaussianTaps(double sigma)
{
  std::vector<double> taps{ 1 };
  double              sum = 1;
  for (long i = 1; i <= std::lround(4 * sigma); ++i)
  {
    taps.push_back(std::exp(-0.5 * std::pow(static_cast<double>(i) / sigma, 2)));
    sum += 2 * taps.back();
  }
  for (double & tap : taps)
  {
    tap /= sum;
  }
  return taps;
}

std::vector<double>
Convolved(const std::vector<double> & a, const std::vector<double> & b)
{
  std::vector<double> result(a.size() + b.size() - 1);
  for (std::size_t i = 0; i < a.size(); ++i)
  {
    for (std::size_t j = 0; j < b.size(); ++j)
    {
      result[i + j] += a[i] * b[j];
    }
  }
  return result;
}

std::vector<double>
BothSides(const std::vector<double> & taps)
{
  std::vector<double> whole(taps.rbegin(), taps.rend());
  whole.insert(whole.end(), taps.begin() + 1, taps.end());
  return whole;
}

void
SmoothPlane(const Size & size, const Blur & blur, Index z, const float * values, float * out)
{
  SmoothRows(size, blur, z, { 0, size[1] }, [values](Index i) { return values[i]; }, out);
}

Array<float>
Smoothed(const Size & size, const Blur & blur, const Array<float> & values, const ParallelFor & parallelFor)
{
  Array<float> result(values.size());
  parallelFor(size[2], [&](Index z) { SmoothPlane(size, blur, z, values.data(), &result[z * size[0] * size[1]]); });
  return result;
}

Array<float>
Details(const Size & size, const Array<float> & values, const ParallelFor & parallelFor)
{
  const Blur   blur = Binomial(1);
  const Index  area = size[0] * size[1];
  Array<float> details(values.size());
  parallelFor(size[2], [&](Index z) {
    SmoothPlane(size, blur, z, values.data(), &details[z * area]);
    for (Index i = z * area; i < (z + 1) * area; ++i)
    {
      details[i] = values[i] - details[i];
    }
  });
  return details;
}
} // namespace dii::detail
