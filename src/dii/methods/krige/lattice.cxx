// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/lattice.h"

#include "dii/domain/fractions.h"

namespace dii::detail
{
Size
LatticeStep(const Size & shape)
{
  const bool isSolid = *std::min_element(shape.begin(), shape.end()) > 1;
  const auto along = [&](int axis) { return std::max<Index>(isSolid ? 2 * shape[axis] / 3 : shape[axis] / 2, 1); };
  return { along(0), along(1), along(2) };
}

Box
NodesOf(const Size & samples)
{
  Box nodes;
  for (int axis = 0; axis < 3; ++axis)
  {
    nodes.start[axis] = samples[axis] > 1 ? -1 : 0;
    nodes.size[axis] = samples[axis] - 2 * nodes.start[axis];
  }
  return nodes;
}

BlockLattice::BlockLattice(const Grid &         samples,
                           const PlacedDomain & domain,
                           const Point &        spread,
                           const Point &        stretch,
                           Sampling             sampling,
                           const ParallelFor &  parallelFor)
  : geometry(samples, spread, sampling, stretch)
  , size(samples.size)
  , nodes(NodesOf(size))
{
  const Size & shape = geometry.shape;
  for (int axis = 0; axis < 3; ++axis)
  {
    for (Index start = 0; start < nodes.size[axis] - shape[axis]; start += LatticeStep(shape)[axis])
    {
      starts[axis].push_back(start);
    }
    starts[axis].push_back(nodes.size[axis] - shape[axis]);
  }
  // A block predicts best at its centre, so its weight falls steeply towards its faces.
  ForEachVoxel({ {}, shape }, [&](Index, const Voxel & at) {
    const auto along = [&](int axis) { return std::sin(Pi * (ToPoint(at)[axis] + 0.5) / ToPoint(shape)[axis]); };
    window.push_back(static_cast<float>(std::pow(along(0) * along(1) * along(2), 4)));
    offsets.push_back(Ravel(at, nodes.size));
  });
  fractions = ScanDomain(domain, nodes, spread, sampling, parallelFor);
}

bool
BlockLattice::Reaches(const Voxel & first, const Bounds & box) const
{
  const auto along = [&](int axis) {
    const auto low = static_cast<double>(first[axis] + nodes.start[axis]);
    return low <= box.high[axis] && low + ToPoint(geometry.shape)[axis] - 1 >= box.low[axis];
  };
  return along(0) && along(1) && along(2);
}

Box
BlockLattice::CoreOf(const Voxel & block) const
{
  Box core;
  for (int axis = 0; axis < 3; ++axis)
  {
    const std::vector<Index> & firsts = starts[axis];
    const Index                k = block[axis];
    const auto                 border = [&](Index after) {
      return (firsts[after - 1] + firsts[after] + geometry.shape[axis] + 1) / 2 - firsts[k];
    };
    core.start[axis] = k > 0 ? border(k) : 0;
    core.size[axis] = (k + 1 < Blocks()[axis] ? border(k + 1) : geometry.shape[axis]) - core.start[axis];
  }
  return core;
}

Array<float>
BlockLattice::AtNodes(const Array<float> & samples) const
{
  Array<float> atNodes(Count(nodes.size), NAN);
  ForEachVoxel({ {}, { 1, size[1], size[2] } }, [&](Index row, const Voxel & first) {
    std::copy_n(&samples[row * size[0]], size[0], &atNodes[Ravel(NodeOf(first), nodes.size)]);
  });
  return atNodes;
}
} // namespace dii::detail
