// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/resolution.h"

#include "dii/methods/point_spread.h"

#include <numeric>

namespace dii::detail
{
namespace
{
/** The share of the gradient's energy that lies near the highest frequency is 0.39 for white noise, and 0.13 for sharp
 * edges under voxel means. Reslicing leaves less than this. */
constexpr double LeastDetail = 0.08;
/** The full widths at half maximum, in bins, that suit a point spread. A block holds too little of a wider one. Under a
 * narrower one the image's own detail decides, since a band of frequencies that is left empty would pass for more blur.
 */
constexpr FactorRange FittingSpread{ 1.6, 3.6 };
/** An axis keeps at least this many bins. */
constexpr double FewestBins = 12;

/** That share for some lines of `size`, along its first axis. */
double
DetailOf(const Array<float> & lines, const Size & size)
{
  // The eighth difference, scaled so that it passes the highest frequency as the first difference does.
  constexpr std::array<double, 9> taps{ 1, -8, 28, -56, 70, -56, 28, -8, 1 };
  double                          fine = 0;
  double                          all = 0;
  ForEachVoxel({ {}, { size[0] - 8, size[1], 1 } }, [&](Index, const Voxel & at) {
    const float * window = &lines[Ravel(at, size)];
    if (const double detail = std::inner_product(taps.begin(), taps.end(), window, 0.0) / 128; std::isfinite(detail))
    {
      fine += detail * detail;
      all += (std::pow(window[4] - window[3], 2) + std::pow(window[5] - window[4], 2)) / 2;
    }
  });
  return all > 0 ? fine / all : 1;
}

/** An even selection of the volumes' lines along an axis, one after another. A masked 0 becomes missing, since the edge
 * of a mask is sharp whatever the image is. */
Array<float>
LinesAlong(int axis, const TrainingData & data)
{
  const Size & size = data.samples.size;
  Size         across = size;
  across[axis] = 1;
  const auto   volumes = static_cast<Index>(data.volumes.size());
  Array<float> lines;
  for (Index line = 0; line < Count(across) * volumes; line += Count(size) * volumes / 100000 | 1)
  {
    for (Voxel at = Unravel(line % Count(across), across); at[axis] < size[axis]; ++at[axis])
    {
      const float value = data.volumes[line / Count(across)].values[Ravel(at, size)];
      lines.push_back(value != 0 ? value : NAN);
    }
  }
  return lines;
}

double
StrideAlong(int axis, const TrainingData & data, double spread)
{
  const Index        length = data.samples.size[axis];
  const Array<float> lines = LinesAlong(axis, data);
  const Grid         grid{ { length, static_cast<Index>(lines.size()) / length, 1 }, {} };
  const auto         suits = [&](double stride) {
    const Binning binning(grid.size, { stride, 1, 1 });
    const double  width = spread / stride;
    return width <= FittingSpread.high &&
           (width >= FittingSpread.low ||
            DetailOf(binning.Binned(lines, RunSerially), binning.GridOf(grid).size) >= LeastDetail);
  };
  std::size_t i = 0;
  while (i + 1 < Strides.size() && static_cast<double>(length) / Strides[i + 1] >= FewestBins && !suits(Strides[i]))
  {
    ++i;
  }
  return Strides[i];
}
} // namespace

Point
ChooseStride(const TrainingData & data, const Point & sigma, const ParallelFor & parallelFor)
{
  const Point ones{ 1, 1, 1 };
  Point       stride = ones;
  for (int axis = 0; axis < 3 && data.settings.sampling != Sampling::Point; ++axis)
  {
    stride[axis] = StrideAlong(axis, data, WidthOverSigma * sigma[axis]);
  }
  const Array<float> & values = data.volumes.front().values;
  const auto           valid = [](const Array<float> & all) {
    return static_cast<double>(std::count_if(all.begin(), all.end(), [](float value) { return std::isfinite(value); }));
  };
  const auto kept = [&] {
    return valid(Binning(data.samples.size, stride).Binned(values, parallelFor)) * stride[0] * stride[1] *
           stride[2];
  };
  return stride != ones && 2 * kept() > valid(values) ? stride : ones;
}

PlacedDomain
SeenByBins(const PlacedDomain & domain, const Binning & binning)
{
  return { domain.domain,
           binning.ToSamples() == Affine() ? domain.toMaps : Transform(binning.ToSamples()).Then(domain.toMaps) };
}
} // namespace dii::detail
