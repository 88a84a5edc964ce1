// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_atlas_h
#define dii_regions_atlas_h

#include "dii/base/memory.h"
#include "dii/domain/builder.h"

namespace dii::detail
{
/** The normal equations are dense, so their cost goes as the cube of this. */
constexpr std::size_t MostRegions = 2000;

/** The regions of a label image or a Slicer segmentation, in the order of their labels. */
struct Atlas
{
  Grid                     grid;
  Array<std::uint16_t>     numbers; /**< for each voxel, its region counted from 1, or 0 */
  std::vector<Index>       labels;
  std::vector<std::string> names; /**< empty where unknown */
};

Atlas
ReadAtlas(const MapImage & image, Reporter & reporter);
} // namespace dii::detail

#endif
