// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_verdict_h
#define dii_methods_verdict_h

#include "dii/base/packing.h"
#include "dii/image/geometry.h"

#include <cmath>
#include <cstdint>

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

/** What an image shows of its maps, its noise and its blur. */
struct Verdict
{
  bool
  MapsHelp() const
  {
    return help == Help::Yes;
  }

  /** Whether the image can tell. */
  bool
  IsConclusive() const
  {
    return help <= Help::FlatMaps;
  }

  Help help = Help::BlankImage;
  /** The mean absolute error of predicting left-out samples with the maps, over that without. */
  double errorRatio = NAN;
  double noise = 0; /**< its standard deviation, in the image's units */
  /** The sigma of the blur that best fits the maps to the image, in its physical units. The method is prepared on maps
   * with that blur. */
  double      softness = 0;
  PointSpread spread;
  Index       outliers = 0; /**< how many samples were left out of the learning */
  /** How many samples wide, along each axis, the bins are that the method works on. */
  Point stride{ 1, 1, 1 };

  DII_MEMBERS(help, errorRatio, noise, softness, spread, outliers, stride)
};
} // namespace dii::detail

#endif
