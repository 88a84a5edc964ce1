// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_segmentation_h
#define dii_domain_segmentation_h

// What Slicer's .seg.nrrd adds to a label image.

#include "dii/base/memory.h"
#include "dii/domain/builder.h"

namespace dii::detail
{
/** The segments of a label image with several layers, from the largest to the smallest. Label values repeat from layer
 * to layer, so these are counted from 1 in the file's order instead. Empty for an image of one layer. */
std::vector<double>
SegmentsBySize(const MapImage & image);

/** For each voxel, the last of these `segments` that it lies in, or 0. So the smaller one keeps its voxels. */
Array<std::uint16_t>
Flattened(const MapImage & image, const std::vector<double> & segments);

/** Slicer may crop a segmentation to its segments. Beyond that lies background, not the edge value, so this gives
 * such an image a margin of zeros, which `owner` keeps. */
MapImage
Uncropped(MapImage image, MapStack & owner);
} // namespace dii::detail

#endif
