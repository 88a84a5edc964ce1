// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_segmentation_h
#define dii_domain_segmentation_h

// What Slicer's .seg.nrrd adds to a label image.

#include "dii/domain/builder.h"

namespace dii::detail
{
/** The segments of a label image with several layers, in the file's order. Label values repeat from layer to
 * layer, so groups count these from 1 instead. Empty for an image of one layer. */
std::vector<Segment>
ListedSegments(const MapImage & image);

/** Slicer may crop a segmentation to its segments. Beyond that lies background, not the edge value, so this gives
 * such an image a margin of zeros, which `owner` keeps. */
MapImage
Uncropped(MapImage image, MapStack & owner);
} // namespace dii::detail

#endif
