// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_nearest_h
#define dii_regions_nearest_h

#include "dii/base/host.h"
#include "dii/base/memory.h"
#include "dii/image/geometry.h"

#include <cstdint>

namespace dii::detail
{
/** Gives each voxel that is 0 the number of the nearest one that is not, if that is within `reach`. */
void
SpreadToNearest(const Size &           size,
                const Point &          spacing,
                double                 reach,
                Array<std::uint16_t> & numbers,
                const ParallelFor &    parallelFor);
} // namespace dii::detail

#endif
