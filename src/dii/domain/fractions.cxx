// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/fractions.h"

#include "dii/base/error.h"
#include "dii/domain/aligned_fractions.h"
#include "dii/domain/look_up.h"

#include <cmath>

namespace dii::detail
{
namespace
{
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
} // namespace dii::detail
