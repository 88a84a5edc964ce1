// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_smoothing_h
#define dii_image_smoothing_h

#include "dii/base/host.h"
#include "dii/base/memory.h"
#include "dii/base/widened.h"
#include "dii/image/geometry.h"

#include <algorithm>
#include <vector>

namespace dii::detail
{
/** Calls visit(i, first) for each row of a region, where i counts the voxels before it. */
template <typename TVisit>
void
ForEachRow(const Box & region, const ParallelFor & parallelFor, const TVisit & visit)
{
  parallelFor(region.size[2], [&](Index z) {
    for (Index y = 0; y < region.size[1]; ++y)
    {
      visit(Ravel({ 0, y, z }, region.size), Voxel{ region.start[0], region.start[1] + y, region.start[2] + z });
    }
  });
}

/** A symmetric filter for each axis, as its taps from the centre outwards. */
using Blur = std::array<std::vector<double>, 3>;

/** `passes` of [side, 1 - 2 side, side]. With a side of 1/4 this is a binomial filter. */
inline std::vector<double>
RepeatedTaps(int passes, double side = 0.25)
{
  std::vector<double> taps{ 1 };
  for (int pass = 0; pass < passes; ++pass)
  {
    std::vector<double> before = taps;
    before.resize(taps.size() + 2, 0.0);
    taps.resize(taps.size() + 1);
    for (std::size_t i = 0; i < taps.size(); ++i)
    {
      taps[i] = (1 - 2 * side) * before[i] + side * (before[i == 0 ? 1 : i - 1] + before[i + 1]);
    }
  }
  return taps;
}

/** A Gaussian's full width at half maximum, over its sigma. */
constexpr double WidthOverSigma = 2.3548200450309493;

/** A sampled Gaussian, out to four sigma. */
std::vector<double>
GaussianTaps(double sigma);

/** The full convolution of two filters, each given whole rather than from its centre. */
std::vector<double>
Convolved(const std::vector<double> & a, const std::vector<double> & b);

/** The whole of a filter, from its taps. */
std::vector<double>
BothSides(const std::vector<double> & taps);

Array<float>
Smoothed(const Size & size, const Blur & blur, const Array<float> & values, const ParallelFor & parallelFor);

/** The values less their smoothing by one pass of the binomial filter. */
Array<float>
Details(const Size & size, const Array<float> & values, const ParallelFor & parallelFor);

/** Flattens what varies by about the `weight` or less, and keeps edges. Values that are NaN stay so, and affect no
 * other. */
void
DenoiseByTotalVariation(const Size & size, double weight, Array<float> & values, const ParallelFor & parallelFor);

inline Blur
Binomial(int passes)
{
  return { RepeatedTaps(passes), RepeatedTaps(passes), RepeatedTaps(passes) };
}

/** Reflecting about the edge of the image once gives what repeating the edge gives pass by pass. */
inline Index
Reflect(Index index, Index size)
{
  while (index < 0 || index >= size)
  {
    index = index < 0 ? -1 - index : 2 * size - 1 - index;
  }
  return index;
}

/** Rows from `first` up to `end`. */
struct RowRange
{
  Index first = 0;
  Index end = 0;
};

/** Some rows of plane `z` of the smoothed image whose value at linear index i is valueAt(i). `out` is the whole plane.
 * Working a plane at a time spares the fit a volume for every pair of subdomains. */
template <typename T, typename TValueAt>
void
SmoothRows(const Size & size, const Blur & blur, Index z, const RowRange & rows, const TValueAt & valueAt, T * out)
{
  // lineAt(offset) is the line `offset` steps from the centre, as a function of position.
  const Index width = size[0];
  const auto  filter = [&](int axis, T * __restrict to, const auto & lineAt) {
    const std::vector<double> & taps = blur[axis];
    const Index                 reach = size[axis] > 1 ? static_cast<Index>(taps.size()) - 1 : 0;
    const auto                  middle = lineAt(0);
    const T                     centre = reach > 0 ? static_cast<T>(taps[0]) : T{ 1 };
    for (Index i = 0; i < width; ++i)
    {
      to[i] = centre * middle(i);
    }
    for (Index offset = 1; offset <= reach; ++offset)
    {
      const auto low = lineAt(-offset);
      const auto high = lineAt(offset);
      const auto tap = static_cast<T>(taps[offset]);
      for (Index i = 0; i < width; ++i)
      {
        to[i] += tap * (low(i) + high(i));
      }
    }
  };
  const auto stored = [](const T * first) { return [first](Index i) { return first[i]; }; };

  const auto  margin = static_cast<Index>(blur[0].size()) - 1;
  const auto  beyond = static_cast<Index>(blur[1].size()) - 1;
  const Index area = width * size[1];
  Array<T>    plane(area);
  Array<T>    padded(width + 2 * margin);
  T *         row = padded.data() + margin;
  Widened([&] {
    for (Index y = std::max<Index>(rows.first - beyond, 0); y < std::min(rows.end + beyond, size[1]); ++y)
    {
      filter(2, &plane[y * width], [&](Index offset) {
        return [valueAt, first = Reflect(z + offset, size[2]) * area + y * width](Index i) -> T {
          return valueAt(first + i);
        };
      });
    }
    for (Index y = rows.first; y < rows.end; ++y)
    {
      filter(1, row, [&](Index offset) { return stored(&plane[Reflect(y + offset, size[1]) * width]); });
      for (Index i = 1; i <= margin; ++i)
      {
        row[-i] = row[Reflect(-i, width)];
        row[width - 1 + i] = row[Reflect(width - 1 + i, width)];
      }
      filter(0, out + y * width, [&](Index offset) { return stored(row + offset); });
    }
  });
}

/** Plane `z` of the smoothed `values`. */
void
SmoothPlane(const Size & size, const Blur & blur, Index z, const float * values, float * out);
} // namespace dii::detail

#endif
