// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_scanning_h
#define dii_domain_scanning_h

#include "dii/domain/fractions.h"

namespace dii::detail
{
/** The fractions of a region of samples, as a scanner sees them: d is blurred by a Gaussian, with `sigma` in
 * samples, and then averaged over each voxel or taken at its centre. The blur is on a lattice as fine as the maps,
 * since blurring the voxels' means would let fine detail pass for coarse. */
Fractions
ScanDomain(const PlacedDomain & domain,
           const Box &       region,
           const Point &        sigma,
           Sampling             sampling,
           const ParallelFor &  parallelFor);
} // namespace dii::detail

#endif
