// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/zeros.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

namespace dii::detail
{
namespace
{
/** Scattered zeros join up across a volume once they are 30% of it. Poisson counts then have a mean of 1.2 or less, and
 * over half of those that are not 0 are 1. A third leaves room for brighter parts. */
constexpr double LeastShareOfOnes = 1.0 / 3;

/** Orders runs by their rows, and then by their last voxels. */
bool
EndsBefore(const ZeroRun & run, const Voxel & voxel)
{
  return std::tuple(run.first[2], run.first[1], run.first[0] + run.length - 1) <
         std::tuple(voxel[2], voxel[1], voxel[0]);
}

bool
TouchesEdge(const ZeroRun & run, const Box & whole)
{
  const auto along = [&](int axis) {
    const Index first = run.first[axis] - whole.start[axis];
    return whole.size[axis] > 1 && (first == 0 || first + (axis == 0 ? run.length : 1) == whole.size[axis]);
  };
  return along(0) || along(1) || along(2);
}
} // namespace

void
ZeroTally::Add(const Voxel & first, const Array<double> & row)
{
  for (auto start = std::find(row.begin(), row.end(), 0.0); start != row.end();)
  {
    const auto end = std::find_if(start, row.end(), [](double value) { return value != 0; });
    m_Runs.push_back({ { first[0] + (start - row.begin()), first[1], first[2] }, end - start });
    for (const double neighbour : { start != row.begin() ? start[-1] : NAN, end != row.end() ? *end : NAN })
    {
      if (std::isfinite(neighbour))
      {
        AddNeighbours(std::abs(neighbour), 1);
        ++m_Neighbours;
      }
    }
    start = std::find(end, row.end(), 0.0);
  }
}

void
ZeroTally::Add(const ZeroTally & part)
{
  m_Runs.insert(m_Runs.end(), part.m_Runs.begin(), part.m_Runs.end());
  m_Neighbours += part.m_Neighbours;
  for (const auto & [magnitude, count] : part.m_Least)
  {
    AddNeighbours(magnitude, count);
  }
}

void
ZeroTally::AddNeighbours(double magnitude, Index count)
{
  if (m_Least.size() < 2 || magnitude <= m_Least.rbegin()->first)
  {
    m_Least[magnitude] += count;
  }
  if (m_Least.size() > 2)
  {
    m_Least.erase(std::prev(m_Least.end()));
  }
}

bool
ZeroTally::AreCounts() const
{
  // What lies next to such zeros is one step above them, and sometimes two.
  return m_Least.size() == 2 && std::abs(m_Least.rbegin()->first / m_Least.begin()->first - 2) < 1e-6 &&
         static_cast<double>(m_Least.begin()->second) >= LeastShareOfOnes * static_cast<double>(m_Neighbours);
}

ZeroTally::Sorted
ZeroTally::Sort(const Box & whole) const
{
  if (AreCounts())
  {
    return { {}, true };
  }
  std::vector<ZeroRun> runs = m_Runs;
  const auto           inOrder = [](const ZeroRun & a, const ZeroRun & b) { return EndsBefore(a, b.first); };
  if (!std::is_sorted(runs.begin(), runs.end(), inOrder))
  {
    std::sort(runs.begin(), runs.end(), inOrder);
  }

  // Runs that touch are joined into trees. One more entry stands for the edge.
  const std::size_t        edge = runs.size();
  std::vector<std::size_t> parents(edge + 1);
  std::iota(parents.begin(), parents.end(), 0);
  const auto rootOf = [&](std::size_t i) {
    while (parents[i] != i)
    {
      i = parents[i] = parents[parents[i]];
    }
    return i;
  };
  const auto                 join = [&](std::size_t a, std::size_t b) { parents[rootOf(a)] = rootOf(b); };
  std::array<std::size_t, 3> ahead{};
  for (std::size_t i = 0; i < runs.size(); ++i)
  {
    if (TouchesEdge(runs[i], whole))
    {
      join(i, edge);
    }
    for (int axis = 0; axis < 3; ++axis) // along axis 0, it finds the rest of a run that two parts have shared
    {
      Voxel first = runs[i].first;
      ++first[axis];
      const Voxel last{ first[0] + runs[i].length - 1, first[1], first[2] };
      while (ahead[axis] < runs.size() && EndsBefore(runs[ahead[axis]], first))
      {
        ++ahead[axis];
      }
      for (std::size_t next = ahead[axis]; next < runs.size() && EndsBefore({ runs[next].first, 0 }, last); ++next)
      {
        join(next, i);
      }
    }
  }
  Sorted sorted;
  for (std::size_t i = 0; i < runs.size(); ++i)
  {
    rootOf(i) == rootOf(edge) ? sorted.mask.push_back(runs[i]) : void(sorted.hasOthers = true);
  }
  return sorted;
}
} // namespace dii::detail
