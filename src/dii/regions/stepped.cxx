// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/regions.h"

#include "dii/tiles/output_voxels.h"

namespace dii::detail
{
namespace
{
struct SteppedVolume : PreparedSamples
{
  Array<float>                     residual;
  std::unique_ptr<PreparedSamples> rest; /**< the method's, of the residual */
  std::vector<double>              steps;
  std::vector<double>              errors;
  std::vector<double>              means; /**< of each subdomain */
};

class SteppedInterpolator : public Interpolator
{
public:
  SteppedInterpolator(std::shared_ptr<const Interpolator> method,
                      std::shared_ptr<const RegionDesign> design,
                      bool                                uncertainty,
                      std::optional<int>                  subdomain)
    : m_Method(std::move(method))
    , m_Design(std::move(design))
    , m_Uncertainty(uncertainty)
    , m_Subdomain(subdomain)
  {}

  NamedNumbers
  Learn(const View & samples, const Array<float> & noise, bool apart, const ParallelFor & parallelFor) const override
  {
    return m_Method->Learn(
      DenseView(Split(samples, false, parallelFor)->residual.data(), samples.size), noise, apart, parallelFor);
  }

  Index
  BatchSize() const override
  {
    return m_Method->BatchSize();
  }

  PreparedBatch
  Prepare(const std::vector<LearntVolume> & volumes,
          const ParallelFor &               parallelFor,
          const Progress &                  progress) const override
  {
    PreparedBatch batch =
      OneByOne(volumes, [&](const View & samples) { return Split(samples, m_Uncertainty, parallelFor); });
    const auto stepped = [&](std::size_t v) -> SteppedVolume & { return static_cast<SteppedVolume &>(*batch[v]); };
    std::vector<LearntVolume> residuals = volumes;
    for (std::size_t v = 0; v < volumes.size(); ++v)
    {
      residuals[v].samples = DenseView(stepped(v).residual.data(), volumes[v].samples.size);
    }
    PreparedBatch rests = m_Method->Prepare(residuals, parallelFor, progress);
    for (std::size_t v = 0; v < volumes.size(); ++v)
    {
      stepped(v).hasMissing = rests[v]->hasMissing;
      stepped(v).rest = std::move(rests[v]);
    }
    return batch;
  }

  double
  Evaluate(const PreparedSamples & samples, const Point & x) const override
  {
    const auto & volume = static_cast<const SteppedVolume &>(samples);
    return m_Method->Evaluate(*volume.rest, x) + StepAt(volume, x);
  }

  std::unique_ptr<TilePath>
  MakeFastPath(const Transform & toSamples, const ParallelFor & parallelFor) const override;

  void
  SubdomainValues(const PreparedSamples &   samples,
                  const std::vector<View> & values,
                  const ParallelFor &       parallelFor) const override
  {
    // A sample's step is the mean of its subdomain's columns, by their shares of it.
    const auto &    volume = static_cast<const SteppedVolume &>(samples);
    const Parcels & parcels = *m_Design->parcels;
    m_Method->SubdomainValues(*volume.rest, values, parallelFor);
    parallelFor(static_cast<Index>(values.size()), [&](Index j) {
      Column sums({ {}, m_Design->samples.size });
      Column weights = sums;
      for (Index c = 0; c < parcels.Columns(); ++c)
      {
        AddMultiple(sums, parcels.homes[c] == j ? volume.steps[c] : 0, m_Design->sharp[c]);
        AddMultiple(weights, parcels.homes[c] == j ? 1 : 0, m_Design->sharp[c]);
      }
      ForEachVoxel(sums.box, [&](Index i, const Voxel & at) {
        const double value =
          values[j].At(at) + (weights.values[i] > 0 ? sums.values[i] / weights.values[i] : volume.means[j]);
        values[j].Write(at, 1, &value);
      });
    });
  }

  std::shared_ptr<const Interpolator>
  OfSubdomain(int subdomain) const override
  {
    return std::make_shared<SteppedInterpolator>(m_Method->OfSubdomain(subdomain), m_Design, m_Uncertainty, subdomain);
  }

  BlockValues
  Uncertainty(const PreparedSamples & samples,
              const OutputVoxels &    voxels,
              const Point &           first,
              Index                   count,
              std::optional<int>      subdomain) const override
  {
    const auto &    volume = static_cast<const SteppedVolume &>(samples);
    const Parcels & parcels = *m_Design->parcels;
    BlockValues     errors = m_Method->Uncertainty(*volume.rest, voxels, first, count, subdomain);
    for (Index i = 0; i < count; ++i)
    {
      const Point x = m_Design->toMaps(voxels.toSamples({ first[0] + static_cast<double>(i), first[1], first[2] }));
      errors[i] = static_cast<float>(std::hypot(errors[i],
                                                m_Subdomain ? parcels.OwnValueAt(x, volume.errors, *m_Subdomain, 0)
                                                            : parcels.ValueAt(x, volume.errors)));
    }
    return errors;
  }

private:
  class Path;

  std::unique_ptr<SteppedVolume>
  Split(const View & samples, bool withErrors, const ParallelFor & parallelFor) const
  {
    auto volume = std::make_unique<SteppedVolume>();
    volume->residual.resize(Count(samples.size));
    samples.ReadAll(volume->residual.data());
    const RegionFit fit = m_Design->Fit(volume->residual, parallelFor);
    volume->steps = m_Design->Steps(fit);
    volume->means = m_Design->SubdomainMeans(fit);
    m_Design->Subtract(volume->steps, volume->residual);
    volume->errors = withErrors ? m_Design->Errors(fit, parallelFor) : std::vector<double>();
    for (Index c = 0; c < static_cast<Index>(volume->errors.size()); ++c) // taming bounds the error of a poor value
    {
      const double gain = fit.solver->Gain(c);
      volume->errors[c] =
        std::isnan(volume->errors[c]) ? 0 : volume->errors[c] * std::min(gain, RegionSolver::MostGain) / gain;
    }
    return volume;
  }

  double
  StepAt(const SteppedVolume & volume, const Point & x) const
  {
    const Parcels & parcels = *m_Design->parcels;
    const Point     inMaps = m_Design->toMaps(x);
    return m_Subdomain ? parcels.OwnValueAt(inMaps, volume.steps, *m_Subdomain, volume.means[*m_Subdomain])
                       : parcels.ValueAt(inMaps, volume.steps);
  }

  std::shared_ptr<const Interpolator> m_Method;
  std::shared_ptr<const RegionDesign> m_Design;
  bool                                m_Uncertainty;
  std::optional<int>                  m_Subdomain;
};

/** The method's own path, with the steps added a point at a time. */
class SteppedInterpolator::Path : public TilePath
{
public:
  Path(const SteppedInterpolator & whole, Transform toSamples, const ParallelFor & parallelFor)
    : m_Whole(whole)
    , m_ToSamples(std::move(toSamples))
    , m_Path(whole.m_Method->MakeFastPath(m_ToSamples, parallelFor))
  {}

  Size
  TileSize() const override
  {
    return m_Path->TileSize();
  }

  std::size_t
  MostWeightBytes(const Size & tile) const override
  {
    return m_Path->MostWeightBytes(tile);
  }

  void
  Weigh(const Box & tile, WeightStream & stream) const override
  {
    m_Path->Weigh(tile, stream);
  }

  void
  Apply(const Box & tile, WeightStream stream, const PreparedSamples & samples, float fill, float * out) const override
  {
    const auto & volume = static_cast<const SteppedVolume &>(samples);
    const Size   rows{ BlocksIn(tile.size[0]) * BlockSize, tile.size[1], tile.size[2] };
    m_Path->Apply(tile, stream, *volume.rest, fill, out);
    ForEachVoxel(tile, [&](Index, const Voxel & at) {
      if (const Point x = m_ToSamples(ToPoint(at)); IsInside(x, m_Whole.m_Design->samples.size))
      {
        out[Ravel(Relative(at, tile.start), rows)] += static_cast<float>(m_Whole.StepAt(volume, x));
      }
    });
  }

private:
  const SteppedInterpolator & m_Whole;
  Transform                   m_ToSamples;
  std::unique_ptr<TilePath>   m_Path;
};

std::unique_ptr<TilePath>
SteppedInterpolator::MakeFastPath(const Transform & toSamples, const ParallelFor & parallelFor) const
{
  return std::make_unique<Path>(*this, toSamples, parallelFor);
}
} // namespace

std::shared_ptr<const Interpolator>
WithSteps(std::shared_ptr<const Interpolator> method, std::shared_ptr<const RegionDesign> design, bool uncertainty)
{
  return std::make_shared<SteppedInterpolator>(std::move(method), std::move(design), uncertainty, std::nullopt);
}
} // namespace dii::detail
