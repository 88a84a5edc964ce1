// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/uncertainty.h"

#include "dii/base/widened.h"

#include <numeric>

namespace dii::detail
{
namespace
{
/** The share of the covariances that follows the local leave-one-out residuals. The rest stays as the model has it. */
constexpr double ResidualShare = 0.7;

/** Where the pair of a and b, with b no larger, lies in a list of all pairs. */
Index
PairOf(Index a, Index b)
{
  return a * (a + 1) / 2 + b;
}

/** The prior variance that only one subdomain's coefficient has. */
double
OwnVariance(const Prior & prior, int subdomain, double amplitude)
{
  return prior.level + amplitude * amplitude * prior.own[subdomain] *
                         std::accumulate(prior.ownWeights.begin(), prior.ownWeights.end(), 0.0);
}

double
AmplitudeAt(const Block & block, Index sample)
{
  return block.amplitude.empty() ? 1 : block.amplitude[sample];
}
} // namespace

template <typename T>
std::vector<float>
CoreCovariances(const Prior & prior, const Block & block, const SquareMatrix<T> & factor, const Box & core)
{
  // The columns are each coefficient's covariance with the samples, and last a unit vector, for every node of the core.
  const BlockGeometry & geometry = prior.geometry;
  const auto            held = static_cast<Index>(block.subdomains.size());
  const Index           nodes = Count(core.size);
  const Index           columns = RoundedUp(nodes * (held + 1), StripColumns);
  std::vector<Index>    places(nodes);
  ForEachVoxel(core, [&](Index k, const Voxel & at) { places[k] = Ravel(at, geometry.shape); });
  std::vector<double> amplitudes(nodes);
  std::transform(
    places.begin(), places.end(), amplitudes.begin(), [&](Index place) { return AmplitudeAt(block, place); });
  Array<T> rows(geometry.padded * columns, T{ 0 });
  for (Index i = 0; i < geometry.count; ++i)
  {
    const std::uint8_t * lags = &geometry.lagOf[i * geometry.count];
    for (Index a = 0; a < held && block.valid[i] != 0; ++a)
    {
      const double gain = block.fractions[a][i] * prior.own[block.subdomains[a]];
      const double level = 1 + block.fractions[a][i] * prior.level;
      const double amplitude = AmplitudeAt(block, i);
      for (Index k = 0; k < nodes; ++k)
      {
        rows[i * columns + a * nodes + k] =
          static_cast<T>(amplitude * amplitudes[k] *
                           (prior.commonFromNode[lags[places[k]]] + gain * prior.ownFromNode[lags[places[k]]]) +
                         level);
      }
    }
  }
  for (Index k = 0; k < nodes; ++k)
  {
    rows[places[k] * columns + held * nodes + k] = 1;
  }
  SolveTransposed(factor, rows.data(), columns);

  const Index         length = 1 + PairOf(held, 0);
  const double        common = std::accumulate(prior.commonWeights.begin(), prior.commonWeights.end(), 0.0);
  std::vector<float>  covariances(nodes * length);
  std::vector<double> sums(nodes);
  const auto          store = [&](Index a, Index b, Index entry, const auto & before, double sign) {
    std::fill(sums.begin(), sums.end(), 0);
    Widened([&] {
      for (Index i = 0; i < geometry.count; ++i)
      {
        const T * left = &rows[i * columns + a * nodes];
        const T * right = &rows[i * columns + b * nodes];
        for (Index k = 0; k < nodes; ++k)
        {
          sums[k] += double{ left[k] } * right[k];
        }
      }
    });
    for (Index k = 0; k < nodes; ++k)
    {
      covariances[k * length + entry] = static_cast<float>(before(amplitudes[k]) + sign * sums[k]);
    }
  };
  store(held, held, 0, [](double) { return 0; }, 1);
  for (Index a = 0; a < held; ++a)
  {
    for (Index b = 0; b <= a; ++b)
    {
      const double own = a == b ? OwnVariance(prior, block.subdomains[a], 1) - prior.level : 0;
      const double level = a == b ? 1 + prior.level : 1;
      store(
        a, b, 1 + PairOf(a, b), [&](double amplitude) { return level + amplitude * amplitude * (common + own); }, -1);
    }
  }
  return covariances;
}

template std::vector<float>
CoreCovariances(const Prior &, const Block &, const SquareMatrix<float> &, const Box &);
template std::vector<float>
CoreCovariances(const Prior &, const Block &, const SquareMatrix<double> &, const Box &);

NodeCovariances::NodeCovariances(const Box & nodes, int subdomains, bool withNoise)
  : m_Nodes(nodes)
  , m_Padding(nodes.size)
  , m_Subdomains(subdomains)
  , m_WithNoise(withNoise)
{
  RequireMemory(static_cast<double>(m_Padding.count * PairOf(subdomains, 0)) * sizeof(float), "the uncertainty");
  for (Index pair = 0; pair < PairOf(subdomains, 0); ++pair)
  {
    std::fill_n(m_Values.emplace_back(m_Padding.Allocate()).begin(), m_Padding.count, 0.0f);
  }
  m_LeaveOneOutResiduals.assign(Count(nodes.size), 1.0f);
}

void
NodeCovariances::Store(const Prior &               prior,
                       const Block &               block,
                       const Voxel &               first,
                       const Box &                 core,
                       const std::vector<float> &  covariances,
                       const std::vector<double> & alpha)
{
  const auto                held = static_cast<Index>(block.subdomains.size());
  const std::vector<double> gains = prior.NoiseGains(block);
  ForEachVoxel(core, [&](Index k, const Voxel & at) {
    const Index   i = Ravel(at, prior.geometry.shape);
    const Voxel   node{ first[0] + at[0], first[1] + at[1], first[2] + at[2] };
    const float * from = &covariances[k * (1 + PairOf(held, 0))];
    const Index   to = m_Padding.Offset(node);
    // A left-out sample has the error alpha / inverse, which the model expects to have a variance of 1 / inverse.
    m_LeaveOneOutResiduals[Ravel(node, m_Nodes.size)] =
      block.valid[i] != 0 ? static_cast<float>(alpha[i] * alpha[i] / from[0]) : 1;
    for (int j = 0; j < m_Subdomains; ++j) // the block tells nothing of a subdomain that it does not hold
    {
      m_Values[PairOf(j, j)][to] = static_cast<float>(OwnVariance(prior, j, AmplitudeAt(block, i)));
    }
    for (Index a = 0; a < held; ++a)
    {
      for (Index b = 0; b <= a; ++b)
      {
        m_Values[PairOf(block.subdomains[a], block.subdomains[b])][to] = from[1 + PairOf(a, b)];
      }
    }
    const auto noise = static_cast<float>(m_WithNoise ? prior.NoiseVariance(gains[i]) : 0);
    for (Array<float> & pair : m_Values)
    {
      pair[to] += noise;
    }
  });
}

void
NodeCovariances::Finish(double deviation, const ParallelFor & parallelFor)
{
  const std::vector<double> taps = GaussianTaps(ResidualReach / 4.0);
  const Array<float>        leaveOneOutResiduals =
    Smoothed(m_Nodes.size, { taps, taps, taps }, std::exchange(m_LeaveOneOutResiduals, {}), parallelFor);
  ForEachRow({ {}, m_Nodes.size }, parallelFor, [&](Index i, const Voxel & first) {
    for (Array<float> & pair : m_Values)
    {
      float * row = &pair[m_Padding.Offset(first)];
      std::transform(row, row + m_Nodes.size[0], &leaveOneOutResiduals[i], row, [](float covariance, float residual) {
        return covariance * static_cast<float>(1 - ResidualShare + ResidualShare * residual);
      });
    }
  });
  m_Deviation = deviation;
}

BlockValues
NodeCovariances::Deviations(const Affine & toBins, const BlockPoints & points, const BlockShares & d) const
{
  alignas(64) BlockPoints amongNodes;
  const Point             origin = Difference(toBins({}), ToPoint(m_Nodes.start));
  for (int axis = 0; axis < 3; ++axis) // bins keep each axis to itself
  {
    std::transform(points[axis].begin(),
                   points[axis].end(),
                   amongNodes[axis].begin(),
                   [scale = toBins.Column(axis)[axis], shift = origin[axis]](double x) { return scale * x + shift; });
  }
  alignas(64) BlockCells cells;
  m_Kernels.locate(AddressingOf(m_Padding), amongNodes, cells);

  std::array<int, MaximumParts> present; // NOLINT(cppcoreguidelines-pro-type-member-init)
  int                           count = 0;
  alignas(64) BlockValues       values;
  BlockValues                   variances{};
  for (int a = 0; a < m_Subdomains; ++a)
  {
    if (!m_Kernels.subtract(d[a], 0, values))
    {
      continue;
    }
    present[count++] = a;
    for (int k = 0; k < count; ++k)
    {
      const int     b = present[k];
      const float * pair = m_Values[PairOf(a, b)].data();
      m_Kernels.splines(1, &pair, 1, m_Padding.stride, cells, nullptr, values.data());
      for (int i = 0; i < BlockSize; ++i)
      {
        variances[i] += (a == b ? 1.0f : 2.0f) * d[a][i] * d[b][i] * values[i];
      }
    }
  }
  for (float & each : variances)
  {
    each = static_cast<float>(m_Deviation * std::sqrt(std::max(each, 0.0f)));
  }
  return variances;
}
} // namespace dii::detail
