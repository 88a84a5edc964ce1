#include "dii/domain/fractions.h"

#include "dii/base/error.h"
#include "dii/fast/kernels.h"

#include <cmath>
#include <numeric>

namespace dii::detail
{
namespace
{
std::vector<Point>
MidpointOffsets(const Size & points, const Point & shift)
{
  std::vector<Point> offsets(Count(points));
  for (Index i = 0; i < Count(points); ++i)
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      offsets[i][axis] = (ToPoint(Unravel(i, points))[axis] + 0.5) / ToPoint(points)[axis] - 0.5 + shift[axis];
    }
  }
  return offsets;
}
} // namespace

Size
MapVoxelsInSample(const PlacedDomain & domain)
{
  Size           counts{ 3, 3, 3 }; // under a warp the number varies
  const Affine * toMaps = domain.toMaps.AsAffine();
  for (int axis = 0; axis < 3 && toMaps; ++axis)
  {
    Point step = toMaps->Column(axis);
    for (int i = 0; i < 3; ++i)
    {
      step[i] = domain.domain->GetGrid().size[i] > 1 ? step[i] : 0;
    }
    // Ratios such as 2.5 are common, so rounding up from 0.4 keeps the count from hanging on the last digit.
    counts[axis] = Length(step) == 0 ? 0 : static_cast<Index>(std::clamp(Length(step) + 0.6, 1.0, 1e3));
  }
  return counts;
}

Fractions
BlurredFractions(Fractions fractions, const Size & size, const Blur & blur, const ParallelFor & parallelFor)
{
  for (std::size_t j = 0; j < fractions.size() && blur != Binomial(0); ++j)
  {
    fractions[j] = Smoothed(size, blur, fractions[j], parallelFor);
  }
  return fractions;
}

Fractions
SampleDomain(const PlacedDomain & domain, const Size & size, Sampling sampling, const ParallelFor & parallelFor)
{
  Size points = MapVoxelsInSample(domain);
  for (Index & count : points)
  {
    count = count > 0 && sampling == Sampling::Mean ? 3 : 1;
  }
  return SampleDomain(domain, size, points, {}, parallelFor);
}

Fractions
SampleDomain(const PlacedDomain & domain,
             const Size &         size,
             const Size &         midpoints,
             const Point &        shift,
             const ParallelFor &  parallelFor)
{
  const Kernels &            kernels = ChooseKernels();
  const std::vector<Point>   offsets = MidpointOffsets(midpoints, shift);
  const std::vector<float> & outer = domain.domain->Outer();
  const int                  kept = domain.Count() - 1;
  Fractions                  fractions(domain.Count());
  for (auto & fraction : fractions)
  {
    fraction.resize(Count(size));
  }

  parallelFor(size[2], [&](Index z) {
    alignas(64) BlockPoints points;
    alignas(64) BlockShares d;
    alignas(64) BlockShares sum; // of differences from the outer value, so that outer samples come out exact
    for (Index y = 0; y < size[1]; ++y)
    {
      for (Index x = 0; x < size[0]; x += BlockSize)
      {
        const Index count = std::min<Index>(BlockSize, size[0] - x);
        const Point first = ToPoint({ x, y, z });
        std::fill_n(sum.begin(), kept, BlockValues{});
        if (!domain.IsOuter(
              { Translation(offsets.front())(first), Translation(offsets.back())(ToPoint({ x + count - 1, y, z })) }))
        {
          for (const Point & offset : offsets)
          {
            kernels.line({ first[0] + offset[0], first[1] + offset[1], first[2] + offset[2] }, { 1, 0, 0 }, 0, points);
            LookUp(kernels, domain, AxesOf(points), d.data());
            kernels.accumulate(d.data(), outer.data(), kept, sum.data());
          }
        }
        const Index at = (z * size[1] + y) * size[0] + x;
        std::fill_n(&fractions[kept][at], count, 1.0f);
        for (int j = 0; j < kept; ++j)
        {
          for (Index i = 0; i < count; ++i)
          {
            fractions[j][at + i] = outer[j] + sum[j][i] / static_cast<float>(offsets.size());
            fractions[kept][at + i] -= fractions[j][at + i];
          }
        }
      }
    }
  });
  return fractions;
}
} // namespace dii::detail
