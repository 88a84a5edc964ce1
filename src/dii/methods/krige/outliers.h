// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_outliers_h
#define dii_methods_krige_outliers_h

// Outliers are left out of what krige learns. They are still interpolated, like any other sample.

#include "dii/domain/domain.h"
#include "dii/methods/krige/likelihood.h"

namespace dii::detail
{
/** Makes the samples missing that are far beyond the image's usual values, and unlike their neighbours. One such would
 * swamp the variance of the whole image. A rare subdomain may truly be like that, so its samples stay. Returns how many
 * it left out. */
Index
LeaveOutExtremes(const Size & size, const PlacedDomain & domain, Array<float> & values, const ParallelFor & parallelFor);

/** Makes the samples missing that the rest of their block predicts far worse than the hyperparameters allow. Returns how
 * many. */
Index
LeaveOutUnpredictable(const BlockGeometry & geometry,
                  const Hyperparameters &    hyperparameters,
                  std::vector<Block> &  blocks,
                  const ParallelFor &   parallelFor);
} // namespace dii::detail

#endif
