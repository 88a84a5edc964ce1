// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_regions_regions_h
#define dii_regions_regions_h

// Regions compose with a method from outside: they are fitted first, and the method gets the residual.

#include "dii/methods/method.h"
#include "dii/methods/verdict.h"
#include "dii/regions/design.h"
#include "dii/regions/parcels.h"
#include "dii/regions/table.h"
#include "dii/tiles/interpolator.h"

namespace dii::detail
{
/** An atlas, once the domain has been shared out among its regions. */
struct Regions
{
  std::shared_ptr<const Parcels> parcels;
  std::vector<Index>             reference; /**< those to whose mean the table gives each ratio */
  bool hasSteps; /**< whether the image gains them, as it does from an atlas and not from a table of tissues */
};

/** The point spread under which the regions leave the least residual in one volume. The settings must tell of one. */
PointSpread
FindRegionSpread(const Parcels &        parcels,
                 const Settings &       settings,
                 const Grid &           samples,
                 const TrainingVolume & volume,
                 const ParallelFor &    parallelFor);

/** The regions' values as steps, plus what a method makes of the residual. It needs all of the samples. */
std::shared_ptr<const Interpolator>
WithSteps(std::shared_ptr<const Interpolator> method, std::shared_ptr<const RegionDesign> design, bool uncertainty);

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
