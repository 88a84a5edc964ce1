// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/dili/fast_paths.h"

#include "dii/base/widened.h"

#include <bitset>

namespace dii::detail
{
namespace
{
/** For WeighPoint: along each axis, whether a lane is at the cell's lower end (0), its upper end (1) or the point (-1).
 */
constexpr BlockPoints EndsOfLanes{ { { -1, -1, -1, -1, -1, -1, -1, -1, 0, 1, 0, 1, 0, 1, 0, 1 },
                                     { -1, -1, -1, -1, 0, 1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 1 },
                                     { -1, -1, 0, 1, 0, 0, 1, 1, 0, 0, 0, 0, 1, 1, 1, 1 } } };
} // namespace

void
StepWeigher::Weigh(const BlockAxes &                          points,
                   int                                        axis,
                   const BlockValues &                        t,
                   const std::array<const BlockValues *, 3> & lowHighAt,
                   BlockValues &                              weight)
{
  const auto & [cells, settings, kernels] = m_Context;
  const auto [low, high, at] = lowHighAt;
  const StepBits bits = kernels.step(settings, cells.domain.Count(), low, high, at, t, weight, BlockSize);
  for (BlockBits open = bits.balanced | bits.unsure; open != 0; open &= open - 1)
  {
    const auto i = static_cast<int>(std::bitset<BlockSize>((open - 1) & ~open).count()); // the lowest that is set
    const Step step{
      PointOf(points, i), axis, Locate((*points[axis])[i], cells.padding.size[axis], DiliCells), &weight[i]
    };
    (bits.balanced >> i & 1) != 0 ? Postpone(step, low, high, i) : AskFormulas(step);
  }
}

void
StepWeigher::AskFormulas(const Step & step) const
{
  *step.weight =
    static_cast<float>(StepWeight(m_Context.cells.domain, m_Context.settings, step.point, step.axis, step.position));
}

void
StepWeigher::Postpone(const Step & step, const BlockValues * low, const BlockValues * high, int lane)
{
  const int  first = 2 * m_Count;
  const auto put = [&](auto value, auto & block) {
    if (first == 0)
    {
      block.fill(value); // so that lanes which stay unused are valid
    }
    block[first] = block[first + 1] = value;
  };
  for (int j = 0; j < m_Context.cells.domain.Count(); ++j)
  {
    put(low[j][lane], m_Low[j]);
    put(high[j][lane], m_High[j]);
  }
  for (int axis = 0; axis < 3; ++axis)
  {
    put(step.point[axis], m_Probes[axis]);
  }
  const auto [k, t] = step.position;
  m_Probes[step.axis][first] = static_cast<double>(k) + std::max(t - ProbeStep, 0.0);
  m_Probes[step.axis][first + 1] = static_cast<double>(k) + std::min(t + ProbeStep, 1.0);

  m_Waiting[m_Count++] = step;
  if (2 * m_Count == BlockSize)
  {
    Finish();
  }
}

void
StepWeigher::Finish()
{
  if (m_Count == 0)
  {
    return;
  }
  const auto & [cells, settings, kernels] = m_Context;
  alignas(64) BlockShares d;
  alignas(64) BlockValues inside;
  alignas(64) BlockValues unused;
  inside.fill(0.5f); // the kernel only asks whether t is 0
  LookUp(kernels, cells.domain, AxesOf(m_Probes), d.data());
  const StepBits there =
    kernels.step(settings, cells.domain.Count(), m_Low.data(), m_High.data(), d.data(), inside, unused, BlockSize);
  for (int s = 0; s < m_Count; ++s)
  {
    if ((there.balanced >> 2 * s & 3) != 0)
    {
      *m_Waiting[s].weight = static_cast<float>(m_Waiting[s].position.t);
    }
    else if ((there.unsure >> 2 * s & 3) != 0)
    {
      AskFormulas(m_Waiting[s]);
    }
  }
  m_Count = 0;
}

StepWeights
WeighPoint(const StepContext & context, const Cell & cell)
{
  // Lane n has the point of step n of StepWeights. The ends of the last four steps, lanes 8 to 15, are the corners.
  constexpr std::array<int, 8> axisOf{ 2, 2, 1, 1, 0, 0, 0, 0 };
  const PlacedDomain &         domain = context.cells.domain;
  const Settings &             settings = context.settings;
  const DiliKernels &          kernels = context.kernels;
  alignas(64) BlockPoints      points;
  alignas(64) BlockValues      t{};
  StepWeights                  weights = LinearWeights(cell);
  Widened([&] {
    for (int axis = 0; axis < 3; ++axis)
    {
      const auto low = static_cast<double>(cell[axis].k);
      for (int n = 0; n < BlockSize; ++n)
      {
        points[axis][n] = low + (EndsOfLanes[axis][n] < 0 ? cell[axis].t : EndsOfLanes[axis][n]);
      }
    }
    std::copy(weights.begin(), weights.end(), t.begin());
  });

  alignas(64) BlockShares d;
  alignas(64) BlockShares low;
  alignas(64) BlockShares high;
  LookUp(kernels, domain, AxesOf(points), d.data());
  Widened([&] {
    for (int j = 0; j < domain.Count(); ++j)
    {
      for (std::size_t n = 0; n < weights.size(); ++n)
      {
        low[j][n] = low[j][n + weights.size()] = d[j][2 * n];
        high[j][n] = high[j][n + weights.size()] = d[j][2 * n + 1];
      }
    }
  });
  alignas(64) BlockValues rho;
  const StepBits          bits =
    kernels.step(settings, domain.Count(), low.data(), high.data(), d.data(), t, rho, weights.size());
  for (std::size_t n = 0; n < weights.size(); ++n)
  {
    weights[n] = rho[n] == t[n] ? weights[n] : rho[n];
  }
  for (int n = 1; (bits.balanced | bits.unsure) >> n != 0; ++n)
  {
    if (((bits.balanced | bits.unsure) >> n & 1) != 0)
    {
      weights[n] = StepWeight(domain, settings, PointOf(AxesOf(points), n), axisOf[n], cell[axisOf[n]]);
    }
  }
  return weights;
}
} // namespace dii::detail
