// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_study_study_h
#define dii_study_study_h

#include "dii/plan/plan.h"
#include "dii/study/findings.h"

namespace dii::detail
{
class Parcels;
class RegionDesign;

/** The image, as a front end hands it over. */
struct Series
{
  Index volumes = 1;
  /** Gives a volume, by its number in the whole series. It need be valid only until the next call, unless the output's
   * volumes lie side by side. */
  std::function<View(Index volume)> read;
};

/** The volumes that estimation reads, in rising order. */
std::vector<Index>
VolumesToRead(const Request & request, Index volumes);

/** Aligns, learns and judges, as far as the plan's settings ask. The parcels are null if there are no regions. The
 * progress adds up to 1. */
Estimates
StudyImage(Plan                                   plan,
           const std::shared_ptr<const Domain> &  domain,
           const std::shared_ptr<const Parcels> & parcels,
           Index                                  volumes,
           const ReadVolume &                     read,
           const ParallelFor &                    parallelFor,
           const Progress &                       progress,
           Reporter &                             reporter);

/** The settings that a method works by, once the regions have settled the point spread. */
Settings
WithSpreadFound(Settings settings, const Estimates & estimates);

/** The regions as one volume sees them, through the point spread that was found. */
std::shared_ptr<const RegionDesign>
DesignRegions(const Plan &                           plan,
              const std::shared_ptr<const Domain> &  domain,
              const std::shared_ptr<const Parcels> & parcels,
              const Estimates &                       estimates,
              Index                                  volume,
              const ParallelFor &                    parallelFor);

/** Whether a volume gets hyperparameters of its own. It does if its series is learnt so, or if it turns out unlike those
 * that the whole series was taken to be like. */
bool
IsLearntApart(const Estimates & estimates, const View & samples);
} // namespace dii::detail

#endif
