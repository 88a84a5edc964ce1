// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_formats_names_h
#define dii_formats_names_h

#include "dii/image/geometry.h"

#include <map>
#include <string>
#include <vector>

namespace dii::detail
{
using RegionNames = std::map<Index, std::string>;

/** From a table in any tool's layout. A header tells which columns are the labels and the names; without one, the
 * labels are the first column of whole numbers, and the names the text that best tells the rows apart. Fields may be
 * set apart by tabs, semicolons, commas or spaces, and quoted as spreadsheets do. */
RegionNames
ParseRegionNames(const std::string & text);

/** From a list as nilearn has them: a name for each of an atlas's sorted `labels`, or for each number from 0. Only the
 * second kind must start with Background. */
RegionNames
NamesInOrder(const std::vector<std::string> & list, const std::vector<Index> & labels);
} // namespace dii::detail

#endif
