// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/masking.h"

#include "dii/image/cell.h"

#include <algorithm>

namespace dii::detail
{
std::shared_ptr<const std::vector<std::uint8_t>>
OutsideMask(const std::vector<View> & mask, const Grid & maskGrid, const Grid & image)
{
  if (mask.size() != 1)
  {
    Fail("a mask must have one volume, not ", mask.size());
  }
  const Affine toMask = maskGrid.ToIndex() * image.toWorld;
  auto         outside = std::make_shared<std::vector<std::uint8_t>>(Count(image.size));
  ForEachVoxel({ {}, image.size }, [&](Index i, const Voxel & at) {
    const Point x = toMask(ToPoint(at));
    (*outside)[i] = IsInside(x, maskGrid.size) && std::abs(mask[0].At(Nearest(Locate(x, maskGrid.size)))) > 0 ? 0 : 1;
  });
  return outside;
}

MaskedVolume::MaskedVolume(const View & samples, const Masking & masking, const Voxel & first, bool own)
  : view(samples)
{
  if (!masking.IsSet() && !own)
  {
    return;
  }
  const Size & size = samples.size;
  if (!masking.IsSet() && samples.type == ScalarType::Float32 && samples.slope == 1 && samples.intercept == 0)
  {
    m_Floats.resize(Count(size));
    samples.ReadAll(m_Floats.data());
    view = DenseView(m_Floats.data(), size);
    return;
  }
  m_Values.resize(Count(size));
  ForEachVoxel({ {}, { 1, size[1], size[2] } },
               [&](Index row, const Voxel & at) { samples.Read(at, size[0], &m_Values[row * size[0]]); });
  view = DenseView(m_Values.data(), size);
  if (!masking.IsSet())
  {
    return;
  }

  // A value that a file holds in float, or as a scaled integer, is seldom just what the user types.
  const double  marked = masking.value.value_or(0);
  const double  slack = IsInteger(samples.type) && samples.slope != 1
                          ? std::abs(samples.slope) / 2
                          : (samples.type == ScalarType::Float32 && std::isfinite(marked) ? 1e-7 * std::abs(marked) : 0);
  const Voxel & start = masking.region.start;
  leftOut.resize(Count(size));
  ForEachVoxel(
    { { first[0] - start[0], first[1] - start[1], first[2] - start[2] }, size }, [&](Index i, const Voxel & at) {
      double &   value = m_Values[i];
      const bool isMarked =
        masking.value && (std::isfinite(marked) ? std::abs(value - marked) <= slack : !std::isfinite(value));
      leftOut[i] = isMarked || (masking.outside && (*masking.outside)[Ravel(at, masking.region.size)] != 0) ? 1 : 0;
      hasOtherMissing = hasOtherMissing || (leftOut[i] == 0 && !std::isfinite(value));
      value = leftOut[i] != 0 ? NAN : value;
    });
}

bool
IsEmpty(const View & image)
{
  // It starts in the middle, where a head is.
  const Index   rows = image.size[1] * image.size[2];
  const Index   middle = image.size[2] / 2 * image.size[1] + image.size[1] / 2;
  Array<double> row(image.size[0]);
  for (Index r = middle; r < middle + rows; ++r)
  {
    image.Read({ 0, r % image.size[1], r % rows / image.size[1] }, image.size[0], row.data());
    if (std::any_of(row.begin(), row.end(), [](double value) { return std::isfinite(value) && value != 0; }))
    {
      return false;
    }
  }
  return true;
}

bool
LooksMasked(const View & samples)
{
  const Size &          size = samples.size;
  Array<float>          row(size[0]);
  double                zeros = 0;
  std::array<double, 2> sum{}; // of all other samples, and of those next to a 0
  std::array<double, 2> count{};
  const Index           rows = size[1] * size[2];
  for (Index r = 0; r < rows; r += rows / 1000 | 1) // plenty for a proportion
  {
    samples.Read({ 0, r % size[1], r / size[1] }, size[0], row.data());
    for (Index x = 0; x < size[0]; ++x)
    {
      const bool atEdge = (x > 0 && row[x - 1] == 0) || (x + 1 < size[0] && row[x + 1] == 0);
      zeros += row[x] == 0 ? 1 : 0;
      for (int k = 0; k < (atEdge ? 2 : 1) && row[x] != 0 && std::isfinite(row[x]); ++k)
      {
        sum[k] += std::abs(row[x]);
        ++count[k];
      }
    }
  }
  // Where zeros are scattered, as in counts, most other samples are next to one.
  return Count(size) > 100 && samples.At({}) == 0 && zeros > 0.2 * (zeros + count[0]) && count[1] > 0 &&
         count[1] <= 0.5 * count[0] && sum[1] / count[1] > 0.3 * sum[0] / count[0];
}
} // namespace dii::detail
