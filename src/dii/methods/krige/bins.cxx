// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/bins.h"

#include "dii/image/spline.h"
#include "dii/methods/point_spread.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>

namespace dii::detail
{
namespace
{
/** The weights of the old values that make up one new value. With none, it is NaN. */
using Weights = std::map<Index, double>;

/** Gives `values` new lines along one axis, and `size` the new length. */
void
Recombine(int                          axis,
          const std::vector<Weights> & lines,
          Size &                       size,
          Array<float> &               values,
          const ParallelFor &          parallelFor)
{
  const Index  inner = axis == 0 ? 1 : (axis == 1 ? size[0] : size[0] * size[1]);
  const Index  outer = Count(size) / inner / size[axis];
  const auto   length = static_cast<Index>(lines.size());
  Array<float> result(outer * length * inner);
  // A walk through the maps would cost more than the sums.
  std::vector<std::tuple<Index, Index, float>> terms;
  for (Index line = 0; line < length; ++line)
  {
    for (const auto & [from, weight] : lines[line])
    {
      if (weight != 0)
      {
        terms.emplace_back(line * inner, from * inner, static_cast<float>(weight));
      }
    }
  }
  parallelFor(outer, [&](Index o) {
    float *       made = &result[o * length * inner];
    const float * old = &values[o * size[axis] * inner];
    for (Index line = 0; line < length; ++line)
    {
      std::fill_n(made + line * inner, inner, lines[line].empty() ? NAN : 0.0f);
    }
    for (const auto & [to, from, weight] : terms)
    {
      for (Index i = 0; i < inner; ++i)
      {
        made[to + i] += weight * old[from + i];
      }
    }
  });
  size[axis] = length;
  values = std::move(result);
}

/** Adds `sign` times the part of a sample's voxel that lies before `edge`. The running sum of the samples is known at
 * their edges, and a polynomial through six of those gives it in between. */
void
AddPart(double edge, double sign, Index samples, Weights & weights)
{
  const Position at = Locate(edge, samples + 1);
  for (Index j = -2; j <= 3 && at.t > 0; ++j)
  {
    double weight = sign; // Lagrange's, of the running sum at edge k + j
    for (Index other = -2; other <= 3; ++other)
    {
      weight *= other == j ? 1 : (at.t - static_cast<double>(other)) / static_cast<double>(j - other);
    }
    for (Index i = std::min<Index>(j, 0); i < std::max<Index>(j, 0); ++i)
    {
      weights[std::clamp<Index>(at.k + i, 0, samples - 1)] += j > 0 ? weight : -weight;
    }
  }
}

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

Binning::Binning(const Size & samples, const Point & stride, const Voxel & first, const Size & period)
  : m_Samples(samples)
  , m_Stride(stride)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    const double whole = ToPoint(period)[axis] * stride[axis];
    m_Start[axis] = -std::fmod(ToPoint(first)[axis], whole);
    m_Bins[axis] = std::lround(std::ceil((ToPoint(samples)[axis] - m_Start[axis]) / stride[axis]));
  }
}

Affine
Binning::ToSamples() const
{
  return Translation(Difference(m_Start, { 0.5, 0.5, 0.5 })) * Scaling(m_Stride) * Translation({ 0.5, 0.5, 0.5 });
}

Array<float>
Binning::Binned(Array<float> values, const ParallelFor & parallelFor) const
{
  Size size = m_Samples;
  for (int axis = 2; axis >= 0; --axis)
  {
    if (m_Stride[axis] == 1 && m_Start[axis] == 0)
    {
      continue;
    }
    std::vector<Weights> lines(m_Bins[axis]);
    for (Index bin = 0; bin < m_Bins[axis]; ++bin)
    {
      const double low = m_Start[axis] + m_Stride[axis] * static_cast<double>(bin);
      const double high = low + m_Stride[axis];
      if (low >= 0 && high <= ToPoint(size)[axis])
      {
        for (auto i = static_cast<Index>(low); i < static_cast<Index>(high); ++i)
        {
          lines[bin][i] = 1 / m_Stride[axis];
        }
        AddPart(high, 1 / m_Stride[axis], size[axis], lines[bin]);
        AddPart(low, -1 / m_Stride[axis], size[axis], lines[bin]);
      }
    }
    Recombine(axis, lines, size, values, parallelFor);
  }
  return values;
}

Array<float>
Binning::Refined(Array<float> coefficients, const ParallelFor & parallelFor) const
{
  const auto withRim = [](Index length) { return length > 1 ? length + 2 : 1; };
  Size       size{ withRim(m_Bins[0]), withRim(m_Bins[1]), withRim(m_Bins[2]) };
  for (int axis = 0; axis < 3; ++axis)
  {
    if (m_Stride[axis] == 1 && m_Start[axis] == 0)
    {
      continue;
    }
    // The coefficient of a cubic is its value less a sixth of its second derivative.
    std::vector<Weights> lines(withRim(m_Samples[axis]));
    for (std::size_t node = 0; node < lines.size(); ++node)
    {
      const Position at = Locate((static_cast<double>(node) - 0.5 - m_Start[axis]) / m_Stride[axis] + 0.5, size[axis]);
      const std::array<double, 4> values = CubicWeights(at.t);
      const std::array<double, 4> bends{ 1 - at.t, 3 * at.t - 2, 1 - 3 * at.t, at.t };
      for (Index i = 0; i < 4; ++i)
      {
        lines[node][std::clamp<Index>(at.k + i - 1, 0, size[axis] - 1)] +=
          values[i] - bends[i] / (6 * m_Stride[axis] * m_Stride[axis]);
      }
    }
    Recombine(axis, lines, size, coefficients, parallelFor);
  }
  return coefficients;
}

Point
ChooseStride(const TrainingData & data, const Point & sigma, const ParallelFor & parallelFor)
{
  if (!data.volumes.front().noise.empty()) // the variance of a bin does not follow from those of its samples
  {
    return { 1, 1, 1 };
  }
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
    return valid(Binning(data.samples.size, stride).Binned(values, parallelFor)) * stride[0] * stride[1] * stride[2];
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
