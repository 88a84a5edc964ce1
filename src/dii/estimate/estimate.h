// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_estimate_estimate_h
#define dii_estimate_estimate_h

#include "dii/plan/plan.h"

namespace dii::detail
{
/** What sets one volume apart from another, in the image's units. */
struct Levels
{
  double deviation = 0; /**< of its samples */
  double noise = 0;     /**< the median size of their second differences */

  DII_MEMBERS(deviation, noise)
};

/** What was found out from the image's values. */
struct Estimates
{
  /** From where the image belongs to where its header puts it, like a motion common to all volumes. */
  Affine                     alignment;
  KrigingFit                 fit;       /**< of the chosen method */
  std::optional<Verdict>     verdict;   /**< krige's, whatever the method */
  std::string                statement; /**< the verdict in words */
  std::optional<PointSpread> spread;    /**< that the regions show, if there are both */
  /** The numbers of the volumes that the point spread and the verdict come from. If they were chosen for
   * showing the maps best, the clearest is first. */
  std::vector<Index> studied;
  /** Of the volumes that were read, if krige has taken them to be like all others. */
  std::vector<Levels> levels;
  /** What the method has learnt from single volumes, by their numbers, for pieces that hold only a part of them. */
  std::map<Index, NamedNumbers> ofVolumes;

  /** Likewise, what one pass has found in them. */
  std::map<Index, VolumeSummary> summaries;

  DII_MEMBERS(alignment.matrix,
              alignment.offset,
              fit,
              verdict,
              statement,
              spread,
              studied,
              levels,
              ofVolumes,
              summaries)
};

class Parcels;
class RegionDesign;

/** What an estimation is of. */
struct Subject
{
  const Plan &                   plan;
  std::shared_ptr<const Domain>  domain;
  std::shared_ptr<const Parcels> parcels; /**< null if there are no regions */
  bool                           learns;  /**< whether the method is to learn from the image */
  Index                          volumes;
  bool isWhole = true;   /**< whether all of each volume can be read, as it cannot in a streamed piece */
  bool hasSteps = false; /**< whether the method gets only what the regions leave, under their point spread */
};

/** The volumes that Estimate reads, in rising order. It looks only at whether there are any parcels. */
std::vector<Index>
VolumesToRead(const Subject & subject);

/** Checks the transform's direction, and aligns, learns and judges as far as the settings ask. The progress adds up
 * to 1. */
Estimates
Estimate(const Subject &     subject,
         const ReadVolume &  read,
         const ParallelFor & parallelFor,
         const Progress &    progress,
         Reporter &          reporter);

/** Says whether the maps help, and returns that. The result `isPlain` if it is krige's, with nothing corrected or
 * denoised. */
std::string
TellVerdict(const Verdict & verdict, bool isPlain, const Settings & settings, Reporter & reporter);

/** The settings that a method works by, once the regions have settled the point spread. */
Settings
WithSpreadFound(Settings settings, const Estimates & estimates);

/** The regions as one volume sees them, through the point spread that was found. */
std::shared_ptr<const RegionDesign>
DesignRegions(const Plan &                           plan,
              const std::shared_ptr<const Domain> &  domain,
              const std::shared_ptr<const Parcels> & parcels,
              const Estimates &                      estimates,
              Index                                  volume,
              const ParallelFor &                    parallelFor);

/** Whether a volume gets hyperparameters of its own. It does if its series is learnt so, or if it turns out unlike
 * those that the whole series was taken to be like. */
bool
IsLearntApart(const Estimates & estimates, const View & samples);
} // namespace dii::detail

#endif
