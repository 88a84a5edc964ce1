// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_labels_h
#define dii_domain_labels_h

// What Slicer's .seg.nrrd adds to a label image.

#include "dii/base/memory.h"
#include "dii/base/reporter.h"
#include "dii/domain/builder.h"
#include "dii/image/value_kind.h"
#include "dii/image/view.h"

#include <string>
#include <vector>

namespace dii::detail
{
/** The distinct values of a label image, sorted; NaN counts as 0. Throws if one is not whole. It stops
 * once it has found `most`. The header's `fields` tell of a slope that a front end's library has already applied. */
std::vector<double>
DistinctLabels(const View & image, const HeaderFields & fields = {}, std::size_t most = SIZE_MAX);

/** For each voxel, the place of its label among the sorted `labels`, counted from 1, or else 0. */
Array<std::uint16_t>
Numbered(const View & image, const std::vector<double> & labels);

/** The groups for an atlas that is also to give the subdomains: FreeSurfer's tissues if its labels are FreeSurfer's,
 * and else one of all labels but 0. */
std::vector<std::vector<double>>
GroupsOfAtlas(const std::vector<double> & present, Reporter & reporter);

/** Labels from text: "3,42", with ranges as in "1000-1035", is one group, and "freesurfer" is three
 * (grey matter, white matter, CSF), and a fourth for labels that no group has. Each group keeps only the labels in
 * `present`; one left with none is dropped with a warning. With no `groups`, each label but 0 is a group of its own. */
std::vector<std::vector<double>>
ResolveGroups(const std::vector<std::string> & groups, const std::vector<double> & present, Reporter & reporter);

/** Those of the labels `present` that a list such as 3,42,1000-1035 has. */
std::vector<double>
LabelsInList(const std::string & list, const std::vector<double> & present);

/** Of one that ResolveGroups made. */
std::string
NameOfGroup(const std::vector<double> & labels, bool asFreeSurfers);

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
