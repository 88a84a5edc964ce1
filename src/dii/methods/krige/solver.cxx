// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/solver.h"

#include "dii/image/gaps.h"
#include "dii/methods/krige/brightness.h"
#include "dii/methods/krige/means.h"

#include <cmath>
#include <numeric>

namespace dii::detail
{
namespace
{
/** Factors beyond this are computed again for each volume. A 3 mm brain needs about 450 MB. */
constexpr std::size_t MostKeptBytes = std::size_t{ 560 } << 20;
/** A block overlaps its neighbours, and the last of a row may also overlap the one before its neighbour. So may
 * blocks of an odd length. */
constexpr Index Apart = 4;
} // namespace

/** What one thread needs for a block. Its fields are the held subdomains and then the common one, side by side. */
struct BlockSolver::Workspace
{
  Block                        block;
  SquareMatrix                 matrix;
  std::vector<double>          alpha;
  std::vector<double>          alphaWithSpot;
  Index                        width = 0;
  std::array<Array<double>, 3> stages;
  Array<double>                fields;
  std::vector<double>          noise;
  /** The block that the fields are of. In empty air, the next is the same. */
  Factor              factor;
  std::vector<double> solved;
};

/** What all blocks of one volume read and write. */
struct BlockSolver::Volume
{
  const Model &        model;
  const Array<float> & samples;
  Array<float>         brightness;
  Array<float>         sums;
  NodeCovariances *    covariances;
};

BlockSolver::BlockSolver(const BlockLattice & lattice, const Model & model, const SolverTasks & tasks)
  : m_Lattice(lattice)
  , m_Geometry(lattice.geometry)
  , m_Prior(m_Geometry, model.statistics, model.peak > 0)
  , m_Spots(m_Geometry, tasks.spotScore)
  , m_Tasks(tasks)
{
  std::transform(
    m_Geometry.nodeToSample.begin(), m_Geometry.nodeToSample.end(), std::back_inserter(m_Mixers), AsMatrices);
  m_Mixers.push_back(AsMatrices(m_Prior.noiseShape));
}

BlockSolver::Factor
BlockSolver::FactorOf(Index number, const Region & core, Workspace & work) const
{
  const Block & block = work.block;
  const auto    isConstant = [&](const std::vector<double> & shares) {
    return std::equal(shares.begin() + 1, shares.begin() + m_Geometry.count, shares.begin());
  };
  const bool even = block.brightness.empty();
  const bool constant =
    std::all_of(block.fractions.begin(), block.fractions.end(), isConstant) && (even || isConstant(block.brightness));
  Key key{ constant ? -1 : number, { even ? 0 : block.brightness[0] }, block.valid };
  std::get<1>(key).insert(std::get<1>(key).end(), core.start.begin(), core.start.end());
  std::get<1>(key).insert(std::get<1>(key).end(), core.size.begin(), core.size.end());
  for (std::size_t a = 0; a < block.subdomains.size() && constant; ++a)
  {
    std::get<1>(key).insert(std::get<1>(key).end(),
                            { static_cast<double>(block.subdomains[a]), block.fractions[a][0] });
  }
  std::unique_lock lock(m_Mutex);
  if (const auto found = m_Factors.find(key); found != m_Factors.end())
  {
    return found->second;
  }
  lock.unlock();

  if (work.matrix.size == 0)
  {
    work.matrix = SquareMatrix(m_Geometry.padded);
  }
  m_Prior.Covariance(block, work.matrix);
  Factorise(work.matrix);
  auto factor = std::make_shared<Factored>();
  factor->packed = PackFactor(work.matrix);
  factor->energies = SpotFinder::Energies(m_Tasks.spots ? SpotWidths.size() * m_Geometry.count : 0);
  if (Count(core.size) > 0)
  {
    factor->covariances = CoreCovariances(m_Prior, block, work.matrix, core);
  }
  lock.lock();
  // Few constant blocks differ, and they have room of their own so that they are never crowded out.
  const std::size_t most = (m_Tasks.keep && even ? MostKeptBytes : 0) + (constant ? MostKeptBytes / 16 : 0);
  if (m_Factors.size() * factor->packed.size() * sizeof(float) < most)
  {
    m_Factors.emplace(std::move(key), factor);
  }
  return factor;
}

std::vector<double>
BlockSolver::Means(const std::vector<Block> & blocks, const ParallelFor & parallelFor) const
{
  const Index                      n = m_Geometry.padded;
  std::vector<std::vector<double>> whitened(blocks.size());
  parallelFor(static_cast<Index>(blocks.size()), [&](Index b) {
    Workspace work;
    work.block = blocks[b];
    const Factor factor = FactorOf(-2 - b, {}, work);
    for (const std::vector<double> & shares : blocks[b].fractions)
    {
      std::transform(
        shares.begin(), shares.end(), blocks[b].valid.begin(), std::back_inserter(whitened[b]), std::multiplies<>());
      ChooseDenseKernels().solvePacked(factor->packed.data(), n, &whitened[b][whitened[b].size() - n]);
    }
  });
  MeansFit fit(m_Lattice.fractions.size());
  for (std::size_t b = 0; b < blocks.size(); ++b)
  {
    fit.Add(blocks[b], whitened[b].data());
  }
  return fit.Means();
}

void
BlockSolver::Predict(Workspace & work) const
{
  const Block & block = work.block;
  const Index   n = m_Geometry.count;
  const auto    held = static_cast<Index>(block.subdomains.size());
  const Index   width = work.width = RoundedUp(held + 1, PanelRows);
  auto & [shared, first, second] = work.stages;
  shared.assign(n * width, 0.0);
  first.resize(n * width);
  second.resize(n * width);
  // A subdomain's own field reaches a sample through its fraction, so it takes f alpha. The common field takes alpha.
  // The variance of a field's level is the same for every pair, so that part is a total over the block.
  std::vector<double> totals(width);
  for (Index i = 0; i < n; ++i)
  {
    for (Index a = 0; a <= held; ++a)
    {
      shared[i * width + a] = a < held ? block.fractions[a][i] * work.alpha[i] : work.alpha[i];
      totals[a] += shared[i * width + a];
    }
  }
  const auto mix = [&](const Separable & mixer) {
    Mix(mixer, m_Geometry.shape, width, work.stages[0].data(), work.stages[2].data(), work.stages[1].data());
  };

  work.fields.resize(n * width);
  std::vector<double> weights(width);
  for (std::size_t s = 0; s < Scales.size(); ++s)
  {
    mix(m_Mixers[s]);
    for (Index a = 0; a <= held; ++a)
    {
      weights[a] = a < held ? m_Prior.own[block.subdomains[a]] * m_Prior.ownWeights[s] : m_Prior.commonWeights[s];
      totals[a] *= s == 0 && a < held ? m_Prior.level : 1;
    }
    for (Index i = 0; i < n * width; i += width)
    {
      const double * before = s == 0 ? totals.data() : &work.fields[i];
      for (Index a = 0; a < width; a += PanelRows)
      {
        std::array<double, PanelRows> quad{};
        for (Index r = 0; r < PanelRows; ++r)
        {
          quad[r] = before[a + r] + weights[a + r] * first[i + a + r];
        }
        std::copy(quad.begin(), quad.end(), &work.fields[i + a]);
      }
    }
  }

  // The noise is one more field, whose covariance is the white and the smooth part.
  const std::vector<double> gains = m_Prior.NoiseGains(block);
  if (m_Prior.smoothNoise > 0)
  {
    for (Index i = 0; i < n; ++i)
    {
      shared[i * width + held] *= gains[i];
    }
    mix(m_Mixers.back());
  }
  work.noise.resize(n);
  for (Index i = 0; i < n; ++i)
  {
    work.noise[i] = Jitter * work.alpha[i] + gains[i] * (m_Prior.whiteNoise * gains[i] * work.alpha[i] +
                                                         m_Prior.smoothNoise * first[i * width + held]);
  }
}

void
BlockSolver::SolveBlock(const Voxel & place, Volume & volume, Workspace & work) const
{
  const Model & model = volume.model;
  const Voxel   first{ m_Lattice.starts[0][place[0]], m_Lattice.starts[1][place[1]], m_Lattice.starts[2][place[2]] };
  const Region  core = m_Tasks.covariances ? m_Lattice.CoreOf(place) : Region();
  Block &       block = work.block;
  const double  scale = model.deviation > 0 ? 1 / model.deviation : 0;
  const auto    scaled = [&](const Voxel & node) {
    return (volume.samples[Ravel(node, m_Lattice.nodes.size)] - model.mean) * scale;
  };
  TakeValues(m_Geometry, first, scaled, block);
  const bool isEmpty = std::find(block.valid.begin(), block.valid.end(), 1) == block.valid.end();
  if (isEmpty && !(m_Tasks.gaps && m_Tasks.covariances))
  {
    return;
  }
  TakeFractions(m_Geometry, first, m_Lattice.fractions, m_Lattice.nodes.size, block);
  TakeBrightness(m_Geometry, first, volume.brightness, m_Lattice.nodes.size, block);
  const std::size_t held = block.subdomains.size();
  if (const Factor factor = FactorOf(Ravel(place, m_Lattice.Blocks()), core, work);
      factor != work.factor || block.values != work.solved)
  {
    work.factor = factor;
    work.solved = block.values;
    work.alpha = Residuals(block, model.means);
    ChooseDenseKernels().solvePacked(factor->packed.data(), m_Geometry.padded, work.alpha.data());
    work.alphaWithSpot = work.alpha;
    const std::vector<double> spot =
      m_Tasks.spots ? m_Spots.Take(block, factor->packed, factor->energies, work.alpha) : std::vector<double>();
    Predict(work);
    for (Index i = 0; i < m_Geometry.count && !spot.empty(); ++i)
    {
      work.fields[i * work.width + held] += spot[i]; // it is common to all subdomains
    }
  }
  if (m_Tasks.covariances)
  {
    volume.covariances->Store(m_Prior, block, first, core, work.factor->covariances, work.alphaWithSpot);
  }
  if (isEmpty)
  {
    return;
  }

  // The sums of a node are side by side: each subdomain's own field, the common field, the noise and the weight.
  const std::size_t subdomains = m_Lattice.fractions.size();
  ForEachVoxel({ first, m_Geometry.shape }, [&](Index i, const Voxel & node) {
    float *        to = &volume.sums[Ravel(node, m_Lattice.nodes.size) * (subdomains + 3)];
    const double * fields = &work.fields[i * work.width];
    for (std::size_t a = 0; a < held; ++a)
    {
      to[block.subdomains[a]] += static_cast<float>(m_Lattice.window[i] * fields[a]);
    }
    to[subdomains] += static_cast<float>(m_Lattice.window[i] * fields[held]);
    to[subdomains + 1] += static_cast<float>(m_Lattice.window[i] * work.noise[i]);
    to[subdomains + 2] += static_cast<float>(m_Lattice.window[i]);
  });
}

Array<float>
BlockSolver::Solve(const Model &        model,
                   const Array<float> & samples,
                   NodeCovariances *    covariances,
                   const ParallelFor &  parallelFor,
                   const Progress &     progress) const
{
  const auto  subdomains = static_cast<Index>(m_Lattice.fractions.size());
  const Index nodes = Count(m_Lattice.nodes.size);
  const Size  lattice = m_Lattice.Blocks();
  Volume      volume{ model,
                 samples,
                 model.peak > 0 ? Brightness(m_Lattice.nodes.size, samples, model.peak, parallelFor) : Array<float>(),
                 Array<float>(nodes * (subdomains + 3), 0.0f),
                 covariances };

  // A task is a row of blocks. Rows that are Apart share no node, so taking such sets in turn needs no lock, and
  // adds in the same order at any number of threads.
  for (Index set = 0; set < Apart * Apart; ++set)
  {
    const Index across = (lattice[1] - set % Apart + Apart - 1) / Apart;
    const Index down = (lattice[2] - set / Apart + Apart - 1) / Apart;
    parallelFor(across * down, [&](Index row) {
      Workspace work;
      for (Voxel at{ 0, row % across * Apart + set % Apart, row / across * Apart + set / Apart }; at[0] < lattice[0];
           ++at[0])
      {
        SolveBlock(at, volume, work);
      }
      progress(1 / static_cast<double>(lattice[1] * lattice[2]));
    });
  }

  if (m_Tasks.covariances)
  {
    covariances->Finish(model.deviation, parallelFor);
  }

  // Dividing by the weights blends the blocks. Then c_j = mean_j + common + own_j, in the image's units again.
  Array<float> fields(nodes * (subdomains + 1));
  for (Index node = 0; node < nodes; ++node)
  {
    const float * sum = &volume.sums[node * (subdomains + 3)];
    const double  scale = sum[subdomains + 2] > 0 ? model.deviation / sum[subdomains + 2] : 0;
    for (Index j = 0; j < subdomains; ++j)
    {
      fields[j * nodes + node] =
        static_cast<float>(model.mean + model.deviation * model.means[j] + scale * (sum[j] + sum[subdomains]));
    }
    fields[subdomains * nodes + node] = static_cast<float>(scale * sum[subdomains + 1]);
  }
  if (m_Tasks.gaps)
  {
    std::vector<std::uint8_t> unreached(nodes);
    for (Index node = 0; node < nodes; ++node)
    {
      unreached[node] = volume.sums[node * (subdomains + 3) + subdomains + 2] > 0 ? 0 : 1;
    }
    const Gaps gaps(m_Lattice.nodes.size, std::move(unreached));
    for (Index j = 0; j < subdomains; ++j)
    {
      gaps.Fill(&fields[j * nodes]);
    }
  }
  return fields;
}
} // namespace dii::detail
