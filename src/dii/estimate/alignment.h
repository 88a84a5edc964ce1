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

/** The rigid correction under which the maps best explain the image. It is the identity, with a warning, if they
 * explain too little to tell. */
Affine
FindCorrection(const Settings &    settings,
               const Grid &        samples,
               Array<float>        values,
               const PlaceDomain & place,
               const ParallelFor & parallelFor,
               const Progress &    progress,
               Reporter &          reporter);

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
