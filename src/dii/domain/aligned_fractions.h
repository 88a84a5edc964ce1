// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_aligned_fractions_h
#define dii_domain_aligned_fractions_h

#include "dii/domain/fractions.h"

namespace dii::detail
{
/** SampleDomain where `toMaps` has the maps' axes. The mean of a linear interpolation over a lattice is then a filter
 * along each axis in turn, which reads each voxel about once. `offsets` are the lattice's, from a sample's centre. */
Fractions
SampleAlignedDomain(const Domain &                             domain,
                    const Affine &                             toMaps,
                    const Size &                               size,
                    const std::array<std::vector<double>, 3> & offsets,
                    const ParallelFor &                        parallelFor);
} // namespace dii::detail

#endif
