// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_lattice_h
#define dii_methods_krige_lattice_h

#include "dii/methods/krige/block_sampling.h"

namespace dii::detail
{
/** A lattice of overlapping blocks, and all of it that the hyperparameters do not change. Its nodes are the samples and
 * a rim of one, which splines reach and which is predicted as a missing sample is. */
struct BlockLattice
{
  BlockLattice(const Grid &         samples,
               const PlacedDomain & domain,
               const Point &        spread,
               const Point &        stretch,
               Sampling             sampling,
               const ParallelFor &  parallelFor);

  /** How many blocks there are along each axis. */
  Size
  Blocks() const
  {
    return { static_cast<Index>(starts[0].size()),
             static_cast<Index>(starts[1].size()),
             static_cast<Index>(starts[2].size()) };
  }

  /** The first node of a block. */
  Voxel
  FirstOf(const Voxel & block) const
  {
    return { starts[0][block[0]], starts[1][block[1]], starts[2][block[2]] };
  }

  /** Whether the block from the node `first` has a node in a box of continuous indices of the samples. */
  bool
  Reaches(const Voxel & first, const Bounds & box) const;

  /** The nodes that are nearer to the centre of this block than of any other, counted from its first. */
  Box
  CoreOf(const Voxel & block) const;

  /** A sample's indices among the nodes. */
  Voxel
  NodeOf(const Voxel & sample) const
  {
    return Relative(sample, nodes.start);
  }

  /** The samples with a missing rim. */
  Array<float>
  AtNodes(const Array<float> & samples) const;

  BlockGeometry                     geometry;
  Size                              size;      /**< of the samples */
  Box                               nodes;     /**< in indices of the samples */
  Fractions                         fractions; /**< at the nodes */
  std::array<std::vector<Index>, 3> starts;    /**< the first node of each block */
  std::vector<float>                window;    /**< the weight of each node of a block, in the blend */
  std::vector<Index>                offsets;   /**< and where it lies among all nodes, from the block's first */
};

/** The samples and their rim. */
Box
NodesOf(const Size & samples);

/** From one block of the lattice to the next. Flat blocks overlap by half. Solid ones overlap by a third, which is
 * about as accurate and takes under half the time. */
Size
LatticeStep(const Size & shape);
} // namespace dii::detail

#endif
