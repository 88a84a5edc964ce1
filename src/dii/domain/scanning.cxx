// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/scanning.h"

#include "dii/domain/look_up.h"

namespace dii::detail
{
namespace
{
/** The fine lattice along one axis. Sample i is the sum of the taps times the values from i * points onwards. More
 * than 5 points an axis in 3D, or 12 in 2D, would cost much time and change little. */
struct FineAxis
{
  FineAxis(Index perSample, Index start, Index samples, double sigma, Sampling sampling)
    : points(std::max<Index>(perSample, 1))
    , step(1 / static_cast<double>(points))
  {
    const std::vector<double> gaussian = GaussianTaps(perSample > 0 ? sigma / step : 0);
    const std::vector<double> whole = Convolved(
      BothSides(gaussian), sampling != Sampling::Point ? std::vector<double>(points, step) : std::vector{ 1.0 });
    taps.assign(whole.begin(), whole.end());
    length = (samples - 1) * points + Taps();
    first = static_cast<double>(start) - step * static_cast<double>(Taps() - 1) / 2;
  }

  Index
  Taps() const
  {
    return static_cast<Index>(taps.size());
  }

  double
  At(Index i) const
  {
    return first + step * static_cast<double>(i);
  }

  Index              points;
  double             step;
  double             first = 0;
  Index              length = 0;
  std::vector<float> taps;
};

void
AddScaled(const float * __restrict from, float factor, Index count, float * __restrict to)
{
  for (Index i = 0; i < count; ++i)
  {
    to[i] += factor * from[i];
  }
}

/** A fine plane, reduced to the samples' rows and columns, for each stored subdomain in turn. The values are d less
 * its outer value, and the array is empty if they are all 0. */
Array<float>
ScanPlane(const PlacedDomain & domain, const std::array<FineAxis, 3> & axes, const Size & size, Index z)
{
  const auto & [across, down, through] = axes;
  const DomainKernels &      kernels = ChooseDomainKernels();
  const std::vector<float> & outer = domain.domain->Outer();
  const auto                 kept = static_cast<Index>(outer.size());
  const Index                width = (across.length + BlockSize - 1) / BlockSize * BlockSize;
  Array<float>               rows;
  alignas(64) BlockPoints    points;
  alignas(64) BlockShares    d;
  for (Index y = 0; y < down.length; ++y)
  {
    const Index lastRow = std::min(y / down.points, size[1] - 1);
    const Index firstRow = std::max<Index>(y - down.Taps() + down.points, 0) / down.points;
    for (Index x = 0; x < width; x += BlockSize)
    {
      const Point start{ across.At(x), down.At(y), through.At(z) };
      if (domain.IsOuter({ start, { across.At(x + BlockSize - 1), start[1], start[2] } }))
      {
        continue;
      }
      rows.resize(kept * size[1] * width, 0.0f);
      kernels.line(start, { across.step, 0, 0 }, 0, points);
      LookUp(kernels, domain, AxesOf(points), d.data());
      for (Index j = 0; j < kept; ++j)
      {
        kernels.subtract(d[j], outer[j], d[j]);
        for (Index row = firstRow; row <= lastRow; ++row)
        {
          AddScaled(d[j].data(), down.taps[y - row * down.points], BlockSize, &rows[(j * size[1] + row) * width + x]);
        }
      }
    }
  }

  Array<float> plane(rows.empty() ? 0 : kept * size[1] * size[0], 0.0f);
  for (Index row = 0; row < kept * size[1] && !rows.empty(); ++row)
  {
    for (Index t = 0; t < across.Taps(); ++t)
    {
      const float * from = &rows[row * width + t];
      float *       to = &plane[row * size[0]];
      for (Index x = 0; x < size[0]; ++x)
      {
        to[x] += across.taps[t] * from[x * across.points];
      }
    }
  }
  return plane;
}
} // namespace

Fractions
ScanDomain(const PlacedDomain & domain,
           const Box &       region,
           const Point &        sigma,
           Sampling             sampling,
           const ParallelFor &  parallelFor)
{
  const Size voxels = MapVoxelsInSample(domain);
  const bool solid = std::count(voxels.begin(), voxels.end(), 0) == 0;
  const auto along = [&](int axis) {
    return FineAxis(
      std::min<Index>(voxels[axis], solid ? 5 : 12), region.start[axis], region.size[axis], sigma[axis], sampling);
  };
  const std::array<FineAxis, 3> axes{ along(0), along(1), along(2) };
  const std::vector<float> &    outer = domain.domain->Outer();
  const auto                    kept = static_cast<Index>(outer.size());
  const Index                   area = region.size[0] * region.size[1];

  std::vector<Array<float>> planes(axes[2].length);
  parallelFor(axes[2].length, [&](Index z) { planes[z] = ScanPlane(domain, axes, region.size, z); });

  Fractions fractions(kept + 1, Array<float>(Count(region.size)));
  parallelFor(region.size[2], [&](Index z) {
    float * last = &fractions[kept][z * area];
    std::fill_n(last, area, 1.0f);
    for (Index j = 0; j < kept; ++j)
    {
      float * to = &fractions[j][z * area];
      std::fill_n(to, area, outer[j]);
      for (Index t = 0; t < axes[2].Taps(); ++t)
      {
        if (const Array<float> & plane = planes[z * axes[2].points + t]; !plane.empty())
        {
          AddScaled(&plane[j * area], axes[2].taps[t], area, to);
        }
      }
      AddScaled(to, -1, area, last);
    }
  });
  return fractions;
}
} // namespace dii::detail
