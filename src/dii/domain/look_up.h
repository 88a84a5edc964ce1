// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_look_up_h
#define dii_domain_look_up_h

// Looks up the domain for blocks of points, with vector instructions.

#include "dii/domain/domain.h"
#include "dii/kernels/blocks.h"

namespace dii::detail
{
constexpr int MostBlocksLookedUp = 7;

using BlockShares = std::array<BlockValues, MaximumParts>;

/** A `BlockValues *` for d points at one entry for each subdomain. */
struct DomainKernels : BlockKernels
{
  /** d for up to MostBlocksLookedUp blocks of points, one after another. */
  void (*lookUp)(const Domain & domain, const Affine & toMaps, const BlockAxes * points, int blocks, BlockValues * d);

  /** d at each cell's first corner and at the next along axis 0, from a table laid out as Domain::Values. */
  void (
    *fetchEnds)(const float * table, int subdomains, const BlockCells & cells, BlockValues * low, BlockValues * high);
};

const DomainKernels &
ChooseDomainKernels();

/** d at continuous indices of the samples. */
inline void
LookUp(const DomainKernels & kernels,
       const PlacedDomain &  placed,
       const BlockAxes *     points,
       int                   blocks,
       BlockValues *         d)
{
  if (const Affine * affine = placed.toMaps.AsAffine())
  {
    kernels.lookUp(*placed.domain, *affine, points, blocks, d);
    return;
  }
  BlockPoints     mapped;
  const BlockAxes inMaps = AxesOf(mapped);
  for (int b = 0; b < blocks; ++b, d += placed.Count())
  {
    MapPoints(placed.toMaps, points[b], BlockSize, mapped);
    kernels.lookUp(*placed.domain, Affine{}, &inMaps, 1, d);
  }
}

inline void
LookUp(const DomainKernels & kernels, const PlacedDomain & placed, const BlockAxes & points, BlockValues * d)
{
  LookUp(kernels, placed, &points, 1, d);
}
} // namespace dii::detail

#endif
