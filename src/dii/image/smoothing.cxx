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

void
DenoiseByTotalVariation(const Size & size, double weight, Array<float> & values, const ParallelFor & parallelFor)
{
  // Chambolle's projection (2004). Each voxel has a flux to its next neighbour on each axis, and the result is the
  // image plus what flows in. A weight near the noise needs few rounds.
  constexpr int               rounds = 20;
  constexpr float             step = 1.0f / 6;
  const auto                  damping = static_cast<float>(step / weight);
  const Index                 width = size[0];
  const Size                  apart{ 1, width, width * size[1] };
  std::array<Array<float>, 3> flux; // each starts with zeros, for the voxels before the first
  for (int axis = 0; axis < 3; ++axis)
  {
    flux[axis].assign(Count(size) + apart[axis], 0.0f);
  }
  const Array<float> given = values;
  for (int round = 0; round < rounds; ++round)
  {
    ForEachRow({ {}, size }, parallelFor, [&](Index first, const Voxel & at) {
      const Size next{ 1, at[1] + 1 < size[1] ? apart[1] : 0, at[2] + 1 < size[2] ? apart[2] : 0 };
      for (Index i = first; i < first + width; ++i)
      {
        std::array<float, 3> slope{};
        for (int axis = 0; axis < 3; ++axis)
        {
          const float rise = values[axis == 0 && i + 1 == first + width ? i : i + next[axis]] - values[i];
          slope[axis] = std::isfinite(rise) ? rise : 0;
        }
        const float shrink =
          1 / (1 + damping * std::sqrt(slope[0] * slope[0] + slope[1] * slope[1] + slope[2] * slope[2]));
        for (int axis = 0; axis < 3; ++axis)
        {
          float & own = flux[axis][i + apart[axis]];
          own = shrink * (own + step * slope[axis]);
        }
      }
    });
    ForEachRow({ {}, size }, parallelFor, [&](Index first, const Voxel &) {
      const auto inflow = [&](int axis, Index i) { return flux[axis][i + apart[axis]] - flux[axis][i]; };
      for (Index i = first; i < first + width; ++i)
      {
        values[i] = given[i] + inflow(0, i) + inflow(1, i) + inflow(2, i);
      }
    });
  }
}
} // namespace dii::detail
