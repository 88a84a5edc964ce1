// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_resolution_h
#define dii_methods_krige_resolution_h

// Images are often resliced or zero-filled onto voxels finer than their resolution. A block then spans too little of
// the image, and its samples lack the detail that the maps' edges should give them. So under a point spread, krige
// works on larger bins.

#include "dii/image/binning.h"
#include "dii/methods/evidence.h"

namespace dii::detail
{
/** The widths that a bin may have, in samples. */
constexpr std::array<double, 7> Strides{ 1, 1.25, 1.5, 2, 2.5, 3, 4 };

/** Along each axis, the narrowest bins that suit the volumes and a point spread with `sigma` in samples. It is 1 for an
 * axis that is at the scanner's own resolution, and for all if bins would lose most of the valid samples to missing
 * ones. */
Point
ChooseStride(const TrainingData & data, const Point & sigma, const ParallelFor & parallelFor);

/** The domain as the bins see it. */
PlacedDomain
SeenByBins(const PlacedDomain & domain, const Binning & binning);
} // namespace dii::detail

#endif
