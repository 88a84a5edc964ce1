// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_study_findings_h
#define dii_study_findings_h

#include "dii/methods/lesson.h"

namespace dii::detail
{
/** Whether to trust the maps for one image. The numbers are those of krige's fit, whatever the method. */
struct Verdict
{
  double       errorRatio = NAN;
  bool         mapsHelp = false;
  bool         isConclusive = false; /**< whether the image can tell */
  double       noise = NAN;
  Point        pointSpread{ NAN, NAN, NAN };
  double       softness = NAN;
  SpreadStatus spreadStatus = SpreadStatus::Given;
  double       spreadError = NAN;
  Index        outliers = 0;
  Point        stride{ NAN, NAN, NAN };

  DII_MEMBERS(errorRatio,
              mapsHelp,
              isConclusive,
              noise,
              pointSpread,
              softness,
              spreadStatus,
              spreadError,
              outliers,
              stride)
};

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
  KrigingFit                     fit; /**< of the chosen method */
  std::optional<Verdict>     verdict;
  std::optional<PointSpread> spread; /**< that the regions show, if there are both */
  /** The numbers of the volumes that the point spread and the verdict come from. If they were chosen for
   * showing the maps best, the clearest is first. */
  std::vector<Index> studied;
  /** Of the volumes that were read, if krige has taken them to be like all others. */
  std::vector<Levels> levels;
  /** What the method has learnt from single volumes, by their numbers, for pieces that hold only a part of them. */
  std::map<Index, NamedNumbers> ofVolumes;

  /** Likewise, what one pass has found in them. */
  std::map<Index, VolumeSummary> summaries;

  DII_MEMBERS(alignment.matrix, alignment.offset, fit, verdict, spread, studied, levels, ofVolumes, summaries)
};
} // namespace dii::detail

#endif
