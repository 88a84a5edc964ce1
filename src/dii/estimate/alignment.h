// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_estimate_alignment_h
#define dii_estimate_alignment_h

#include "dii/domain/domain.h"
#include "dii/options/table.h"

namespace dii::detail
{
/** The domain as the samples see it, if an affine takes their header's positions to where they belong. */
using PlaceDomain = std::function<PlacedDomain(const Affine & correction)>;

/** The rigid correction under which the maps best explain the image. It refuses if they explain too little to tell,
 * and with trusted inputs gives the identity. */
Affine
FindCorrection(const Settings &    settings,
               const Grid &        samples,
               Array<float>        values,
               const PlaceDomain & place,
               const ParallelFor & parallelFor,
               const Progress &    progress,
               Reporter &          reporter);

/** Its first step for an image that may lie far off: the correction to within a few millimetres, by the same measure on
 * coarse voxels. The values have their gaps filled, and the `weights` are 0 there. */
Affine
SearchCoarsely(const Grid &         samples,
               const Array<float> & values,
               const Array<float> & weights,
               const PlaceDomain &  place,
               const ParallelFor &  parallelFor);

/** The share of a volume's variance that a blur of one voxel leaves: nearly 1 for anatomy, and nearly 0 for noise. It
 * tells the two apart before the maps are in place. */
double
CoarseShare(const Size & size, Array<float> values, const ParallelFor & parallelFor);

/** How much of a volume's coarse detail the maps explain where they lie. It is 0 for a constant volume, and does not
 * depend on the scale of the values. */
double
Clarity(const Settings &     settings,
        const Grid &         samples,
        Array<float>         values,
        const PlacedDomain & domain,
        const ParallelFor &  parallelFor);
} // namespace dii::detail

#endif
