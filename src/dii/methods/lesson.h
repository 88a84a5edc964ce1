// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_lesson_h
#define dii_methods_lesson_h

#include "dii/base/packing.h"
#include "dii/image/geometry.h"

namespace dii::detail
{
/** What a method has learnt from an image. It is plain numbers, so that a host can send it to another process. */
struct Lesson
{
  /** By their names. Only the method reads them. */
  std::map<std::string, std::vector<double>> statistics;

  /** The sigma of the blur that best fits the maps to the image, in physical units. The method is prepared on maps
   * with that blur. */
  double softness = 0;
  Point  pointSpread{}; /**< full widths at half maximum along the image's axes, in physical units */
  double noise = 0;     /**< its standard deviation, in the image's units */

  /** The mean absolute error of predicting left-out samples with the maps, over that without. */
  double errorRatio = 1;

  DII_MEMBERS(statistics, softness, pointSpread, noise, errorRatio)
};
} // namespace dii::detail

#endif
