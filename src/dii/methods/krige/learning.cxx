// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/learning.h"

#include "dii/kernels/minimiser.h"
#include "dii/domain/scanning.h"
#include "dii/methods/krige/blocks.h"
#include "dii/methods/krige/drawing.h"
#include "dii/methods/krige/likelihood.h"
#include "dii/methods/point_spread.h"

#include <cmath>

namespace dii::detail
{
namespace
{
/** A search ends when its steps gain less log-likelihood than this for each sample. */
constexpr double Tolerance = 1e-4;
/** Maps help if they cut the error to less than this. Misplaced or unrelated ones come within about 1% of none. */
constexpr double HelpfulRatio = 0.98;

struct Limits
{
  double start;
  double low;
  double high;
};

/** In the order of Statistic. A variance of exp(-12) is below the jitter, and exp(4) far above the samples' own. */
constexpr std::array<Limits, OwnVariances + 1> LimitsOf{ { { -4, -12, 4 },
                                                           { 1, -1, 5 },
                                                           { 1, 0, 4 },
                                                           { -2, -12, 3 },
                                                           { -5, -12, 2 },
                                                           { -5, -12, 2 },
                                                           { 0.6, 0.2, 0.9 },
                                                           { -4, -12, 3 } } };

Statistics
Starting(int subdomains, double Limits::* which)
{
  Statistics values(OwnVariances + subdomains, LimitsOf.back().*which);
  std::transform(
    LimitsOf.begin(), LimitsOf.end(), values.begin(), [&](const Limits & limits) { return limits.*which; });
  return values;
}

Minimiser
MakeMinimiser(int subdomains)
{
  // The curvature of the misfit is 1/2 along the logarithm of all the variance, and each statistic has a part of it.
  return { Starting(subdomains, &Limits::low), Starting(subdomains, &Limits::high), 0.05 };
}

void
Standardise(const std::vector<StudiedVolume> & volumes, Lesson & lesson)
{
  double count = 0;
  double squares = 0;
  for (const StudiedVolume & volume : volumes)
  {
    for (const float value : volume.values)
    {
      if (std::isfinite(value)) // Welford's update
      {
        const double before = value - lesson.mean;
        lesson.mean += before / ++count;
        squares += before * (value - lesson.mean);
      }
    }
  }
  lesson.deviation = count > 0 ? std::sqrt(squares / count) : 0;
}

/** The best statistics for one point spread and softness. */
struct Trial
{
  Point      spread;
  double     softness;
  Statistics statistics;
  double     misfit;
};

class Learner
{
public:
  Learner(const Grid &                       samples,
          const std::vector<StudiedVolume> & volumes,
          const Lesson &                     lesson,
          const ParallelFor &                parallelFor,
          const Progress &                   progress)
    : m_Samples(samples)
    , m_Volumes(volumes)
    , m_ParallelFor(parallelFor)
    , m_Progress(progress)
    , m_Minimiser(MakeMinimiser(volumes.front().domain.Count()))
    , m_Latest(lesson.statistics)
  {
    // What blurs in from beyond the image is not known, so samples near its edge would teach of noise.
    const BlockGeometry geometry(samples, lesson.spread);
    const auto          margin = [&](int axis) { return std::lround(2 * lesson.spread[axis]); };
    m_Drawn = DrawBlocks(volumes, samples.size, geometry.shape, { margin(0), margin(1), margin(2) }, parallelFor);
    for (const DrawnBlock & drawn : m_Drawn)
    {
      const auto scaled = [&](const Voxel & at) {
        return (volumes[drawn.volume].values[Ravel(at, samples.size)] - lesson.mean) / lesson.deviation;
      };
      TakeValues(geometry, drawn.first, scaled, m_Blocks.emplace_back());
    }
  }

  /** It starts from the statistics of the trial before. */
  Trial
  Try(const Point & spread, double softness)
  {
    const double misfit = Search(m_Minimiser, Scan(spread, softness), m_Latest);
    return { spread, softness, m_Latest, misfit };
  }

  Likelihood
  Assess(const Trial & trial)
  {
    return { Scan(trial.spread, trial.softness), m_Blocks, trial.statistics, true, m_ParallelFor };
  }

  /** The best that one subdomain can do on the same blocks. This ends the learning. */
  Likelihood
  AssessWithoutMaps(const Trial & trial)
  {
    const BlockGeometry geometry(m_Samples, trial.spread);
    for (Block & block : m_Blocks)
    {
      block.subdomains = { 0 };
      block.fractions.assign(1, std::vector<double>(geometry.padded, 1.0));
    }
    Statistics statistics = trial.statistics;
    statistics.resize(OwnVariances + 1);
    Minimiser minimiser = MakeMinimiser(1);
    Search(minimiser, geometry, statistics);
    m_Progress(m_Remaining);
    return { geometry, m_Blocks, statistics, true, m_ParallelFor };
  }

private:
  /** Gives the blocks their fractions. */
  BlockGeometry
  Scan(const Point & spread, double softness)
  {
    BlockGeometry geometry(m_Samples, spread);
    Point         sigma{};
    for (int axis = 0; axis < 3; ++axis)
    {
      sigma[axis] = std::hypot(spread[axis], softness / m_Samples.Spacing()[axis]);
    }
    m_ParallelFor(static_cast<Index>(m_Blocks.size()), [&](Index b) {
      const Fractions fractions =
        ScanDomain(m_Volumes[m_Drawn[b].volume].domain, { m_Drawn[b].first, geometry.shape }, sigma, RunSerially);
      TakeFractions(geometry, {}, fractions, geometry.shape, m_Blocks[b]);
    });
    return geometry;
  }

  double
  Search(Minimiser & minimiser, const BlockGeometry & geometry, Statistics & statistics)
  {
    const auto misfit = [&](const Statistics & at, Statistics & gradient) {
      // The number of steps is not known, and is about 60.
      m_Progress(m_Remaining / 40);
      m_Remaining -= m_Remaining / 40;
      const Likelihood likelihood(geometry, m_Blocks, at, false, m_ParallelFor);
      gradient = likelihood.gradient;
      return likelihood.misfit;
    };
    return minimiser.Run(misfit, statistics, Tolerance);
  }

  const Grid &                       m_Samples;
  const std::vector<StudiedVolume> & m_Volumes;
  const ParallelFor &                m_ParallelFor;
  const Progress &                   m_Progress;
  double                             m_Remaining = 1;
  std::vector<DrawnBlock>            m_Drawn;
  std::vector<Block>                 m_Blocks;
  Minimiser                          m_Minimiser;
  Statistics                         m_Latest;
};

/** Under a point spread of unknown width, the image cannot show how soft the maps should be. Labels are surely too
 * hard: the place of a boundary within its voxel adds a variance of 1/12, and so does the mean over a voxel. */
double
SoftnessOfLabels(const Domain & domain)
{
  const Grid & grid = domain.GetGrid();
  const auto   isHard = [](float share) { return share == 0 || share == 1; };
  const bool   hard = std::all_of(domain.Values(), domain.Values() + Count(grid.size) * (domain.Count() - 1), isHard);
  return hard && grid.Dimension() > 0 ? MeanVoxelSize(grid) / std::sqrt(6.0) : 0;
}

/** By how many standard errors, over the blocks, `after` fits better than `before`. */
double
Advantage(const Likelihood & before, const Likelihood & after)
{
  const auto count = static_cast<double>(before.ofBlocks.size());
  double     sum = 0;
  double     squares = 0;
  for (std::size_t b = 0; b < before.ofBlocks.size(); ++b)
  {
    sum += before.ofBlocks[b] - after.ofBlocks[b];
    squares += std::pow(before.ofBlocks[b] - after.ofBlocks[b], 2);
  }
  return sum / std::sqrt(std::max(squares - sum * sum / count, 1e-30));
}

/** Blurs the maps more and more, for as long as that explains the image better. Maps are often out by about
 * half of their own voxel. A wider blur takes away fine detail of which the samples show little, so it must gain
 * by two standard errors. */
Trial
Soften(Learner & learner, Trial best, double voxelSize, double mapVoxelSize)
{
  Likelihood fit = learner.Assess(best);
  for (const double softness : Softnesses)
  {
    const Trial trial = learner.Try(best.spread, softness * voxelSize);
    if (!(trial.misfit < best.misfit + Tolerance)) // the first is too slight to matter on some grids
    {
      break;
    }
    const Likelihood softer = learner.Assess(trial);
    if (trial.softness <= 0.55 * mapVoxelSize || Advantage(fit, softer) > 2)
    {
      best = trial;
      fit = softer;
    }
  }
  return best;
}

/** A golden-section search for a factor on the given point spread, to within 1%. */
Trial
RefineSpread(Learner & learner, Trial best)
{
  const Point given = best.spread;
  double      low = NarrowestSpread;
  double      high = WidestSpread;
  double      middle = 1;
  while (high - low > 0.02)
  {
    const double golden = (3 - std::sqrt(5.0)) / 2;
    const double factor = middle + golden * (high - middle > middle - low ? high - middle : low - middle);
    const Trial  trial = learner.Try(Scaling({ factor, factor, factor })(given), best.softness);
    if (trial.misfit < best.misfit)
    {
      (factor > middle ? low : high) = middle;
      middle = factor;
      best = trial;
    }
    else
    {
      (factor > middle ? high : low) = factor;
    }
  }
  return best;
}
} // namespace

Findings
Learn(const Settings &                   settings,
      const Grid &                       samples,
      const std::vector<StudiedVolume> & volumes,
      const ParallelFor &                parallelFor,
      const Progress &                   progress)
{
  const int   subdomains = volumes.front().domain.Count();
  const Point given = SpreadInSamples(settings, samples);
  Lesson      lesson{ 0, 0, given, std::vector<double>(subdomains), Starting(subdomains, &Limits::start) };
  Standardise(volumes, lesson);
  Verdict verdict;
  if (lesson.deviation == 0) // constant, or all missing: there is nothing to learn
  {
    lesson.deviation = 1;
    progress(1);
  }
  else
  {
    Learner    learner(samples, volumes, lesson, parallelFor, progress);
    const bool refines = given != Point{} && !settings.exactPointSpread;
    Trial      best = learner.Try(given, refines ? SoftnessOfLabels(*volumes.front().domain.domain) : 0);
    if (given == Point{})
    {
      best = Soften(learner, best, MeanVoxelSize(samples), MeanVoxelSize(volumes.front().domain.domain->GetGrid()));
    }
    else if (refines)
    {
      best = RefineSpread(learner, best);
    }
    const Likelihood with = learner.Assess(best);
    const Likelihood without = learner.AssessWithoutMaps(best);
    lesson.spread = best.spread;
    lesson.means = with.means;
    lesson.statistics = best.statistics;
    verdict.errorRatio = with.leftOutError / without.leftOutError;
    verdict.mapsHelp = verdict.errorRatio < HelpfulRatio;
    verdict.noise = with.noise * lesson.deviation;
    verdict.softness = best.softness;
  }
  for (int axis = 0; axis < 3; ++axis)
  {
    verdict.pointSpread[axis] = lesson.spread[axis] * WidthOverSigma * samples.Spacing()[axis];
  }
  return { {}, verdict, lesson.ToNumbers() };
}
} // namespace dii::detail
