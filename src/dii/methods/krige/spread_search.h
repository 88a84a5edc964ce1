// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_spread_search_h
#define dii_methods_krige_spread_search_h

#include "dii/methods/krige/trials.h"
#include "dii/methods/point_spread.h"

namespace dii::detail
{
struct SpreadFound
{
  Trial        trial;
  SpreadStatus status;
  double       error; /**< the standard error of the width, as a share of it */
};

/** The most likely point spread within some `factors` of that of `start`, which it keeps if the image can neither pin
 * one down nor rule that one out. The width along the `axial` axis, if there is one, is set apart from the others only
 * if that fits clearly better. */
SpreadFound
SearchSpread(Trials & trials, const Trial & start, const SpreadLimits & factors, std::optional<int> axial);
} // namespace dii::detail

#endif
