// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/method.h"
#include "dii/image/gaps.h"
#include "dii/methods/dili/fast_paths.h"

namespace dii::detail
{
namespace
{
struct DiliSamples : PreparedSamples
{
  View         source; /**< for the plain path, which keeps the precision of double samples */
  Array<float> extrapolated;
};

class DiliInterpolator
  : public Interpolator
  , public DiliQueries
{
public:
  DiliInterpolator(Settings settings, DomainCells cells)
    : m_Settings(std::move(settings))
    , m_Cells(std::move(cells))
    , m_AtSamples(m_Cells.domain, m_Cells.padding.size)
  {}

  PreparedBatch
  Prepare(const std::vector<LearntVolume> & volumes, const ParallelFor &, const Progress &) const override
  {
    return OneByOne(volumes, [&](const View & samples) {
      auto prepared = std::make_unique<DiliSamples>();
      prepared->source = samples;
      prepared->hasMissing = m_Cells.padding.CopyIn(samples, prepared->padded);
      if (prepared->hasMissing && m_Settings.extrapolate > 0)
      {
        prepared->extrapolated = Extrapolated(samples, m_Settings.extrapolate);
        prepared->source = DenseView(prepared->extrapolated.data(), samples.size);
        prepared->hasMissing = m_Cells.padding.CopyIn(prepared->source, prepared->padded);
      }
      return prepared;
    });
  }

  double
  Evaluate(const PreparedSamples & samples, const Point & x) const override
  {
    const View & source = static_cast<const DiliSamples &>(samples).source;
    const Cell   cell = Locate(x, source.size, DiliCells);
    return ApplyWeights([&](const Voxel & at) { return source.At(at); }, cell, PlainWeights(cell));
  }

  std::unique_ptr<TilePath>
  MakeFastPath(const Transform & toSamples, const ParallelFor & parallelFor) const override
  {
    return toSamples.IsAligned() ? MakeAlignedDiliPath(m_Context, *toSamples.AsAffine())
                                 : MakeGeneralDiliPath(m_Context, toSamples, parallelFor);
  }

  StepWeights
  Weights(const Cell & cell) const override
  {
    // A block looks up 16 points whatever the cell needs, which is dear under a warp.
    return Varies(cell) && m_Cells.domain.toMaps.AsAffine() ? WeighPoint(m_Context, cell) : PlainWeights(cell);
  }

  double
  Xi(const Point & sample, const Point & x) const override
  {
    return detail::Xi(m_Cells.domain, m_Settings, sample, x);
  }

  double
  Rho(const Cell & cell, int axis) const override
  {
    return detail::Rho(m_Cells.domain, m_Settings, Coordinates(cell), axis, cell[axis].k);
  }

private:
  bool
  Varies(const Cell & cell) const
  {
    return m_Cells.varying[m_Cells.padding.Offset({ cell[0].k, cell[1].k, cell[2].k })] != 0;
  }

  StepWeights
  PlainWeights(const Cell & cell) const
  {
    return Varies(cell) ? DiliWeights(m_AtSamples, m_Settings, cell) : LinearWeights(cell);
  }

  Settings        m_Settings;
  DomainCells     m_Cells;
  DomainAtSamples m_AtSamples;
  StepContext     m_Context{ m_Cells, m_Settings };
};

class DiliMethod : public Method
{
public:
  Size
  Reach(const Settings &, const Grid &, const KrigingFit *) const override
  {
    return {};
  }

  std::shared_ptr<const Interpolator>
  Prepare(const Setup & setup, const ParallelFor & parallelFor) const override
  {
    return std::make_shared<DiliInterpolator>(setup.settings,
                                              DomainCells(setup.samples.size, setup.domain, parallelFor));
  }
};
} // namespace

std::shared_ptr<Method>
MakeDili()
{
  return std::make_shared<DiliMethod>();
}
} // namespace dii::detail
