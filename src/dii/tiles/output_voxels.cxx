// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/tiles/output_voxels.h"

namespace dii::detail
{
namespace
{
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

    const Size rows{ BlocksIn(tile.size[0]) * BlockSize, tile.size[1], tile.size[2] };
    ForEachVoxel({ {}, tile.size }, [&](Index, const Voxel & at) {
      double sum = 0;
      Index  count = 0;
      ForEachVoxel(m_Voxels.LatticeOf({ at, { 1, 1, 1 } }), [&](Index, const Voxel & point) {
        const float value = values[Ravel(point, padded)];
        sum += std::isnan(value) ? 0 : value;
        count += std::isnan(value) ? 0 : 1;
      });
      float & mean = out[Ravel(at, rows)];
      mean = static_cast<float>(sum / static_cast<double>(std::max<Index>(count, 1)));
      if (count < Count(points))
      {
        const Point centre = m_Voxels.toSamples(Translation(ToPoint(tile.start))(ToPoint(at)));
        if (!IsInside(centre, m_Samples))
        {
          mean = fill;
        }
        else if (const double value = m_Interpolator.Evaluate(samples, centre); std::isnan(value) || count == 0)
        {
          mean = static_cast<float>(value);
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

double
ValueOfVoxel(const PreparedVolume & volume, const OutputVoxels & voxels, const Point & voxel, double fill)
{
  const Size & size = volume.samples.view.size;
  const Point  centre = voxels.toSamples(voxel);
  if (!IsInside(centre, size))
  {
    return fill;
  }
  const double atCentre = volume.interpolator->Evaluate(*volume.prepared, centre);
  if (Count(voxels.points) == 1 || std::isnan(atCentre))
  {
    return atCentre;
  }
  double sum = 0;
  double count = 0;
  voxels.ForEachPoint(voxel, [&](const Point & x) {
    const double value = IsInside(x, size) ? volume.interpolator->Evaluate(*volume.prepared, x) : NAN;
    sum += std::isnan(value) ? 0 : value;
    count += std::isnan(value) ? 0 : 1;
  });
  return count > 0 ? sum / count : atCentre;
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
