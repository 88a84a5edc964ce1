// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_names_h
#define dii_regions_names_h

#include "dii/image/geometry.h"

#include <map>
#include <string>

namespace dii::detail
{
using RegionNames = std::map<Index, std::string>;

/** From a table with the columns index and name, as BIDS has, or from lines that start with a label and its name, as
 * FreeSurfer's colour table does. Fields may be set apart by tabs, commas or semicolons, and quoted as spreadsheets do.
 */
RegionNames
ParseRegionNames(const std::string & bytes);
} // namespace dii::detail

#endif
