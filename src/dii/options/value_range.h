// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_options_value_range_h
#define dii_options_value_range_h

#include "dii/base/packing.h"
#include "dii/options/settings.h"

#include <cmath>

namespace dii::detail
{
/** The values that a result may have. */
struct ValueRange
{
  ValueRange() = default;

  explicit ValueRange(const Settings & settings)
    : low(settings.minimum.value_or(-HUGE_VAL))
    , high(settings.maximum.value_or(HUGE_VAL))
  {}

  bool
  IsSet() const
  {
    return low > -HUGE_VAL || high < HUGE_VAL;
  }

  /** NaN stays. */
  double
  Held(double value) const
  {
    return value < low ? low : (value > high ? high : value);
  }

  ValueRange
  Less(double offset) const
  {
    ValueRange moved = *this;
    moved.low -= offset;
    moved.high -= offset;
    return moved;
  }

  double low = -HUGE_VAL;
  double high = HUGE_VAL;

  DII_MEMBERS(low, high)
};
} // namespace dii::detail

#endif
