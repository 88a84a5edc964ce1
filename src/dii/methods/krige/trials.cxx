// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/trials.h"

#include "dii/domain/fractions.h"
#include "dii/image/summary.h"
#include "dii/methods/krige/amplitude.h"
#include "dii/methods/krige/block_sampling.h"
#include "dii/methods/krige/covariance.h"
#include "dii/methods/krige/model.h"

#include <numeric>

namespace dii::detail
{
namespace
{
/** The usual values are all but this share at each end, and a subdomain with a smaller share of the image is rare. */
constexpr double Tail = 0.02;
/** In standard deviations. Real scans have long tails, which belong to what is learnt, so this is far out. */
constexpr double LeastOutlierScore = 10;
/** As a share of the samples' deviation. Where there is no noise, far smaller errors are more than the model expects.
 */
constexpr double LeastError = 0.5;

/** The median of the valid samples that share a face with this one. Of two in the middle, it takes the one further from
 * the sample, so that a small cluster does not hide itself. NaN if there are none. */
double
NeighboursOf(const Size & size, const Array<float> & values, Index sample)
{
  Array<float> around;
  for (int side = 0; side < 6; ++side)
  {
    Voxel at = Unravel(sample, size);
    at[side / 2] += side % 2 == 0 ? -1 : 1;
    if (IsInside(ToPoint(at), size) && std::isfinite(values[Ravel(at, size)]))
    {
      around.push_back(values[Ravel(at, size)]);
    }
  }
  if (around.empty())
  {
    return NAN;
  }
  std::sort(around.begin(), around.end());
  const float lower = around[(around.size() - 1) / 2];
  const float upper = around[around.size() / 2];
  return std::abs(values[sample] - lower) > std::abs(values[sample] - upper) ? lower : upper;
}

/** Takes the outliers out of one block, the greatest first, since each also makes its neighbours look like one. */
Index
LeaveOutOfBlock(const Factoriser<double> & factoriser, const std::vector<double> & means, Block & block)
{
  const Index n = factoriser.prior.geometry.count;
  for (Index count = 0;; ++count)
  {
    SquareMatrix<double>      inverse = factoriser(block);
    const std::vector<double> alphas = Alpha(block, SolveBlock(block, PackedFactor<double>(inverse)), means);
    InvertFactor(inverse);
    Index  worst = -1;
    double most = LeastOutlierScore;
    for (Index i = 0; i < n; ++i)
    {
      // Predicted from the others, a sample has the error alpha / inverse[i][i], with a variance of 1 / inverse[i][i].
      const double alpha = std::abs(alphas[i]);
      if (alpha > most * std::sqrt(inverse[i][i]) && alpha > LeastError * inverse[i][i])
      {
        most = alpha / std::sqrt(inverse[i][i]);
        worst = i;
      }
    }
    if (worst < 0)
    {
      return count;
    }
    block.valid[worst] = 0;
    block.values[worst] = 0;
  }
}
} // namespace

Index
LeaveOutExtremes(const Size & size, const PlacedDomain & domain, Array<float> & values, const ParallelFor & parallelFor)
{
  Array<float> measured = MeasuredValues(values);
  const double low = Quantile(measured, Tail);
  const double high = Quantile(measured, 1 - Tail);
  const double range = high - low;

  std::vector<Index> outliers;
  for (Index i = 0; i < Count(size) && range > 0; ++i)
  {
    // A peak that a point spread has made is no outlier, since its neighbours have much of its height. Nor is a masked
    // 0.
    const double excess = std::max(values[i] - high, low - values[i]);
    if (excess > range && std::isfinite(excess) && values[i] != 0 &&
        !(std::abs(values[i] - NeighboursOf(size, values, i)) < 0.75 * (excess + range / 2)))
    {
      outliers.push_back(i);
    }
  }
  for (const Array<float> & shares :
       outliers.empty() ? Fractions() : SampleDomain(domain, size, Sampling::Mean, parallelFor))
  {
    if (std::accumulate(shares.begin(), shares.end(), 0.0) <
        Tail * static_cast<double>(measured.size()) * static_cast<double>(SelectionStep(values)))
    {
      outliers.erase(std::remove_if(outliers.begin(), outliers.end(), [&](Index i) { return shares[i] > 0.05f; }),
                     outliers.end());
    }
  }
  for (const Index i : outliers)
  {
    values[i] = NAN;
  }
  return static_cast<Index>(outliers.size());
}

Index
LeaveOutUnpredictable(const BlockGeometry &   geometry,
                      const Hyperparameters & hyperparameters,
                      std::vector<Block> &    blocks,
                      const ParallelFor &     parallelFor)
{
  const Prior               prior(geometry, hyperparameters, HaveUnevenNoise(blocks));
  const std::vector<double> means = Likelihood(prior, blocks, Likelihood::Aim::Means, parallelFor).means;
  std::vector<Index>        counts(blocks.size());
  const Factoriser<double>  factoriser(prior);
  parallelFor(static_cast<Index>(blocks.size()),
              [&](Index b) { counts[b] = LeaveOutOfBlock(factoriser, means, blocks[b]); });
  return std::accumulate(counts.begin(), counts.end(), Index{ 0 });
}

Fitter::Fitter(const ParallelFor & parallelFor, std::function<void()> step)
  : m_ParallelFor(parallelFor)
  , m_Step(std::move(step))
{}

BestFit
Fitter::Maximise(const BlockGeometry &      geometry,
                 const std::vector<Block> & blocks,
                 const Hyperparameters &    start,
                 double                     rival,
                 double                     tolerance)
{
  BestFit    best{ start, HUGE_VAL, std::vector<double>(blocks.size()) };
  const auto negativeLogLikelihood = [&](const std::vector<double> & at, Slopes * slopes) {
    m_Step();
    // The search turns back from a point that is no better, and needs no slopes there.
    const Prior      prior(geometry, start.WithList(at), HaveUnevenNoise(blocks));
    const Likelihood likelihood(prior,
                                blocks,
                                slopes ? Likelihood::Aim::Slopes : Likelihood::Aim::Means,
                                m_ParallelFor,
                                best.negativeLogLikelihood);
    if (likelihood.negativeLogLikelihood < best.negativeLogLikelihood)
    {
      if (slopes)
      {
        *slopes = likelihood.slopes;
      }
      best = { start.WithList(at), likelihood.negativeLogLikelihood, likelihood.ofBlocks };
    }
    return likelihood.negativeLogLikelihood;
  };
  Minimise(negativeLogLikelihood, start.AsList(), start.Lowest().AsList(), start.Highest().AsList(), tolerance, rival);
  return best;
}

BestFit
Fitter::MaximiseAfresh(const BlockGeometry &      geometry,
                       const std::vector<Block> & blocks,
                       Hyperparameters            start,
                       double                     rival)
{
  // The optimum of a quarter of the usual draw is about this much worse, for each sample, than that of all.
  constexpr std::size_t few = 8;
  constexpr double      rough = 0.02;
  if (blocks.size() > 2 * few)
  {
    start = Maximise(geometry, { blocks.begin(), blocks.begin() + few }, start, HUGE_VAL, rough).hyperparameters;
  }
  return Maximise(geometry, blocks, start, rival);
}

Index
Fitter::LeaveOutOutliers(const BlockGeometry & geometry, std::vector<Block> & blocks, BestFit & fit)
{
  // A block of strong activity is no outlier, so with measured noise each first gets an amplitude.
  for (int round = 0; round < AmplitudeRounds && !fit.hyperparameters.correlations.empty(); ++round)
  {
    const Prior prior(geometry, fit.hyperparameters, true);
    FitAmplitudes(prior, Likelihood(prior, blocks, Likelihood::Aim::Means, m_ParallelFor).means, blocks, m_ParallelFor);
    fit = Maximise(geometry, blocks, fit.hyperparameters);
  }
  // Great outliers hide lesser ones, by what they add to the noise.
  constexpr int mostRounds = 4;
  Index         total = 0;
  for (int round = 0; round < mostRounds; ++round)
  {
    const Index count = LeaveOutUnpredictable(geometry, fit.hyperparameters, blocks, m_ParallelFor);
    if (count == 0)
    {
      break;
    }
    total += count;
    fit = Maximise(geometry, blocks, fit.hyperparameters);
  }
  return total;
}

Gain
Compare(const std::vector<double> & before, const std::vector<double> & after)
{
  const auto count = static_cast<double>(before.size());
  double     sum = 0;
  double     squares = 0;
  for (std::size_t b = 0; b < before.size(); ++b)
  {
    sum += before[b] - after[b];
    squares += std::pow(before[b] - after[b], 2);
  }
  return { sum, count > 1 ? std::sqrt(std::max(squares - sum * sum / count, 0.0) * count / (count - 1)) : 0 };
}

Trials::Trials(const TrainingData & data,
               const Model &        start,
               const ParallelFor &  parallelFor,
               const Progress &     progress)
  : m_Samples(data.samples)
  , m_Sampling(data.settings.sampling)
  , m_Volumes(data.volumes)
  , m_Start(start.hyperparameters)
  , m_ParallelFor(parallelFor)
  , m_Progress(progress)
  , m_Fitter(parallelFor, [this] { Advance(); })
{
  // What blurs in from beyond the image is not known, so samples near its edge would teach of noise.
  const BlockGeometry geometry(m_Samples, start.spread, m_Sampling);
  const auto          margin = [&](int axis) { return std::lround(2 * start.spread[axis]); };
  m_Drawn = DrawBlocks(m_Volumes, m_Samples.size, geometry.shape, { margin(0), margin(1), margin(2) }, parallelFor);
  std::vector<Array<float>> scales(m_Volumes.size());
  for (std::size_t v = 0; v < m_Volumes.size(); ++v)
  {
    scales[v] = NoiseScale(start, m_Samples.size, m_Volumes[v].values, m_Volumes[v].noise, parallelFor);
  }
  for (const DrawnBlock & drawn : m_Drawn)
  {
    const auto scaled = [&](const Voxel & at) {
      return (m_Volumes[drawn.volume].values[Ravel(at, m_Samples.size)] - start.mean) / start.deviation;
    };
    TakeValues(geometry, drawn.first, scaled, m_Blocks.emplace_back());
    TakeFactors(geometry, drawn.first, scales[drawn.volume], m_Samples.size, m_Blocks.back().noiseScale);
  }
}

Trial
Trials::Try(const Point & spread, double softness, const Trial * near, double rival)
{
  Trial trial{
    { near ? near->hyperparameters : m_Start, HUGE_VAL, {} }, spread, softness, near ? near->stretch : Point{ 1, 1, 1 }
  };
  static_cast<BestFit &>(trial) = near ? m_Fitter.Maximise(Scan(trial), m_Blocks, trial.hyperparameters, rival)
                                       : m_Fitter.MaximiseAfresh(Scan(trial), m_Blocks, m_Start);
  return trial;
}

Index
Trials::LeaveOutOutliers(Trial & trial)
{
  return m_Fitter.LeaveOutOutliers(Scan(trial), m_Blocks, trial);
}

void
Trials::NoteBlocks(Model & model) const
{
  const Index count = Count(BlockShape(m_Samples));
  for (const DrawnBlock & drawn : m_Drawn)
  {
    model.blocks.push_back(drawn.first);
  }
  for (Index i = 0; i < count * static_cast<Index>(m_Blocks.size()); ++i)
  {
    if (m_Blocks[i / count].valid[i % count] == 0)
    {
      model.unused.push_back(i);
    }
  }
}

std::vector<Point>
Trials::Centres() const
{
  const Size         shape = BlockShape(m_Samples);
  std::vector<Point> centres(m_Drawn.size());
  std::transform(m_Drawn.begin(), m_Drawn.end(), centres.begin(), [&](const DrawnBlock & drawn) {
    return Translation(ToPoint(drawn.first))(ToPoint({ (shape[0] - 1) / 2, (shape[1] - 1) / 2, (shape[2] - 1) / 2 }));
  });
  return centres;
}

bool
Trials::MapsVary() const
{
  const int           subdomains = m_Volumes.front().domain.Count();
  std::vector<double> least(subdomains, 1);
  std::vector<double> most(subdomains, 0);
  for (const Block & block : m_Blocks)
  {
    for (std::size_t i = 0; i < block.valid.size(); ++i)
    {
      for (std::size_t a = 0; a < block.subdomains.size() && block.valid[i] != 0; ++a)
      {
        least[block.subdomains[a]] = std::min(least[block.subdomains[a]], block.fractions[a][i]);
        most[block.subdomains[a]] = std::max(most[block.subdomains[a]], block.fractions[a][i]);
      }
    }
  }
  return !std::equal(
    least.begin(), least.end(), most.begin(), [](double low, double high) { return high - low < 1e-4; });
}

double
Trials::Samples() const
{
  double count = 0;
  for (const Block & block : m_Blocks)
  {
    count += static_cast<double>(std::count(block.valid.begin(), block.valid.end(), 1));
  }
  return count;
}

Likelihood
Trials::Assess(const Trial & trial)
{
  return { Scan(trial), m_Blocks, trial.hyperparameters, Likelihood::Aim::LeftOutErrors, m_ParallelFor };
}

Likelihood
Trials::AssessWithoutMaps(const Trial & trial)
{
  const BlockGeometry geometry(m_Samples, trial.spread, m_Sampling, trial.stretch);
  for (Block & block : m_Blocks)
  {
    block.subdomains = { 0 };
    block.fractions.assign(1, std::vector<double>(geometry.padded, 1.0));
  }
  Hyperparameters start = m_Start;
  start.own.resize(1);
  const BestFit plain = m_Fitter.MaximiseAfresh(geometry, m_Blocks, start, trial.negativeLogLikelihood);
  m_Progress(m_Remaining);
  return { geometry, m_Blocks, plain.hyperparameters, Likelihood::Aim::LeftOutErrors, m_ParallelFor };
}

BlockGeometry
Trials::Scan(const Trial & trial)
{
  // Two Gaussian blurs in turn are one, so softening the maps only widens the scanner's view of them.
  BlockGeometry geometry(m_Samples, trial.spread, m_Sampling, trial.stretch);
  Point         sigma{};
  for (int axis = 0; axis < 3; ++axis)
  {
    // The warp of a flat image ends at its plane, whose thickness is in no unit.
    const bool isDefined = m_Samples.size[axis] > 1 || m_Volumes.front().domain.toMaps.AsAffine() != nullptr;
    sigma[axis] = isDefined ? std::hypot(trial.spread[axis], trial.softness / m_Samples.Spacing()[axis]) : 0;
  }
  m_ParallelFor(static_cast<Index>(m_Blocks.size()), [&](Index b) {
    const Fractions fractions = ScanDomain(
      m_Volumes[m_Drawn[b].volume].domain, { m_Drawn[b].first, geometry.shape }, sigma, m_Sampling, RunSerially);
    TakeFractions(geometry, {}, fractions, geometry.shape, m_Blocks[b]);
  });
  return geometry;
}

void
Trials::Advance()
{
  // The number of steps is not known, and is about 40.
  m_Progress(m_Remaining / 25);
  m_Remaining -= m_Remaining / 25;
}
} // namespace dii::detail
