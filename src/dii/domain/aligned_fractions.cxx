// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/aligned_fractions.h"

#include "dii/base/widened.h"
#include "dii/image/cell.h"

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
} // namespace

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
} // namespace dii::detail
