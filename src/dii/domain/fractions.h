// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_fractions_h
#define dii_domain_fractions_h

#include "dii/domain/domain.h"
#include "dii/image/smoothing.h"

namespace dii::detail
{
/** For each subdomain, its share of each sample, axis 0 fastest. */
using Fractions = std::vector<Array<float>>;

/** f: the mean of d over each sample's voxel by the midpoint rule, or d at its centre. */
Fractions
SampleDomain(const PlacedDomain & domain, const Size & size, Sampling sampling, const ParallelFor & parallelFor);

/** The same, from a given number of midpoints along each axis, and moved by `shift` samples. */
Fractions
SampleDomain(const PlacedDomain & domain,
             const Size &         size,
             const Size &         midpoints,
             const Point &        shift,
             const ParallelFor &  parallelFor);

/** How many of the maps' voxels span a sample along each axis. That many midpoints fall on their centres where the
 * grids line up. 0 is for an axis that only leaves the plane of flat maps, as the third does in 2D. */
Size
MapVoxelsInSample(const PlacedDomain & domain);

Fractions
BlurredFractions(Fractions fractions, const Size & size, const Blur & blur, const ParallelFor & parallelFor);


/** For `count` samples from the offset `first`: what the other subdomains leave of 1. */
void
SetLastFraction(Fractions & fractions, Index first, Index count);

/** The fractions of a region of samples, as a scanner sees them: d is blurred by a Gaussian, with `sigma` in
 * samples, and then averaged over each voxel or taken at its centre. The blur is on a lattice as fine as the maps,
 * since blurring the voxels' means would let fine detail pass for coarse. */
Fractions
ScanDomain(const PlacedDomain & domain,
           const Box &          region,
           const Point &        sigma,
           Sampling             sampling,
           const ParallelFor &  parallelFor);
} // namespace dii::detail

#endif
