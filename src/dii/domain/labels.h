// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_labels_h
#define dii_domain_labels_h

#include "dii/base/reporter.h"
#include "dii/image/view.h"

#include <string>
#include <vector>

namespace dii::detail
{
/** The distinct values of a label image, sorted; NaN counts as 0. Throws if one is not whole. */
std::vector<double>
DistinctLabels(const View & image);

/** Labels from text: "3,42", with ranges as in "1000-1035", is one group, and "freesurfer" is three
 * (grey matter, white matter, CSF). Each group keeps only the labels in `present`; one left with none
 * is dropped with a warning. With no `groups`, each label but 0 is a group of its own. */
std::vector<std::vector<double>>
ResolveGroups(const std::vector<std::string> & groups, const std::vector<double> & present, Reporter & reporter);

/** Of one that ResolveGroups made from `groups`. */
std::string
NameOfGroup(const std::vector<double> & labels, const std::vector<std::string> & groups);
} // namespace dii::detail

#endif
