// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/spline.h"

#include "dii/base/widened.h"

#include <algorithm>

namespace dii::detail
{
namespace
{
/** Lines that are filtered side by side, which hides the latency of the recursion. */
struct Lines
{
  float * first;
  Index   length;
  Index   step;
  Index   count;
};

/** Unser's causal and anticausal recursions. `across` is the distance from one line to the next. */
template <typename TAcross>
void
Recurse(const Lines & lines, TAcross across, double pole)
{
  const auto  z = static_cast<float>(pole);
  const auto  gain = static_cast<float>((1 - pole) * (1 - 1 / pole));
  const Index count = lines.count;
  const auto  at = [&](Index i) { return lines.first + i * lines.step; };
  const auto  combine = [&](Index i, float own, Index other, float weight) {
    float *       to = at(i);
    const float * from = at(other);
    for (Index l = 0; l < count; ++l)
    {
      to[l * across] = own * to[l * across] + weight * from[l * across];
    }
  };

  // The first value sums the mirrored line, until the terms are far below the precision of float.
  std::vector<double> start(count, 0.0);
  double              power = 1;
  for (Index i = 0; std::abs(power) > 1e-9; ++i, power *= pole)
  {
    const float * from = at(Mirror(i, lines.length));
    for (Index l = 0; l < count; ++l)
    {
      start[l] += power * from[l * across];
    }
  }
  for (Index l = 0; l < count; ++l)
  {
    at(0)[l * across] = gain * static_cast<float>(start[l]);
  }
  for (Index i = 1; i < lines.length; ++i)
  {
    combine(i, gain, i - 1, z);
  }

  const auto end = static_cast<float>(pole / (pole * pole - 1));
  combine(lines.length - 1, end, lines.length - 2, end * z);
  for (Index i = lines.length - 2; i >= 0; --i)
  {
    combine(i, -z, i + 1, z);
  }
}

void
RecurseAcrossRows(const Lines & lines, double pole)
{
  if (lines.length > 1)
  {
    Widened([&] { Recurse(lines, std::integral_constant<Index, 1>(), pole); });
  }
}

/** The tails of the recursions die out in empty regions; denormal numbers there would be very slow. */
void
FlushTails(float * row, Index length)
{
  std::transform(row, row + length, row, [](float value) { return std::abs(value) < 1e-30f ? 0.0f : value; });
}

} // namespace

std::vector<double>
SplinePoles(int order, bool deconvolve)
{
  switch (order + (deconvolve ? 1 : 0))
  {
    case 2:
      return { std::sqrt(8.0) - 3 };
    case 3:
      return { std::sqrt(3.0) - 2 };
    case 4:
      return { std::sqrt(664 - std::sqrt(438976.0)) + std::sqrt(304.0) - 19,
               std::sqrt(664 + std::sqrt(438976.0)) - std::sqrt(304.0) - 19 };
    default:
      return {};
  }
}

Index
PrefilterReach(int order, bool deconvolve)
{
  const std::vector<double> poles = SplinePoles(order, deconvolve);
  return poles.empty() ? 0 : std::lround(std::log(1e-6) / std::log(-poles.front())) + 1;
}

void
Prefilter(const Padding & padding, int order, bool deconvolve, Array<float> & array, const ParallelFor & parallelFor)
{
  const Size & size = padding.size;
  const Size & stride = padding.stride;
  for (const double pole : SplinePoles(order, deconvolve))
  {
    parallelFor(size[2], [&](Index z) {
      constexpr Index together = 16; // rows that stay in the first cache
      for (Index y = 0; y < size[1] && size[0] > 1; y += together)
      {
        Recurse({ &array[padding.Offset({ 0, y, z })], size[0], 1, std::min(together, size[1] - y) }, stride[1], pole);
      }
      RecurseAcrossRows({ &array[padding.Offset({ 0, 0, z })], size[1], stride[1], size[0] }, pole);
    });
    parallelFor(size[1], [&](Index y) {
      RecurseAcrossRows({ &array[padding.Offset({ 0, y, 0 })], size[2], stride[2], size[0] }, pole);
      for (Index z = 0; z < size[2]; ++z)
      {
        FlushTails(&array[padding.Offset({ 0, y, z })], size[0]);
      }
    });
  }
  padding.FillMargin(array, order == 3 ? Padding::Edge::Mirror : Padding::Edge::Hold);
}

double
EvaluateSpline(const Padding & padding, int order, const Array<float> & coefficients, const Cell & cell)
{
  if (order == 1)
  {
    return InterpolateLinearly(cell, [&](const Voxel & index) { return coefficients[padding.Offset(index)]; });
  }
  const auto wx = CubicWeights(cell[0].t);
  const auto wy = CubicWeights(cell[1].t);
  const auto wz = CubicWeights(cell[2].t);
  double     sum = 0;
  for (Index z = 0; z < 4; ++z)
  {
    for (Index y = 0; y < 4; ++y)
    {
      const float * row = &coefficients[padding.Offset({ cell[0].k - 1, cell[1].k + y - 1, cell[2].k + z - 1 })];
      sum += wz[z] * wy[y] * (wx[0] * row[0] + wx[1] * row[1] + wx[2] * row[2] + wx[3] * row[3]);
    }
  }
  return sum;
}
} // namespace dii::detail
