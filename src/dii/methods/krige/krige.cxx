// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// Kriging with subdomains. docs/method.md has its four steps, and this folder has them in these files:
//
//   1. the model      model.h names its numbers, and covariance.h turns them into the matrix of a block
//   2. learning       fit.h chooses among trials.h, each of which maximises likelihood.h on blocks from
//   block_sampling.h
//   3. solving        solver.h gives the posterior mean at every node of lattice.h, with spots.h or amplitude.h
//   4. the noise      this file puts it back, and stores the result as splines
//
// Then comes uncertainty.h. Under a point spread, bins.h chooses the bins on which all steps work.

#include "dii/methods/method.h"
#include "dii/image/smoothing.h"
#include "dii/image/spline.h"
#include "dii/methods/krige/model.h"
#include "dii/methods/krige/fit.h"
#include "dii/methods/krige/trials.h"
#include "dii/methods/krige/amplitude.h"
#include "dii/methods/krige/bins.h"
#include "dii/methods/point_spread.h"
#include "dii/methods/splines/mixture.h"
#include "dii/tiles/output_voxels.h"

#include <numeric>

namespace dii::detail
{
namespace
{
/** A batch of volumes fills a strip if it fits in this, and fills four if many more would fit. */
constexpr Index MostBatchBytes = Index{ 2 } << 30;
constexpr Index SmallVolumes = 1000;

Array<float>
ValuesOf(const View & samples)
{
  Array<float> values(Count(samples.size));
  samples.ReadAll(values.data());
  return values;
}

SolverTasks
TasksFor(const Setup & setup, const Affine & toBins, bool measured)
{
  SolverTasks tasks;
  tasks.keep = setup.repeated;
  tasks.amplitude = measured && setup.settings.denoise;
  tasks.spots = !measured && (setup.settings.denoise || HasPointSpread(setup.settings));
  tasks.covariances = setup.uncertainty;
  tasks.gaps = setup.settings.extrapolate > 0;
  if (setup.wanted && !tasks.gaps) // what is filled into a gap may come from anywhere
  {
    // A point needs the nodes of two splines, on the samples and on the bins, and those of the filters that follow.
    const Index filters =
      std::max(setup.settings.denoise ? 0 : PrefilterReach(3, false), setup.uncertainty ? ResidualReach : 0);
    const auto   margin = static_cast<double>(filters + (toBins == Affine() ? 1 : 2) * Padding::Margin);
    const Bounds box = MapBounds(toBins, *setup.wanted);
    tasks.wanted = { Difference(box.low, { margin, margin, margin }),
                     Translation({ margin, margin, margin })(box.high) };
  }
  return tasks;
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
    , m_Reach(setup.settings.extrapolate)
    , m_Sampling(setup.settings.sampling)
    , m_Blurred(HasPointSpread(setup.settings))
    , m_Apart(setup.fit.apart)
    , m_Model(Model::StoredIn(setup.fit.hyperparameters))
    , m_Nodes(NodesOf(setup.samples.size))
    , m_Binning(setup.samples.size,
                setup.fit.stride,
                setup.first,
                LatticePeriod(BlockShape(setup.samples), m_Denoise && m_Model.HasMeasuredNoise()))
    , m_ToBins(*Inverse(m_Binning.ToSamples()))
    , m_Lattice(m_Binning.GridOf(setup.samples),
                SeenByBins(setup.domain, m_Binning),
                m_Model.spread,
                m_Model.stretch,
                m_Sampling,
                parallelFor)
    , m_Tasks(TasksFor(setup, m_ToBins, m_Model.HasMeasuredNoise()))
    , m_Solver(BlockSolver::Make(m_Lattice, m_Model, m_Tasks))
  {}

  NamedNumbers
  Learn(const View & samples, const Array<float> & noise, bool apart, const ParallelFor & parallelFor) const override
  {
    Array<float> values = ValuesOf(samples);
    if (!apart)
    {
      return WithOwnMeans(m_Model,
                          m_Lattice,
                          *m_Solver,
                          AtNodes(std::move(values), parallelFor),
                          AtNodes(noise, parallelFor),
                          parallelFor)
        .Stored();
    }
    LeaveOutExtremes(samples.size, m_Cells.domain, values, parallelFor);
    return LearntApart(m_Model,
                       m_Lattice,
                       AtNodes(std::move(values), parallelFor),
                       AtNodes(noise, parallelFor),
                       m_Blurred,
                       parallelFor)
      .Stored();
  }

  /** Volumes that have their own hyperparameters or their own noise share no factor. */
  Index
  BatchSize() const override
  {
    const Index subdomains = m_Cells.domain.Count();
    const Index arrays = subdomains + 5 + (m_Tasks.covariances ? subdomains * (subdomains + 1) / 2 : 0);
    const Index fitting = MostBatchBytes / (arrays * Count(m_Nodes.size) * static_cast<Index>(sizeof(float)));
    return m_Apart || m_Model.peak > 0 || m_Tasks.amplitude
             ? 1
             : std::clamp<Index>(fitting, 1, (fitting > SmallVolumes ? 4 : 1) * StripColumns);
  }

  PreparedBatch
  Prepare(const std::vector<LearntVolume> & volumes,
          const ParallelFor &               parallelFor,
          const Progress &                  progress) const override
  {
    PreparedBatch             batch;
    std::vector<SolvedVolume> solved;
    for (const auto & [samples, learnt, noise] : volumes)
    {
      auto splines = std::make_unique<KrigedVolume>();
      MarkMissing(samples, m_Reach, *splines);
      solved.push_back(
        { Model::StoredIn(learnt), AtNodes(ValuesOf(samples), parallelFor), AtNodes(noise, parallelFor), nullptr, {} });
      if (m_Tasks.covariances)
      {
        solved.back().covariances = &splines->covariances.emplace(m_Lattice.nodes, m_Cells.domain.Count(), !m_Denoise);
      }
      batch.push_back(std::move(splines));
    }
    Solve(solved, parallelFor, progress);
    for (std::size_t v = 0; v < solved.size(); ++v)
    {
      StoreSplines(std::move(solved[v].fields), static_cast<Splines &>(*batch[v]), parallelFor);
    }
    return batch;
  }

  /** Each subdomain's spline, as a sample would see it with no point spread. */
  void
  PartValues(const PreparedSamples &   samples,
             const std::vector<View> & values,
             const ParallelFor &       parallelFor) const override
  {
    const Box &               nodes = m_Nodes;
    const std::vector<double> taps = SplineAsSampled(m_Sampling);
    for (int j = 0; j < m_Cells.domain.Count(); ++j)
    {
      const Array<float> padded = CoefficientsOf(j, static_cast<const Splines &>(samples));
      Array<float>       field(Count(nodes.size));
      ForEachVoxel(nodes, [&](Index i, const Voxel & at) { field[i] = padded[m_Cells.padding.Offset(at)]; });
      const Array<float> means = Smoothed(nodes.size, { taps, taps, taps }, field, parallelFor);
      ForEachVoxel({ {}, m_Cells.padding.size }, [&](Index, const Voxel & at) {
        const float value = IsMissing(samples, at) ? NAN : means[Ravel(Relative(at, nodes.start), nodes.size)];
        values[j].Write(at, 1, &value);
      });
    }
  }

  /** A voxel that is a mean has the mean of the domain, and the covariances at its centre. */
  BlockValues
  Uncertainty(const PreparedSamples & samples,
              const OutputVoxels &    voxels,
              const Point &           first,
              Index                   count,
              std::optional<int>      subdomain) const override
  {
    const Padding &         padding = m_Cells.padding;
    alignas(64) BlockPoints centres;
    alignas(64) BlockCells  cells;
    PlaceRow(m_Kernels, voxels.toSamples, first, count, centres);
    BlockBits valued = m_Kernels.locate(AddressingOf(padding, SplineCells), centres, cells);
    valued &= samples.hasMissing ? m_Kernels.valued(samples.padded.data(), padding.stride, cells) : WholeBlock;
    BlockValues errors{};
    FillOutside(valued, NAN, errors.data());
    if (valued == 0)
    {
      return errors;
    }

    alignas(64) BlockShares d;
    if (subdomain)
    {
      OwnShares(*subdomain, centres, d);
    }
    else if (Count(voxels.points) > 1)
    {
      MeanShares(voxels, first, count, d);
    }
    else if (AnyVaries(m_Cells.varying.data(), cells))
    {
      LookUp(m_Kernels, m_Cells.domain, AxesOf(centres), d.data());
    }
    else
    {
      OuterShares(d);
    }

    const BlockValues deviations =
      static_cast<const KrigedVolume &>(samples).covariances.value().Deviations(m_ToBins, centres, d);
    std::transform(errors.begin(), errors.end(), deviations.begin(), errors.begin(), std::plus<>());
    return errors;
  }

private:
  void
  MeanShares(const OutputVoxels & voxels, const Point & first, Index count, BlockShares & mean) const
  {
    const auto share = 1 / static_cast<float>(Count(voxels.points));
    std::fill_n(mean.begin(), m_Cells.domain.Count(), BlockValues{});
    voxels.ForEachPoint(first, [&](const Point & point) {
      alignas(64) BlockPoints points;
      alignas(64) BlockShares d;
      PlaceRow(m_Kernels, voxels.toSamples, point, count, points);
      LookUp(m_Kernels, m_Cells.domain, AxesOf(points), d.data());
      for (int j = 0; j < m_Cells.domain.Count(); ++j)
      {
        std::transform(mean[j].begin(), mean[j].end(), d[j].begin(), mean[j].begin(), [share](float sum, float each) {
          return sum + share * each;
        });
      }
    });
  }

  void
  OuterShares(BlockShares & d) const
  {
    const std::vector<float> & outer = m_Cells.domain.domain->Outer();
    for (std::size_t j = 0; j < outer.size(); ++j)
    {
      d[j].fill(outer[j]);
    }
    d[outer.size()].fill(std::accumulate(outer.begin(), outer.end(), 1.0f, std::minus<>()));
  }

  /** Volumes that follow one another with the hyperparameters of the series share its solver. Any other gets its own.
   */
  void
  Solve(std::vector<SolvedVolume> & volumes, const ParallelFor & parallelFor, const Progress & progress) const
  {
    const auto isApart = [&](const SolvedVolume & volume) {
      return volume.model.hyperparameters.AsList() != m_Model.hyperparameters.AsList() ||
             (volume.model.peak > 0) != (m_Model.peak > 0);
    };
    SolverTasks once = m_Tasks;
    once.keep = false;
    for (auto first = volumes.begin(), end = first; first != volumes.end(); first = end)
    {
      const auto own = isApart(*first) ? BlockSolver::Make(m_Lattice, first->model, once) : nullptr;
      end = own ? first + 1 : std::find_if(first, volumes.end(), isApart);
      std::vector<SolvedVolume> some(std::make_move_iterator(first), std::make_move_iterator(end));
      const double              part = static_cast<double>(some.size()) / static_cast<double>(volumes.size());
      (own ? own : m_Solver)->Solve(some, parallelFor, [&](double share) { progress(part * share); });
      std::move(some.begin(), some.end(), first);
    }
  }

  /** The samples' bins, with a missing rim. */
  Array<float>
  AtNodes(Array<float> samples, const ParallelFor & parallelFor) const
  {
    return samples.empty() ? samples : m_Lattice.AtNodes(m_Binning.Binned(std::move(samples), parallelFor));
  }

  void
  StoreSplines(Array<float> fields, Splines & splines, const ParallelFor & parallelFor) const
  {
    const Box & nodes = m_Nodes;
    if (!m_Denoise)
    {
      PutNoiseBack(fields, parallelFor);
    }
    fields = Refined(std::move(fields), parallelFor);
    Allocate(splines);
    ForEachRow(nodes, parallelFor, [&](Index i, const Voxel & first) {
      StoreRow(first, nodes.size[0], &fields[i], Count(nodes.size), splines);
    });
    for (Array<float> & spline : splines.coefficients)
    {
      m_Cells.padding.FillMargin(spline, Padding::Edge::Hold, 1);
    }
  }

  /** Step 4: the noise, which follows the subdomains among the `fields`, goes back into each of them as a spline. */
  void
  PutNoiseBack(Array<float> & fields, const ParallelFor & parallelFor) const
  {
    const Padding padding(m_Lattice.size);
    const Box &   nodes = m_Lattice.nodes;
    const Index   count = Count(nodes.size);
    const Index   subdomains = m_Cells.domain.Count();
    Array<float>  noise = padding.Allocate();
    ForEachRow(nodes, parallelFor, [&](Index i, const Voxel & first) {
      std::copy_n(&fields[subdomains * count + i], nodes.size[0], &noise[padding.Offset(first)]);
    });
    Prefilter(padding, 3, false, noise, parallelFor);
    ForEachRow(nodes, parallelFor, [&](Index i, const Voxel & first) {
      for (Index j = 0; j < subdomains; ++j)
      {
        float * row = &fields[j * count + i];
        std::transform(row, row + nodes.size[0], &noise[padding.Offset(first)], row, std::plus<>());
      }
    });
  }

  /** From the subdomains' coefficients on the bins to those on the samples. */
  Array<float>
  Refined(Array<float> fields, const ParallelFor & parallelFor) const
  {
    if (m_ToBins == Affine())
    {
      return fields;
    }
    const Index  count = Count(m_Lattice.nodes.size);
    Array<float> refined;
    refined.reserve(m_Cells.domain.Count() * Count(m_Nodes.size));
    for (Index j = 0; j < m_Cells.domain.Count(); ++j)
    {
      const Array<float> field = m_Binning.Refined({ &fields[j * count], &fields[(j + 1) * count] }, parallelFor);
      refined.insert(refined.end(), field.begin(), field.end());
    }
    return refined;
  }

  bool                               m_Denoise;
  Index                              m_Reach; /**< into gaps */
  Sampling                           m_Sampling;
  bool                               m_Blurred; /**< whether the user has told of a point spread */
  bool                               m_Apart;
  Model                              m_Model;
  Box                                m_Nodes; /**< of the samples; the lattice has those of the bins */
  Binning                            m_Binning;
  Affine                             m_ToBins;
  BlockLattice                       m_Lattice;
  SolverTasks                        m_Tasks;
  std::unique_ptr<const BlockSolver> m_Solver;
  const DomainKernels &              m_Kernels = ChooseDomainKernels();
};

class KrigeMethod : public Method
{
public:
  KrigeMethod()
  {
    learns = true;
    hasSubdomainValues = true;
    averagesOutput = true;
    undoesAveraging = true;
    preparationShare = 0.85;
  }

  Size
  Reach(const Settings & settings, const Grid & samples, const KrigingFit * fit) const override
  {
    // In bins: a block, the blur of its brightness, the prefilter of the noise, and the splines on the bins and the
    // samples. Then the blur of its fractions, out to four sigma.
    Size reach = BlockShape(samples);
    for (int axis = 0; axis < 3; ++axis)
    {
      const double spacing = samples.Spacing()[axis];
      const double bins =
        ToPoint(reach)[axis] + 4 * BrightnessBlur + static_cast<double>(PrefilterReach(3, false) + 2 * Padding::Margin);
      const bool   isBlurred = HasPointSpread(settings);
      const double most =
        isBlurred ? MostSpreadWidth / WidthOverSigma : Softnesses.back() * MeanVoxelSize(samples) / spacing;
      const double sigma = fit ? std::hypot(fit->spread.widths[axis] / WidthOverSigma, fit->softness) / spacing : most;
      reach[axis] = (settings.denoise && settings.hasVariance ? AmplitudeReach(reach[axis]) : 0) +
                    std::lround(bins * (fit ? fit->stride[axis] : (isBlurred ? Strides.back() : 1)) + 4 * sigma);
    }
    return reach;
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
