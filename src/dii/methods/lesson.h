// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_lesson_h
#define dii_methods_lesson_h

#include "dii/base/packing.h"
#include "dii/tiles/interpolator.h"

namespace dii::detail
{
/** How far a point spread is known. */
enum class SpreadStatus : std::uint8_t
{
  Given, /**< it is as stated */
  Found,
  AtLimit, /**< of the search */
  Loose,   /**< the image does not pin it down */
  Wider    /**< it is as stated, but a far wider one fits clearly better */
};

/** A width is not pinned down if its standard error is over this share of it. */
constexpr double MostSpreadError = 0.1;

struct PointSpread
{
  Point        widths{}; /**< at half maximum along the image's axes, in physical units */
  SpreadStatus status = SpreadStatus::Given;
  double       error = NAN; /**< the standard error of widths that were found, as a share of them */

  DII_MEMBERS(widths, status, error)
};

/** Whether the maps help to predict an image, and if that cannot be told, why. */
enum class Help : std::uint8_t
{
  Yes,
  No,
  FlatMaps, /**< they do not, since they are the same everywhere */
  BlankImage,
  FewSamples,
  MostlyNoise
};

/** What a method has learnt from an image. It is plain numbers, so that a host can send it to another process. */
struct KrigingFit
{
  NamedNumbers hyperparameters;
  /** Whether each volume is to have hyperparameters of its own. */
  bool apart = false;

  /** How many samples wide, along each axis, the bins are that the method works on. */
  Point stride{ 1, 1, 1 };

  /** The sigma of the blur that best fits the maps to the image, in physical units. The method is prepared on maps
   * with that blur. */
  double softness = 0;
  /** For each coordinate of the maps, by how much it changes over one unit of the image's. The two may be in degrees
   * and in metres. */
  Point        mapUnits{ 1, 1, 1 };
  Point        pointSpread{}; /**< full widths at half maximum along the image's axes, in physical units */
  SpreadStatus spreadStatus = SpreadStatus::Given;
  double       spreadError = NAN; /**< the standard error of widths that were found, as a share of them */
  double       noise = 0;         /**< its standard deviation, in the image's units */
  Index        outliers = 0;      /**< how many samples were left out of the learning */

  /** The mean absolute error of predicting left-out samples with the maps, over that without. */
  double errorRatio = NAN;
  Help   help = Help::BlankImage;

  Point
  SoftnessInMaps() const
  {
    return { softness * mapUnits[0], softness * mapUnits[1], softness * mapUnits[2] };
  }

  DII_MEMBERS(hyperparameters,
              apart,
              stride,
              softness,
              mapUnits,
              pointSpread,
              spreadStatus,
              spreadError,
              noise,
              outliers,
              errorRatio,
              help)
};
} // namespace dii::detail

#endif
