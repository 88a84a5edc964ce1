// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// Kriging with subdomains. docs/method.md has its four steps, and this folder has them in these files:
//
//   1. the model     model.h names its numbers, and covariance.h turns them into the matrix of a block
//   2. learning      learning.h chooses among trials.h, for each of which fitting.h maximises likelihood.h
//                    on blocks from drawing.h; volume_learning.h adds what each volume has of its own
//   3. solving       solver.h gives the posterior mean at every node of lattice.h, with spots.h
//   4. the noise     this file puts it back, and stores the result as splines
//
// variances.h has the uncertainty.

#include "dii/methods/method.h"
#include "dii/image/spline.h"
#include "dii/methods/krige/brightness.h"
#include "dii/methods/krige/learning.h"
#include "dii/methods/krige/outliers.h"
#include "dii/methods/krige/volume_learning.h"
#include "dii/methods/point_spread.h"
#include "dii/methods/splines/mixture.h"
#include "dii/tiles/output_voxels.h"

#include <numeric>

namespace dii::detail
{
namespace
{
Array<float>
ValuesOf(const View & samples)
{
  Array<float> values(Count(samples.size));
  samples.ReadAll(values.data());
  return values;
}

struct KrigedVolume : Splines
{
  std::optional<NodeCovariances> covariances;
};

class KrigeInterpolator : public SplineMixture
{
public:
  KrigeInterpolator(const Setup & setup, const ParallelFor & parallelFor)
    : SplineMixture(setup.samples.size, setup.domain, 3, parallelFor)
    , m_Denoise(setup.settings.denoise)
    , m_Sampling(setup.settings.sampling)
    , m_Blurred(SpreadInSamples(setup.settings, setup.samples) != Point{})
    , m_Apart(setup.lesson.apart)
    , m_Model(Model::StoredIn(setup.lesson.statistics))
    , m_Lattice(setup.samples, setup.domain, m_Model.spread, m_Sampling, parallelFor)
    , m_Tasks{ setup.repeated && !m_Apart, m_Denoise || m_Blurred, setup.uncertainty }
    , m_Solver(m_Lattice, m_Model, m_Tasks)
  {}

  NamedNumbers
  Learn(const View & samples, const ParallelFor & parallelFor) const override
  {
    Array<float> values = ValuesOf(samples);
    if (!m_Apart)
    {
      return WithOwnMeans(m_Model, m_Lattice, m_Solver, m_Lattice.AtNodes(values), parallelFor).Stored();
    }
    LeaveOutWild(samples.size, m_Cells.domain, values, parallelFor);
    return LearntApart(m_Model, m_Lattice, m_Lattice.AtNodes(values), m_Blurred, parallelFor).Stored();
  }

  std::unique_ptr<PreparedSamples>
  Prepare(const View &         samples,
          const NamedNumbers & learnt,
          const ParallelFor &  parallelFor,
          const Progress &     progress) const override
  {
    const Region & nodes = m_Lattice.nodes;
    auto           splines = std::make_unique<KrigedVolume>();
    Allocate(*splines);
    splines->hasMissing = m_Cells.padding.CopyIn(samples, splines->padded);
    NodeCovariances * covariances =
      m_Tasks.covariances ? &splines->covariances.emplace(nodes, m_Cells.domain.Count(), !m_Denoise) : nullptr;
    const Array<float> fields =
      Coefficients(Model::StoredIn(learnt), ValuesOf(samples), covariances, parallelFor, progress);
    ForEachVoxel({ nodes.start, { 1, nodes.size[1], nodes.size[2] } }, [&](Index row, const Voxel & first) {
      StoreRow(first, nodes.size[0], &fields[row * nodes.size[0]], Count(nodes.size), *splines);
    });
    for (Array<float> & spline : splines->coefficients)
    {
      m_Cells.padding.FillMargin(spline, Padding::Edge::Hold, 1);
    }
    return splines;
  }

  /** Each subdomain's spline, as a sample would see it with no point spread. */
  void
  SubdomainValues(const PreparedSamples &   samples,
                  const std::vector<View> & values,
                  const ParallelFor &       parallelFor) const override
  {
    const Region &            nodes = m_Lattice.nodes;
    const std::vector<double> taps = SplineAsSampled(m_Sampling);
    for (int j = 0; j < m_Cells.domain.Count(); ++j)
    {
      const Array<float> field = CoefficientsOf(j, nodes, static_cast<const Splines &>(samples));
      const Array<float> means = Smoothed(nodes.size, { taps, taps, taps }, field, parallelFor);
      ForEachVoxel({ {}, m_Cells.padding.size }, [&](Index, const Voxel & at) {
        const float value =
          std::isnan(samples.padded[m_Cells.padding.Offset(at)]) ? NAN : means[Ravel(m_Lattice.NodeOf(at), nodes.size)];
        values[j].Write(at, 1, &value);
      });
    }
  }

  /** A voxel that is a mean has the mean of the domain, and the covariances at its centre. */
  double
  Uncertainty(const PreparedSamples & samples, const OutputVoxels & voxels, const Point & voxel) const override
  {
    const Padding & padding = m_Cells.padding;
    const Point     centre = voxels.toSamples(voxel);
    const Cell      cell = Locate(centre, padding.size, SplineCells);
    if (!IsInside(centre, padding.size) || std::isnan(samples.padded[padding.Offset(Nearest(cell))]))
    {
      return NAN;
    }
    const int count = m_Cells.domain.Count();
    Shares    mean;
    if (Count(voxels.points) > 1)
    {
      std::fill_n(mean.begin(), count, 0);
      voxels.ForEachPoint(voxel, [&](const Point & x) {
        const Shares d = m_Cells.domain.At(x);
        for (int j = 0; j < count; ++j)
        {
          mean[j] += d[j] / static_cast<double>(Count(voxels.points));
        }
      });
    }
    else if (m_Cells.varying[padding.Offset({ cell[0].k, cell[1].k, cell[2].k })] != 0)
    {
      m_Cells.domain.At(centre, mean);
    }
    else
    {
      const std::vector<float> & outer = m_Cells.domain.domain->Outer();
      *std::copy(outer.begin(), outer.end(), mean.begin()) =
        std::accumulate(outer.begin(), outer.end(), 1.0, std::minus<>());
    }
    return static_cast<const KrigedVolume &>(samples).covariances.value().Deviation(centre, mean);
  }

private:
  /** Steps 3 and 4: each subdomain's coefficient at each node, a subdomain after another. Unless the noise is to be
   * left out, it goes back in as a spline. */
  Array<float>
  Coefficients(const Model &        model,
               const Array<float> & samples,
               NodeCovariances *    covariances,
               const ParallelFor &  parallelFor,
               const Progress &     progress) const
  {
    const Padding &            padding = m_Cells.padding;
    const Region &             nodes = m_Lattice.nodes;
    const Index                count = Count(nodes.size);
    const Index                subdomains = m_Cells.domain.Count();
    std::optional<BlockSolver> own;
    const BlockSolver &        solver = m_Apart ? own.emplace(m_Lattice, model, m_Tasks) : m_Solver;
    Array<float> fields = solver.Solve(model, m_Lattice.AtNodes(samples), covariances, parallelFor, progress);
    if (!m_Denoise)
    {
      Array<float> noise = padding.Allocate();
      ForEachVoxel(nodes,
                   [&](Index i, const Voxel & at) { noise[padding.Offset(at)] = fields[subdomains * count + i]; });
      Prefilter(padding, 3, false, noise, parallelFor);
      for (Index j = 0; j < subdomains; ++j)
      {
        ForEachVoxel(nodes, [&](Index i, const Voxel & at) { fields[j * count + i] += noise[padding.Offset(at)]; });
      }
    }
    return fields;
  }

  bool         m_Denoise;
  Sampling     m_Sampling;
  bool         m_Blurred; /**< whether the user has told of a point spread */
  bool         m_Apart;
  Model        m_Model;
  BlockLattice m_Lattice;
  SolverTasks  m_Tasks;
  BlockSolver  m_Solver;
};

class KrigeMethod : public Method
{
public:
  KrigeMethod()
  {
    learns = true;
    averagesOutput = true;
    preparationShare = 0.85;
  }

  void
  Validate(const Settings & settings, const Reporter & reporter) const override
  {
    if (settings.autoPointSpread && settings.exactPointSpread)
    {
      Fail("a point spread that is to be found cannot be exact; give its width, or leave out ",
           reporter.Spell("exact-point-spread"));
    }
  }

  Lesson
  Learn(const Evidence & evidence, const ParallelFor & parallelFor, const Progress & progress) const override
  {
    return LearnModel(evidence, parallelFor, progress);
  }

  Size
  Reach(const Settings & settings, const Grid & samples) const override
  {
    // A block, the blur of its fractions or its brightness out to four sigma, and the prefilter of the noise.
    const Point spread = SpreadInSamples(settings, samples);
    Size        reach = BlockShape(samples);
    for (int axis = 0; axis < 3; ++axis)
    {
      const double sigma = std::hypot(SpreadRange(settings, spread).high * spread[axis],
                                      Softnesses.back() * MeanVoxelSize(samples) / samples.Spacing()[axis]);
      reach[axis] += Padding::Margin + std::lround(4 * std::max(sigma, spread == Point{} ? 0 : BrightnessBlur)) +
                     PrefilterReach(3, false);
    }
    return reach;
  }

  Size
  Period(const Grid & samples) const override
  {
    return LatticeStep(BlockShape(samples));
  }

  std::shared_ptr<const Interpolator>
  Prepare(const Setup & setup, const ParallelFor & parallelFor) const override
  {
    return std::make_shared<KrigeInterpolator>(setup, parallelFor);
  }
};
} // namespace

std::shared_ptr<Method>
MakeKrige()
{
  return std::make_shared<KrigeMethod>();
}
} // namespace dii::detail
