// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/tiles/output_voxels.h"

namespace dii::detail
{
namespace
{
/** Of those values that are not NaN, if there are any. */
template <typename TValueAt>
std::optional<double>
MeanOverPoints(const OutputVoxels & voxels, const Point & voxel, const TValueAt & valueAt)
{
  double sum = 0;
  double count = 0;
  voxels.ForEachPoint(voxel, [&](const Point & x) {
    const double value = valueAt(x);
    sum += std::isnan(value) ? 0 : value;
    count += std::isnan(value) ? 0 : 1;
  });
  return count > 0 ? std::optional(sum / count) : std::nullopt;
}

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
  Weigh(const Region & tile, WeightStream & stream) const override
  {
    m_Path->Weigh(m_Voxels.LatticeOf(tile), stream);
  }

  void
  Apply(const Region & tile, WeightStream stream, const PreparedSamples & samples, float fill, float * out)
    const override
  {
    const Size & points = m_Voxels.points;
    const Region lattice = m_Voxels.LatticeOf(tile);
    const Size   padded{ BlocksIn(lattice.size[0]) * BlockSize, lattice.size[1], lattice.size[2] };
    Array<float> values(Count(padded));
    m_Path->Apply(lattice, stream, samples, NAN, values.data());

    const Size    rows{ BlocksIn(tile.size[0]) * BlockSize, tile.size[1], tile.size[2] };
    Array<double> sums(tile.size[0]);
    Array<float>  counts(tile.size[0]);
    ForEachVoxel({ {}, { 1, tile.size[1], tile.size[2] } }, [&](Index, const Voxel & row) {
      std::fill(sums.begin(), sums.end(), 0);
      std::fill(counts.begin(), counts.end(), 0);
      ForEachVoxel(m_Voxels.LatticeOf({ row, { 1, 1, 1 } }), [&](Index, const Voxel & point) {
        const float * first = &values[Ravel(point, padded)];
        for (Index x = 0; x < tile.size[0]; ++x)
        {
          const float value = first[x * points[0]];
          sums[x] += std::isnan(value) ? 0 : value;
          counts[x] += std::isnan(value) ? 0.0f : 1.0f;
        }
      });
      for (Voxel at = row; at[0] < tile.size[0]; ++at[0])
      {
        const auto count = static_cast<Index>(counts[at[0]]);
        float &    mean = out[Ravel(at, rows)];
        mean = count > 0 ? static_cast<float>(sums[at[0]] / counts[at[0]]) : NAN;
        if (count >= (m_Voxels.areDepths ? 1 : Count(points)))
        {
          continue;
        }
        if (const Point voxel = Translation(ToPoint(tile.start))(ToPoint(at)); !m_Voxels.Reaches(voxel, m_Samples))
        {
          mean = fill;
        }
        else if (!m_Voxels.areDepths)
        {
          const double value = m_Interpolator.Evaluate(samples, m_Voxels.toSamples(voxel));
          mean = std::isnan(value) || count == 0 ? static_cast<float>(value) : mean;
        }
      }
    });
  }

private:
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

Region
OutputVoxels::LatticeOf(const Region & voxels) const
{
  Region lattice;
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
    ForEachPoint(voxel, [&](const Point & x) { reaches = reaches || IsInside(x, samples); });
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
  return MeanOverPoints(voxels, voxel, valueAt).value_or(atCentre);
}

double
UncertaintyOfVoxel(const PreparedVolume & volume, const OutputVoxels & voxels, const Point & voxel)
{
  if (!voxels.areDepths)
  {
    return volume.interpolator->Uncertainty(*volume.prepared, voxels, voxel, std::nullopt);
  }
  const OutputVoxels samples;
  return MeanOverPoints(voxels,
                        voxel,
                        [&](const Point & x) {
                          return volume.interpolator->Uncertainty(*volume.prepared, samples, x, std::nullopt);
                        })
    .value_or(NAN);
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
