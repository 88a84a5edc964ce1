// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/trials.h"

#include "dii/domain/scanning.h"
#include "dii/methods/krige/blocks.h"
#include "dii/methods/krige/brightness.h"

namespace dii::detail
{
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

Trials::Trials(const TrainingData &    data,
               const Model &       start,
               const ParallelFor & parallelFor,
               const Progress &    progress)
  : m_Samples(data.samples)
  , m_Sampling(data.settings.sampling)
  , m_Volumes(data.volumes)
  , m_ParallelFor(parallelFor)
  , m_Progress(progress)
  , m_Fitter(parallelFor, [this] { Advance(); })
{
  // What blurs in from beyond the image is not known, so samples near its edge would teach of noise.
  const BlockGeometry geometry(m_Samples, start.spread, m_Sampling);
  const auto          margin = [&](int axis) { return std::lround(2 * start.spread[axis]); };
  m_Drawn = DrawBlocks(m_Volumes, m_Samples.size, geometry.shape, { margin(0), margin(1), margin(2) }, parallelFor);
  std::vector<Array<float>> brightness(m_Volumes.size());
  for (std::size_t v = 0; v < m_Volumes.size() && start.peak > 0; ++v)
  {
    brightness[v] = Brightness(m_Samples.size, m_Volumes[v].values, start.peak, parallelFor);
  }
  for (const DrawnBlock & drawn : m_Drawn)
  {
    const auto scaled = [&](const Voxel & at) {
      return (m_Volumes[drawn.volume].values[Ravel(at, m_Samples.size)] - start.mean) / start.deviation;
    };
    TakeValues(geometry, drawn.first, scaled, m_Blocks.emplace_back());
    TakeBrightness(geometry, drawn.first, brightness[drawn.volume], m_Samples.size, m_Blocks.back());
  }
}

Trial
Trials::Try(const Point & spread, double softness, const Trial * near)
{
  const Hyperparameters start = near ? near->hyperparameters : Hyperparameters::Start(m_Volumes.front().domain.Count());
  return { m_Fitter.Maximise(Scan(spread, softness), m_Blocks, start), spread, softness };
}

Index
Trials::LeaveOutOutliers(Trial & trial)
{
  return m_Fitter.LeaveOutOutliers(Scan(trial.spread, trial.softness), m_Blocks, trial);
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
  return {
    Scan(trial.spread, trial.softness), m_Blocks, trial.hyperparameters, Likelihood::Aim::LeftOutErrors, m_ParallelFor
  };
}

Likelihood
Trials::AssessWithoutMaps(const Trial & trial)
{
  const BlockGeometry geometry(m_Samples, trial.spread, m_Sampling);
  for (Block & block : m_Blocks)
  {
    block.subdomains = { 0 };
    block.fractions.assign(1, std::vector<double>(geometry.padded, 1.0));
  }
  Hyperparameters start = trial.hyperparameters;
  start.own.resize(1);
  const BestFit plain = m_Fitter.Maximise(geometry, m_Blocks, start);
  m_Progress(m_Remaining);
  return { geometry, m_Blocks, plain.hyperparameters, Likelihood::Aim::LeftOutErrors, m_ParallelFor };
}

BlockGeometry
Trials::Scan(const Point & spread, double softness)
{
  // Two Gaussian blurs in turn are one, so softening the maps only widens the scanner's view of them.
  BlockGeometry geometry(m_Samples, spread, m_Sampling);
  Point         sigma{};
  for (int axis = 0; axis < 3; ++axis)
  {
    sigma[axis] = std::hypot(spread[axis], softness / m_Samples.Spacing()[axis]);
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
