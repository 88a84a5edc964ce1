// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/fractions.h"

#include "dii/base/error.h"
#include "dii/base/widened.h"
#include "dii/domain/look_up.h"
#include "dii/image/cell.h"

#include <cmath>
#include <map>

namespace dii::detail
{
namespace
{
struct Tap
{
  Index voxel;
  float weight;
};

/** What one sample takes from the voxels along an axis. */
using Filter = std::vector<Tap>;

std::vector<Filter>
FiltersAlong(double scale, double shift, const std::vector<double> & offsets, Index samples, Index voxels)
{
  std::vector<Filter> filters(samples);
  for (Index i = 0; i < samples; ++i)
  {
    std::map<Index, double> weights;
    for (const double offset : offsets)
    {
      const Position position = Locate(shift + scale * (static_cast<double>(i) + offset), voxels);
      weights[position.k] += 1 - position.t;
      if (position.t > 0)
      {
        weights[position.k + 1] += position.t;
      }
    }
    for (const auto & [voxel, weight] : weights)
    {
      filters[i].push_back({ voxel, static_cast<float>(weight / static_cast<double>(offsets.size())) });
    }
  }
  return filters;
}

/** Returns false if all of the rows are outer. */
bool
SumRows(const Domain &       domain,
        const Filter &       down,
        const Filter &       through,
        const Array<float> & outerRow,
        Array<float> &       excess)
{
  const Index kept = domain.Count() - 1;
  bool        varies = false;
  std::fill(excess.begin(), excess.end(), 0.0f);
  for (const Tap & z : through)
  {
    for (const Tap & y : down)
    {
      const Span &  span = domain.VaryingSpan(y.voxel, z.voxel);
      const float * row = domain.Values() + (y.voxel * domain.Stride()[1] + z.voxel * domain.Stride()[2]) * kept;
      varies = varies || span.first <= span.last;
      Widened([&, weight = y.weight * z.weight] {
        for (Index i = span.first * kept; i < (span.last + 1) * kept; ++i)
        {
          excess[i] += weight * (row[i] - outerRow[i]);
        }
      });
    }
  }
  return varies;
}

/** SampleDomain where `toMaps` has the maps' axes. The mean of a linear interpolation over a lattice is then a filter
 * along each axis in turn, which reads each voxel about once. `offsets` are the lattice's, from a sample's centre. */
Fractions
SampleAlignedDomain(const Domain &                             domain,
                    const Affine &                             toMaps,
                    const Size &                               size,
                    const std::array<std::vector<double>, 3> & offsets,
                    const ParallelFor &                        parallelFor)
{
  const Size & voxels = domain.GetGrid().size;
  const auto   along = [&](int axis) {
    return FiltersAlong(toMaps.matrix[axis][axis], toMaps.offset[axis], offsets[axis], size[axis], voxels[axis]);
  };
  const std::array<std::vector<Filter>, 3> filters{ along(0), along(1), along(2) };
  const std::vector<float> &               outer = domain.Outer();
  const Index                              kept = domain.Count() - 1;
  Array<float>                             outerRow(voxels[0] * kept);
  for (std::size_t i = 0; i < outerRow.size(); ++i)
  {
    outerRow[i] = outer[i % outer.size()];
  }

  Fractions fractions(domain.Count());
  for (auto & fraction : fractions)
  {
    fraction.resize(Count(size));
  }
  parallelFor(size[2], [&](Index z) {
    Array<float> excess(outerRow.size()); // over the outer value, so that outer samples come out exact
    for (Index y = 0; y < size[1]; ++y)
    {
      const bool  varies = SumRows(domain, filters[1][y], filters[2][z], outerRow, excess);
      const Index row = (z * size[1] + y) * size[0];
      for (Index j = 0; j < kept; ++j)
      {
        float * to = &fractions[j][row];
        std::fill_n(to, size[0], outer[j]);
        for (Index x = 0; x < size[0] && varies; ++x)
        {
          float sum = 0;
          for (const Tap & tap : filters[0][x])
          {
            sum += tap.weight * excess[tap.voxel * kept + j];
          }
          to[x] += sum;
        }
      }
      SetLastFraction(fractions, row, size[0]);
    }
  });
  return fractions;
}

using Lattice = std::array<std::vector<double>, 3>;

Lattice
Midpoints(const Size & points, const Point & shift)
{
  Lattice offsets;
  for (int axis = 0; axis < 3; ++axis)
  {
    for (Index i = 0; i < points[axis]; ++i)
    {
      offsets[axis].push_back((static_cast<double>(i) + 0.5) / ToPoint(points)[axis] - 0.5 + shift[axis]);
    }
  }
  return offsets;
}

/** Averages d over the midpoints of a block of samples in a row. */
class BlockAverager
{
public:
  BlockAverager(const PlacedDomain & domain, const Lattice & lattice)
    : m_Domain(domain)
    , m_Lattice(lattice)
    , m_Shares(Index{ MostBlocksLookedUp } * domain.Count())
  {
    Size counts{};
    for (int axis = 0; axis < 3; ++axis)
    {
      counts[axis] = static_cast<Index>(lattice[axis].size());
      m_Coordinates[axis].resize(counts[axis]);
    }
    ForEachVoxel({ {}, counts }, [&](Index, const Voxel & at) {
      m_Points.push_back({ &m_Coordinates[0][at[0]], &m_Coordinates[1][at[1]], &m_Coordinates[2][at[2]] });
    });
  }

  /** Writes `count` samples from `first` to all fractions but the last, at the offset `at`. */
  void
  Average(const Point & first, Index count, Fractions & fractions, Index at)
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      for (std::size_t m = 0; m < m_Lattice[axis].size(); ++m)
      {
        for (int i = 0; i < BlockSize; ++i)
        {
          m_Coordinates[axis][m][i] = first[axis] + m_Lattice[axis][m] + (axis == 0 ? i : 0);
        }
      }
    }
    const std::vector<float> & outer = m_Domain.domain->Outer();
    const int                  kept = m_Domain.Count() - 1;
    alignas(64) BlockShares    sum; // of differences from the outer value, so that outer samples come out exact
    std::fill_n(sum.begin(), kept, BlockValues{});
    for (std::size_t done = 0; done < m_Points.size(); done += MostBlocksLookedUp)
    {
      const auto blocks = static_cast<int>(std::min<std::size_t>(MostBlocksLookedUp, m_Points.size() - done));
      LookUp(m_Kernels, m_Domain, &m_Points[done], blocks, m_Shares.data());
      for (Index b = 0; b < blocks; ++b)
      {
        m_Kernels.accumulate(&m_Shares[b * (kept + 1)], outer.data(), kept, sum.data());
      }
    }
    for (int j = 0; j < kept; ++j)
    {
      for (Index i = 0; i < count; ++i)
      {
        fractions[j][at + i] = outer[j] + sum[j][i] / static_cast<float>(m_Points.size());
      }
    }
  }

private:
  const DomainKernels &                  m_Kernels = ChooseDomainKernels();
  const PlacedDomain &                   m_Domain;
  const Lattice &                        m_Lattice;
  std::array<Array<BlockCoordinates>, 3> m_Coordinates;
  std::vector<BlockAxes>                 m_Points; /**< put together from the coordinates along each axis */
  Array<BlockValues>                     m_Shares;
};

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

void
SetLastFraction(Fractions & fractions, Index first, Index count)
{
  float * last = &fractions.back()[first];
  std::fill_n(last, count, 1.0f);
  for (std::size_t j = 0; j + 1 < fractions.size(); ++j)
  {
    std::transform(last, last + count, &fractions[j][first], last, std::minus<>());
  }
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
    count = count > 0 && sampling != Sampling::Point ? 3 : 1;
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
  const Lattice lattice = Midpoints(midpoints, shift);
  if (domain.toMaps.IsAligned() && domain.Count() > 1)
  {
    return SampleAlignedDomain(*domain.domain, *domain.toMaps.AsAffine(), size, lattice, parallelFor);
  }
  const std::vector<float> & outer = domain.domain->Outer();
  Fractions                  fractions(domain.Count());
  for (auto & fraction : fractions)
  {
    fraction.resize(Count(size));
  }

  parallelFor(size[2], [&](Index z) {
    const Index area = size[0] * size[1];
    for (std::size_t j = 0; j < outer.size(); ++j)
    {
      std::fill_n(&fractions[j][z * area], area, outer[j]);
    }
    BlockAverager averager(domain, lattice);
    for (Index y = 0; y < size[1]; ++y)
    {
      const Affine toRow = Translation(ToPoint({ 0, y, z }));
      const Span span = domain.VaryingAlongRow({ toRow({ lattice[0].front(), lattice[1].front(), lattice[2].front() }),
                                                 toRow({ lattice[0].back(), lattice[1].back(), lattice[2].back() }) },
                                               size[0]);
      for (Index x = span.first; x <= span.last; x += BlockSize)
      {
        averager.Average(
          ToPoint({ x, y, z }), std::min<Index>(BlockSize, span.last + 1 - x), fractions, z * area + y * size[0] + x);
      }
    }
    SetLastFraction(fractions, z * area, area);
  });
  return fractions;
}

Fractions
ScanDomain(const PlacedDomain & domain,
           const Box &          region,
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
