// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_rows_h
#define dii_regions_rows_h

#include "dii/regions/design.h"
#include "dii/regions/table.h"

namespace dii::detail
{
/** The regions that a list of labels, ranges of labels and names stands for, by their numbers from 0. */
std::vector<Index>
FindRegions(const std::vector<std::string> & given, const Atlas & atlas, const Reporter & reporter);

/** The rows of one volume, without its number and its times. It warns of the regions whose values are poor or unknown.
 * `values` are of the whole image, less an `offset`, and NaN where missing. Ratios are to the `reference` regions, if
 * there are any. */
RegionTable
RowsOf(const RegionDesign &             design,
       const Array<float> &             values,
       double                           offset,
       const std::vector<std::string> & subdomains,
       const std::vector<Index> &       reference,
       const ParallelFor &              parallelFor,
       Reporter &                       reporter);
} // namespace dii::detail

#endif
