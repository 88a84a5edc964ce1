// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_spread_h
#define dii_regions_spread_h

#include "dii/methods/evidence.h"
#include "dii/methods/lesson.h"
#include "dii/regions/parcels.h"

namespace dii::detail
{
/** The point spread under which the regions leave the least residual in one volume. The settings must tell of one. */
PointSpread
FindRegionSpread(const Parcels &       parcels,
                 const Settings &      settings,
                 const Grid &          samples,
                 const TrainingVolume & volume,
                 const ParallelFor &   parallelFor);
} // namespace dii::detail

#endif
