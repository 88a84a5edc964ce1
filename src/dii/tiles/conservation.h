// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_tiles_conservation_h
#define dii_tiles_conservation_h

#include "dii/image/view.h"
#include "dii/options/value_range.h"
#include "dii/tiles/overlaps.h"

namespace dii::detail
{
/** What happens further away than this many cells moves a conserved value by about 1e-6 of the range, or less. */
constexpr Index ConservationReach = 16;

/** Conserving holds this much for each output voxel: its value, its place, and its overlaps with the samples. */
constexpr double ConservingBytes = 45;

/** Corrects the voxels of the overlaps' part, within the range, so that their mean over each whole cell is its sample.
 * Values and samples that are not finite are left out. Throws if some mean cannot be kept. */
void
Conserve(const Overlaps & overlaps, const View & samples, const ValueRange & range, Array<double> & values);
} // namespace dii::detail

#endif
