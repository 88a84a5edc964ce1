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
MidpointOffsets(const PlacedDomain & domain, Sampling sampling)
{
  std::vector<Point> offsets{ Point{} };
  const Affine *     toMaps = domain.toMaps.AsAffine();
  for (int axis = 0; axis < 3 && sampling == Sampling::Mean; ++axis)
  {
    // An axis that only leaves the plane of flat maps, as the third does in 2D, cannot change d.
    bool matters = toMaps == nullptr;
    for (int i = 0; i < 3 && toMaps; ++i)
    {
      matters = matters || (toMaps->matrix[i][axis] != 0 && domain.domain->GetGrid().size[i] > 1);
    }
    for (std::size_t i = 0, count = offsets.size(); matters && i < count; ++i)
    {
      for (const double step : { -1.0 / 3, 1.0 / 3 })
      {
        Point offset = offsets[i];
        offset[axis] = step;
        offsets.push_back(offset);
      }
    }
  }
  return offsets;
}
} // namespace

Fractions
SampleDomain(const PlacedDomain & domain, const Size & size, Sampling sampling, const ParallelFor & parallelFor)
{
  const Kernels &            kernels = ChooseKernels();
  const std::vector<Point>   offsets = MidpointOffsets(domain, sampling);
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
        if (!domain.IsOuter({ Translation({ -0.5, -0.5, -0.5 })(first),
                              Translation({ static_cast<double>(count) - 0.5, 0.5, 0.5 })(first) }))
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

Blur
PointSpreadBlur(const Grid & samples, double width)
{
  Blur blur;
  for (int axis = 0; axis < 3; ++axis)
  {
    // A pass of [c, 1 - 2c, c] adds a variance of 2c. Keeping c at 1/6 or less keeps it bell-shaped.
    const double voxels = samples.size[axis] > 1 ? width / samples.Spacing()[axis] : 0;
    if (voxels > 16) // no scanner is that blurred, so the unit is wrong
    {
      Fail("a point spread of ", width, " is more than 16 voxels wide; it is in the image's physical units");
    }
    const double variance = voxels * voxels / (8 * std::log(2.0));
    const double passes = std::ceil(3 * variance);
    blur[axis] = RepeatedTaps(static_cast<int>(passes), variance / (2 * std::max(passes, 1.0)));
  }
  return blur;
}

Array<float>
Smoothed(const Size & size, const Blur & blur, const Array<float> & values, const ParallelFor & parallelFor)
{
  Array<float> result(values.size());
  parallelFor(size[2], [&](Index z) {
    SmoothPlane(size, blur, z, [from = values.data()](Index i) { return from[i]; }, &result[z * size[0] * size[1]]);
  });
  return result;
}
} // namespace dii::detail
