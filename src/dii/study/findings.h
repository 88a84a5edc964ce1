// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_study_findings_h
#define dii_study_findings_h

#include "dii/image/geometry.h"

#include <vector>

namespace dii::detail
{
/** Whether to trust the maps for one image. */
struct Verdict
{
  /** The mean absolute error of predicting left-out samples with the maps, over that without. */
  double errorRatio = 1;
  bool   mapsHelp = false;
  double noise = 0;     /**< its standard deviation, in the image's units */
  Point  pointSpread{}; /**< full widths at half maximum along the image's axes, in physical units */
  double softness = 0;  /**< the sigma of the blur that best fits the maps to the image, in physical units */
};

/** What was found out from the image's values. */
struct Findings
{
  /** From where the image belongs to where its header puts it, like a motion common to all volumes. */
  Affine                 alignment;
  std::optional<Verdict> verdict;
  std::vector<double>    lesson; /**< for the method alone to read */
};
} // namespace dii::detail

#endif
