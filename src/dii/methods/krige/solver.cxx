// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/solver.h"

#include "dii/image/gaps.h"
#include "dii/methods/krige/amplitude.h"
#include "dii/methods/krige/covariance.h"
#include "dii/methods/krige/likelihood.h"
#include "dii/methods/krige/model.h"
#include "dii/methods/krige/spots.h"
#include "dii/methods/krige/uncertainty.h"

#include <map>
#include <mutex>

namespace dii::detail
{
namespace
{
/** All of a block that depends on K alone. */
template <typename T>
struct Factored
{
  PackedFactor<T>    factor;
  std::vector<float> covariances; /**< of its core */
};

/** Factorises blocks, and keeps the factors that are likely to be needed again. Under even noise they depend on no
 * value. It is thread-safe. */
template <typename T>
class Factors
{
public:
  /** With `keep`, it keeps those of the whole lattice, as far as there is room. */
  Factors(const Prior & prior, bool keep)
    : m_Factoriser(prior)
    , m_Keep(keep)
  {}

  /** `number` is the block's place in the lattice, or below -1 for a block that every volume has besides. */
  std::shared_ptr<const Factored<T>>
  Of(Index number, const Block & block, const Box & core)
  {
    const auto isConstant = [&](const std::vector<double> & shares) {
      return std::equal(shares.begin() + 1, shares.begin() + m_Factoriser.prior.geometry.count, shares.begin());
    };
    const bool even = block.noiseScale.empty();
    const bool constant = std::all_of(block.fractions.begin(), block.fractions.end(), isConstant) &&
                          (even || isConstant(block.noiseScale)) && block.amplitude.empty();
    std::vector<double> numbers{ even ? 0 : block.noiseScale[0] };
    numbers.insert(numbers.end(), core.start.begin(), core.start.end());
    numbers.insert(numbers.end(), core.size.begin(), core.size.end());
    for (std::size_t a = 0; a < block.subdomains.size() && constant; ++a)
    {
      numbers.insert(numbers.end(), { static_cast<double>(block.subdomains[a]), block.fractions[a][0] });
    }
    Key              key{ constant ? -1 : number, std::move(numbers), block.valid };
    std::unique_lock lock(m_Mutex);
    if (const auto found = m_Kept.find(key); found != m_Kept.end())
    {
      return found->second;
    }
    lock.unlock();

    const SquareMatrix<T> factor = m_Factoriser(block);
    const auto            made = std::make_shared<Factored<T>>(Factored<T>{ PackedFactor<T>(factor), {} });
    if (Count(core.size) > 0)
    {
      made->covariances = CoreCovariances(m_Factoriser.prior, block, factor, core);
    }
    lock.lock();
    // Few of the common blocks differ, and they have room of their own so that they are never crowded out.
    const bool        isCommon = constant || (even && number < -1);
    const std::size_t most = (m_Keep && even ? MostKeptBytes : 0) + (isCommon ? MostKeptBytes / 16 : 0);
    if (m_Kept.size() * made->factor.Bytes() < most)
    {
      m_Kept.emplace(std::move(key), made);
    }
    return made;
  }

private:
  /** Factors beyond this are computed again for each volume. */
  static constexpr std::size_t MostKeptBytes = std::size_t{ 560 } << 20;

  /** A block's number, or -1 if it is the same throughout; the scale of its noise, its core and constant fractions; and
   * which of its samples are valid. */
  using Key = std::tuple<Index, std::vector<double>, std::vector<std::uint8_t>>;

  Factoriser<T>                                     m_Factoriser;
  bool                                              m_Keep;
  std::mutex                                        m_Mutex;
  std::map<Key, std::shared_ptr<const Factored<T>>> m_Kept;
};

/** The posterior means at a block's nodes, for each column of a strip of residuals. */
template <typename T>
struct Prediction
{
  /** The fields are the own ones of the subdomains that the block holds, and then the common one. Their values lie a
   * strip's width apart. */
  T *
  Field(Index field, Index column)
  {
    const Index place = field * columns + column;
    return &fields[place / StripColumns * noise.size() + place % StripColumns];
  }

  Index    columns = 0;
  Array<T> fields; /**< strips, filled from column to column and then from field to field */
  Array<T> noise;  /**< one strip */
};

/** From alpha = K^-1 (s - f.means), each field's posterior mean is its covariance with the samples, times alpha. */
template <typename T>
class Predictor
{
public:
  /** The prior must outlive it. */
  explicit Predictor(const Prior & prior)
    : m_Prior(prior)
    , m_Scales(prior.geometry.nodeToSample.begin(), prior.geometry.nodeToSample.end())
    , m_Noise(prior.noiseShape)
    , m_Ones(prior.geometry.count, 1.0)
  {}

  /** For the first `columns` of the strip `alpha`. */
  Prediction<T>
  operator()(const Block & block, Index columns, const Array<T> & alpha) const
  {
    const Index   n = m_Prior.geometry.count;
    const Index   length = n * StripColumns;
    const auto    held = static_cast<Index>(block.subdomains.size());
    const Index   places = (held + 1) * columns;
    Prediction<T> prediction{ columns, Array<T>(RoundedUp(places, StripColumns) * n), Array<T>(length) };
    Array<T>      stages(3 * length);
    T * const     shared = stages.data();
    T * const     mixed = shared + length;
    T * const     work = mixed + length;

    for (Index first = 0; first < places; first += StripColumns)
    {
      // A subdomain's own field reaches a sample through its fraction, so it takes f alpha. The common field takes
      // alpha. The variance of a field's level is the same for every pair, so that part is a total over the block.
      std::array<Lanes, Scales.size()> weights{};
      Lanes                            levels{};
      Share(block, columns, alpha, first, shared);
      for (Index lane = 0; lane < std::min(StripColumns, places - first); ++lane)
      {
        const Index a = (first + lane) / columns;
        levels[lane] = static_cast<T>(a < held ? m_Prior.level : 1);
        for (std::size_t s = 0; s < Scales.size(); ++s)
        {
          weights[s][lane] = static_cast<T>(a < held ? m_Prior.own[block.subdomains[a]] * m_Prior.ownWeights[s]
                                                     : m_Prior.commonWeights[s]);
        }
      }
      T * const fields = &prediction.fields[first * n];
      StartAtTotals(shared, levels, fields);
      ScaleRows(block.amplitude, 1, shared);
      ScaleRows(block.amplitude, -1, fields); // the levels take no part in it
      for (std::size_t s = 0; s < Scales.size(); ++s)
      {
        m_Scales[s](shared, work, mixed);
        DenseIn<T>().addWeighted(mixed, weights[s].data(), n, fields);
      }
      ScaleRows(block.amplitude, 1, fields);
    }

    // The noise is one more field, whose covariance is the white and the smooth part.
    const std::vector<double> gains = m_Prior.NoiseGains(block);
    const auto                scale = [&](const T * from, const auto & factorOf, T * to) {
      for (Index i = 0; i < n; ++i)
      {
        const auto factor = static_cast<T>(factorOf(gains[i]));
        std::transform(from + i * StripColumns, from + (i + 1) * StripColumns, to + i * StripColumns, [&](T value) {
          return factor * value;
        });
      }
    };
    scale(
      alpha.data(), [&](double gain) { return Jitter + m_Prior.whiteNoise * gain * gain; }, prediction.noise.data());
    if (m_Prior.smoothNoise > 0)
    {
      scale(alpha.data(), [](double gain) { return gain; }, shared);
      m_Noise(shared, work, mixed);
      scale(mixed, [&](double gain) { return m_Prior.smoothNoise * gain; }, work);
      std::transform(work, work + length, prediction.noise.begin(), prediction.noise.begin(), std::plus<>());
    }
    return prediction;
  }

private:
  using Lanes = std::array<T, StripColumns>;

  /** Fills a strip with f alpha, for the places in a Prediction from `first`. The common field has an f of 1. */
  void
  Share(const Block & block, Index columns, const Array<T> & alpha, Index first, T * __restrict strip) const
  {
    const Index n = m_Prior.geometry.count;
    const auto  held = static_cast<Index>(block.subdomains.size());
    const Index lanes = std::min(StripColumns, (held + 1) * columns - first);
    const auto  fill = [&](Index lane, auto together) {
      const Index    a = (first + lane) / columns;
      const T *      from = &alpha[(first + lane) % columns];
      const double * f = a < held ? block.fractions[a].data() : m_Ones.data();
      for (Index i = 0; i < n; ++i)
      {
        for (Index c = 0; c < together; ++c)
        {
          strip[i * StripColumns + lane + c] = from[i * StripColumns + c] * static_cast<T>(f[i]);
        }
      }
    };
    if (columns == StripColumns)
    {
      return fill(0, std::integral_constant<Index, StripColumns>());
    }
    std::fill_n(strip, lanes < StripColumns ? n * StripColumns : 0, T{ 0 });
    for (Index lane = 0; lane < lanes; ++lane)
    {
      fill(lane, std::integral_constant<Index, 1>());
    }
  }

  /** Multiplies each row of a strip by its factor, or with a `power` of -1 divides it. There may be none. */
  void
  ScaleRows(const std::vector<double> & factors, int power, T * strip) const
  {
    for (Index i = 0; i < m_Prior.geometry.count && !factors.empty(); ++i, strip += StripColumns)
    {
      const auto factor = static_cast<T>(power > 0 ? factors[i] : 1 / factors[i]);
      std::transform(strip, strip + StripColumns, strip, [factor](T value) { return factor * value; });
    }
  }

  /** Sets every row of `fields` to the total of each column of a strip, times its level. */
  void
  StartAtTotals(const T * strip, const Lanes & levels, T * fields) const
  {
    const Index length = m_Prior.geometry.count * StripColumns;
    Lanes       totals{};
    for (Index i = 0; i < length; i += StripColumns)
    {
      std::transform(totals.begin(), totals.end(), strip + i, totals.begin(), std::plus<>());
    }
    std::transform(totals.begin(), totals.end(), levels.begin(), totals.begin(), std::multiplies<>());
    for (Index i = 0; i < length; i += StripColumns)
    {
      std::copy(totals.begin(), totals.end(), fields + i);
    }
  }

  const Prior &         m_Prior;
  std::vector<Mixer<T>> m_Scales;
  Mixer<T>              m_Noise;
  std::vector<double>   m_Ones;
};

/** Of one volume, at each node. Each is empty if it is the same everywhere. */
struct LocalScales
{
  Array<float> noise;
  Array<float> amplitude;
};

/** A block overlaps its neighbours, and the last of a row may also overlap the one before its neighbour. So may
 * blocks of an odd length. */
constexpr Index Apart = 4;

/** While the blocks are solved, a volume's fields hold weighted sums, and after the noise come the weights. Dividing by
 * those blends the blocks. Then c_j = mean_j + common + own_j, in the image's units again. */
void
Blend(const BlockLattice & lattice, bool fillsGaps, SolvedVolume & volume, const ParallelFor & parallelFor)
{
  const Model &             model = volume.model;
  const Size &              size = lattice.nodes.size;
  const Index               nodes = Count(size);
  const Index               area = size[0] * size[1];
  const auto                subdomains = static_cast<Index>(lattice.fractions.size());
  float * const             weights = &volume.fields[(subdomains + 1) * nodes];
  std::vector<std::uint8_t> unreached(fillsGaps ? nodes : 0);
  std::transform(weights, weights + unreached.size(), unreached.begin(), [](float weight) { return weight == 0; });
  parallelFor(size[2], [&](Index z) {
    float * scales = weights + z * area;
    std::transform(scales, scales + area, scales, [deviation = static_cast<float>(model.deviation)](float weight) {
      return weight > 0 ? deviation / weight : 0;
    });
    for (Index j = 0; j <= subdomains; ++j)
    {
      const double mean = j < subdomains ? model.mean + model.deviation * model.means[j] : 0;
      float *      sums = &volume.fields[j * nodes + z * area];
      std::transform(sums, sums + area, scales, sums, [mean](float sum, float scale) {
        return static_cast<float>(mean + sum * scale);
      });
    }
  });
  if (fillsGaps)
  {
    const Gaps gaps(size, std::move(unreached));
    for (Index j = 0; j < subdomains; ++j)
    {
      gaps.Fill(&volume.fields[j * nodes]);
    }
  }
}

template <typename T>
class SolverIn : public BlockSolver
{
public:
  SolverIn(const BlockLattice & lattice, Prior prior, const SolverTasks & tasks)
    : m_Lattice(lattice)
    , m_Geometry(lattice.geometry)
    , m_Prior(std::move(prior))
    , m_Tasks(tasks)
    , m_Predictor(m_Prior)
    , m_Spots(m_Geometry)
    , m_Factors(m_Prior, tasks.keep)
  {}

  std::vector<double>
  Means(const std::vector<Block> & blocks, const ParallelFor & parallelFor) const override
  {
    std::vector<std::vector<double>> solved(blocks.size());
    parallelFor(static_cast<Index>(blocks.size()),
                [&](Index b) { solved[b] = SolveBlock(blocks[b], m_Factors.Of(-2 - b, blocks[b], {})->factor); });
    MeansFit fit(m_Lattice.fractions.size());
    for (std::size_t b = 0; b < blocks.size(); ++b)
    {
      fit.Add(blocks[b], solved[b].data());
    }
    return fit.Means();
  }

  void
  Solve(std::vector<SolvedVolume> & volumes, const ParallelFor & parallelFor, const Progress & progress) const override
  {
    const Size &             size = m_Lattice.nodes.size;
    std::vector<LocalScales> scales(volumes.size());
    for (std::size_t v = 0; v < volumes.size(); ++v)
    {
      const SolvedVolume & volume = volumes[v];
      scales[v].noise = NoiseScale(volume.model, size, volume.samples, volume.noise, parallelFor);
      if (m_Tasks.amplitude && volume.model.deviation > 0)
      {
        scales[v].amplitude = FindAmplitude(m_Lattice, volume.model, volume.samples, scales[v].noise, parallelFor);
      }
    }
    parallelFor(static_cast<Index>(volumes.size()),
                [&](Index v) { volumes[v].fields.assign(Count(size) * (m_Lattice.fractions.size() + 2), 0.0f); });

    // A task is a row of blocks. Rows that are Apart share no node, so taking such sets in turn needs no lock, and
    // adds in the same order at any number of threads.
    const Size lattice = m_Lattice.Blocks();
    for (Index set = 0; set < Apart * Apart; ++set)
    {
      const Index across = (lattice[1] - set % Apart + Apart - 1) / Apart;
      const Index down = (lattice[2] - set / Apart + Apart - 1) / Apart;
      parallelFor(across * down, [&](Index row) {
        SolveRow(row % across * Apart + set % Apart, row / across * Apart + set / Apart, volumes, scales);
        progress(1 / static_cast<double>(lattice[1] * lattice[2]));
      });
    }

    for (SolvedVolume & volume : volumes)
    {
      volume.samples = Array<float>();
      Blend(m_Lattice, m_Tasks.gaps, volume, parallelFor);
      if (m_Tasks.covariances)
      {
        volume.covariances->Finish(volume.model.deviation, parallelFor);
      }
    }
  }

private:
  /** Residuals that have the same K, side by side. They may be of several volumes, and where the maps are constant also
   * of several blocks. */
  struct Queue
  {
    struct Column
    {
      SolvedVolume * volume;
      Voxel          first;
    };

    Block                              block; /**< the first of them */
    Box                                core;
    std::shared_ptr<const Factored<T>> factored;
    std::vector<Column>                columns;
    Array<T>                           strip;
  };

  void
  SolveRow(Index y, Index z, std::vector<SolvedVolume> & volumes, const std::vector<LocalScales> & scales) const
  {
    const Size & size = m_Lattice.nodes.size;
    Queue        queue{ {}, {}, nullptr, {}, Array<T>(m_Geometry.padded * StripColumns, T{ 0 }) };
    Block        block;
    for (Voxel place{ 0, y, z }; place[0] < m_Lattice.Blocks()[0]; ++place[0])
    {
      const Voxel first = m_Lattice.FirstOf(place);
      if (m_Tasks.wanted && !m_Lattice.Reaches(first, *m_Tasks.wanted))
      {
        continue;
      }
      const Box core = m_Tasks.covariances ? m_Lattice.CoreOf(place) : Box();
      TakeFractions(m_Geometry, first, m_Lattice.fractions, size, block);
      bool isAlike =
        block.subdomains == queue.block.subdomains && block.fractions == queue.block.fractions && core == queue.core;
      for (std::size_t v = 0; v < volumes.size(); ++v)
      {
        const Model & model = volumes[v].model;
        const double  scale = model.deviation > 0 ? 1 / model.deviation : 0;
        const auto scaled = [size, scale, samples = volumes[v].samples.data(), mean = model.mean](const Voxel & node) {
          return (samples[Ravel(node, size)] - mean) * scale;
        };
        TakeValues(m_Geometry, first, scaled, block);
        if (IsEmpty(block) && !(m_Tasks.gaps && m_Tasks.covariances))
        {
          continue;
        }
        TakeFactors(m_Geometry, first, scales[v].noise, size, block.noiseScale);
        TakeFactors(m_Geometry, first, scales[v].amplitude, size, block.amplitude);
        isAlike = isAlike && block.valid == queue.block.valid && block.noiseScale == queue.block.noiseScale &&
                  block.amplitude == queue.block.amplitude;
        if (!isAlike || queue.columns.size() == StripColumns)
        {
          Flush(queue);
        }
        if (!std::exchange(isAlike, true))
        {
          queue.block = block;
          queue.core = core;
          queue.factored = m_Factors.Of(Ravel(place, m_Lattice.Blocks()), block, core);
        }
        const std::vector<double> residuals = Residuals(block, model.means);
        for (Index i = 0; i < m_Geometry.count; ++i)
        {
          queue.strip[i * StripColumns + queue.columns.size()] = static_cast<T>(residuals[i]);
        }
        queue.columns.push_back({ &volumes[v], first });
      }
    }
    Flush(queue);
  }

  static bool
  IsEmpty(const Block & block)
  {
    return std::find(block.valid.begin(), block.valid.end(), 1) == block.valid.end();
  }

  /** Solves the queue's columns, adds them to their volumes, and empties it. */
  void
  Flush(Queue & queue) const
  {
    const auto columns = static_cast<Index>(queue.columns.size());
    if (columns == 0)
    {
      return;
    }
    const Block & block = queue.block;
    Array<T> &    alpha = queue.strip;
    queue.factored->factor.Solve(alpha.data());
    for (Index c = 0; c < columns && m_Tasks.covariances; ++c)
    {
      std::vector<double> column(m_Geometry.count);
      for (Index i = 0; i < m_Geometry.count; ++i)
      {
        column[i] = alpha[i * StripColumns + c];
      }
      const auto & [volume, first] = queue.columns[c];
      volume->covariances->Store(m_Prior, block, first, queue.core, queue.factored->covariances, column);
    }
    const Array<T> spots = m_Tasks.spots ? m_Spots.Take(block, queue.factored->factor, columns, alpha) : Array<T>();
    Prediction<T>  prediction = m_Predictor(block, columns, alpha);
    for (Index c = 0; c < columns && !IsEmpty(block); ++c)
    {
      T * const common = prediction.Field(static_cast<Index>(block.subdomains.size()), c);
      for (Index i = 0; i < m_Geometry.count && !spots.empty(); ++i)
      {
        common[i * StripColumns] += spots[i * StripColumns + c]; // it is common to all subdomains
      }
      AddToSums(block, prediction, c, queue.columns[c]);
    }
    queue.columns.clear();
    std::fill(alpha.begin(), alpha.end(), T{ 0 });
  }

  /** Each is weighted by the window. */
  void
  AddToSums(const Block & block, Prediction<T> & prediction, Index c, const typename Queue::Column & column) const
  {
    const Size & size = m_Lattice.nodes.size;
    float *      sums = &column.volume->fields[Ravel(column.first, size)];
    const auto   add = [&, window = m_Lattice.window.data(), offsets = m_Lattice.offsets.data(), n = m_Geometry.count](
                       const auto & valueAt) {
      for (Index i = 0; i < n; ++i)
      {
        sums[offsets[i]] += window[i] * static_cast<float>(valueAt(i * StripColumns));
      }
      sums += Count(size);
    };
    const auto held = static_cast<Index>(block.subdomains.size());
    const T *  common = prediction.Field(held, c);
    for (Index j = 0, a = 0; j < static_cast<Index>(m_Lattice.fractions.size()); ++j)
    {
      if (a < held && block.subdomains[a] == j)
      {
        add([common, own = prediction.Field(a++, c)](Index i) { return common[i] + own[i]; });
      }
      else
      {
        add([common](Index i) { return common[i]; });
      }
    }
    add([noise = &prediction.noise[c]](Index i) { return noise[i]; });
    add([](Index) { return 1; });
  }

  const BlockLattice &  m_Lattice;
  const BlockGeometry & m_Geometry;
  Prior                 m_Prior;
  SolverTasks           m_Tasks;
  Predictor<T>          m_Predictor;
  SpotFinder<T>         m_Spots;
  mutable Factors<T>    m_Factors;
};
} // namespace

std::unique_ptr<const BlockSolver>
BlockSolver::Make(const BlockLattice & lattice, const Model & model, const SolverTasks & tasks)
{
  const Prior prior(lattice.geometry, model.hyperparameters, model.HasUnevenNoise());
  if (prior.BearsFloat())
  {
    return std::make_unique<SolverIn<float>>(lattice, prior, tasks);
  }
  return std::make_unique<SolverIn<double>>(lattice, prior, tasks);
}
} // namespace dii::detail
