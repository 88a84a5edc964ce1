// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/tiles/output_voxels.h"

#include <numeric>

namespace dii::detail
{
namespace
{
/** Of those values that are not NaN. */
struct Mean
{
  void
  Add(double value)
  {
    sum += std::isnan(value) ? 0 : value;
    count += std::isnan(value) ? 0 : 1;
  }

  double
  Or(double otherwise) const
  {
    return count > 0 ? sum / count : otherwise;
  }

  double sum = 0;
  double count = 0;
};

/** Runs another path on the lattice of points, and averages what it gives. */
class MeanPath : public TilePath
{
public:
  MeanPath(OutputVoxels         voxels,
           const Interpolator & interpolator,
           const Size &         samples,
           const ParallelFor &  parallelFor)
    : m_Voxels(std::move(voxels))
    , m_Interpolator(interpolator)
    , m_Samples(samples)
    , m_Path(interpolator.MakeFastPath(m_Voxels.LatticeToSamples(), parallelFor))
  {}

  Size
  TileSize() const override
  {
    const Size   fine = m_Path->TileSize();
    const Size & points = m_Voxels.points;
    return { fine[0] / points[0], fine[1] / points[1], fine[2] / points[2] };
  }

  std::size_t
  MostWeightBytes(const Size & tile) const override
  {
    return m_Path->MostWeightBytes(m_Voxels.LatticeOf({ {}, tile }).size);
  }

  void
  Weigh(const Box & tile, WeightStream & stream) const override
  {
    m_Path->Weigh(m_Voxels.LatticeOf(tile), stream);
  }

  void
  Apply(const Box & tile, WeightStream stream, const PreparedSamples & samples, float fill, float * out) const override
  {
    const Size & points = m_Voxels.points;
    const Box    lattice = m_Voxels.LatticeOf(tile);
    const Size   padded{ BlocksIn(lattice.size[0]) * BlockSize, lattice.size[1], lattice.size[2] };
    Array<float> values(Count(padded));
    m_Path->Apply(lattice, stream, samples, NAN, values.data());

    const Size    rows{ BlocksIn(tile.size[0]) * BlockSize, tile.size[1], tile.size[2] };
    const Index   apart = points[0];
    const auto    count = static_cast<double>(Count(points));
    Array<double> sums(lattice.size[0]);
    ForEachVoxel({ {}, { 1, tile.size[1], tile.size[2] } }, [&](Index, const Voxel & row) {
      Box lines = m_Voxels.LatticeOf({ row, { 1, 1, 1 } });
      lines.size[0] = 1;
      std::fill(sums.begin(), sums.end(), 0);
      ForEachVoxel(lines, [&](Index, const Voxel & line) {
        std::transform(sums.begin(), sums.end(), &values[Ravel(line, padded)], sums.begin(), std::plus<>());
      });
      float * means = out + Ravel(row, rows);
      for (Index x = 0; x < tile.size[0]; ++x)
      {
        means[x] = static_cast<float>(std::accumulate(&sums[x * apart], &sums[x * apart] + apart, 0.0) / count);
      }
      for (Voxel at = row; at[0] < tile.size[0]; ++at[0])
      {
        if (std::isnan(means[at[0]]))
        {
          const Point voxel = Translation(ToPoint(tile.start))(ToPoint(at));
          Mean        mean;
          ForEachVoxel(m_Voxels.LatticeOf({ at, { 1, 1, 1 } }),
                       [&](Index, const Voxel & point) { mean.Add(values[Ravel(point, padded)]); });
          means[at[0]] = Incomplete(samples, voxel, mean, fill);
        }
      }
    });
  }

private:
  /** The value of a voxel in which some points have none. */
  float
  Incomplete(const PreparedSamples & samples, const Point & voxel, const Mean & mean, float fill) const
  {
    if (m_Voxels.areDepths && mean.count > 0)
    {
      return static_cast<float>(mean.Or(NAN));
    }
    if (!m_Voxels.Reaches(voxel, m_Samples))
    {
      return fill;
    }
    const double atCentre = m_Voxels.areDepths ? NAN : m_Interpolator.Evaluate(samples, m_Voxels.toSamples(voxel));
    return static_cast<float>(std::isnan(atCentre) ? atCentre : mean.Or(atCentre));
  }

  OutputVoxels              m_Voxels;
  const Interpolator &      m_Interpolator;
  Size                      m_Samples;
  std::unique_ptr<TilePath> m_Path;
};
} // namespace

Transform
OutputVoxels::LatticeToSamples() const
{
  const Point  count = ToPoint(points);
  const Affine toVoxels = Translation({ -0.5, -0.5, -0.5 }) * Scaling({ 1 / count[0], 1 / count[1], 1 / count[2] }) *
                          Translation({ 0.5, 0.5, 0.5 });
  return Count(points) == 1 ? toSamples : Transform(toVoxels).Then(toSamples);
}

Box
OutputVoxels::LatticeOf(const Box & voxels) const
{
  Box lattice;
  for (int axis = 0; axis < 3; ++axis)
  {
    lattice.start[axis] = voxels.start[axis] * points[axis];
    lattice.size[axis] = voxels.size[axis] * points[axis];
  }
  return lattice;
}

bool
OutputVoxels::Reaches(const Point & voxel, const Size & samples) const
{
  bool reaches = IsInside(toSamples(voxel), samples);
  if (areDepths && !reaches)
  {
    ForEachPoint(voxel, [&](const Point & point) { reaches = reaches || IsInside(toSamples(point), samples); });
  }
  return reaches;
}

double
ValueOfVoxel(const PreparedVolume & volume, const OutputVoxels & voxels, const Point & voxel, double fill)
{
  const Size & size = volume.samples.view.size;
  if (!voxels.Reaches(voxel, size))
  {
    return fill;
  }
  const auto valueAt = [&](const Point & x) {
    return IsInside(x, size) ? volume.interpolator->Evaluate(*volume.prepared, x) : NAN;
  };
  const double atCentre = valueAt(voxels.toSamples(voxel));
  if (Count(voxels.points) == 1 || (std::isnan(atCentre) && !voxels.areDepths))
  {
    return atCentre;
  }
  Mean mean;
  voxels.ForEachPoint(voxel, [&](const Point & point) { mean.Add(valueAt(voxels.toSamples(point))); });
  return mean.Or(atCentre);
}

BlockValues
UncertaintyOfVoxels(const PreparedVolume & volume, const OutputVoxels & voxels, const Point & first, Index count)
{
  if (!voxels.areDepths)
  {
    return volume.interpolator->Uncertainty(*volume.prepared, voxels, first, count, std::nullopt);
  }
  const OutputVoxels          centres{ voxels.toSamples };
  std::array<Mean, BlockSize> means{};
  voxels.ForEachPoint(first, [&](const Point & point) {
    const BlockValues atDepth = UncertaintyOfVoxels(volume, centres, point, count);
    for (Index i = 0; i < count; ++i)
    {
      means[i].Add(atDepth[i]);
    }
  });
  BlockValues errors{};
  std::transform(
    means.begin(), means.end(), errors.begin(), [](const Mean & mean) { return static_cast<float>(mean.Or(NAN)); });
  return errors;
}

std::unique_ptr<TilePath>
FastPathTo(const OutputVoxels & voxels,
           const Interpolator & interpolator,
           const Size &         samples,
           const ParallelFor &  parallelFor)
{
  if (Count(voxels.points) == 1)
  {
    return interpolator.MakeFastPath(voxels.toSamples, parallelFor);
  }
  return std::make_unique<MeanPath>(voxels, interpolator, samples, parallelFor);
}
} // namespace dii::detail
