// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/method.h"

#include "dii/options/value_range.h"

#include <map>

namespace dii::detail
{
const Method &
MethodOf(const Settings & settings)
{
  // Where the domain is constant, dili and unmix are plain linear and cubic interpolation.
  static const std::map<std::string, std::shared_ptr<const Method>> methods{ { "dili", MakeDili() },
                                                                             { "unmix", MakeUnmix() },
                                                                             { "krige", MakeKrige() },
                                                                             { "linear", MakeDili() },
                                                                             { "cubic", MakeUnmix() } };
  const auto                                                        found = methods.find(settings.method);
  if (found == methods.end())
  {
    Fail("there is no method '", settings.method, "'");
  }
  return *found->second;
}

void
Validate(const Settings & settings, const Reporter & reporter)
{
  CheckRanges(settings, reporter);
  if (settings.autoPointSpread && settings.exactPointSpread)
  {
    Fail("a point spread that is to be found cannot be exact; give its width, or leave out ",
         reporter.Spell("exact-point-spread"));
  }
  if (const ValueRange range(settings); !(range.low <= range.high && range.low < HUGE_VAL && range.high > -HUGE_VAL))
  {
    Fail("no value lies between ",
         range.low,
         " (",
         reporter.Spell("minimum"),
         ") and ",
         range.high,
         " (",
         reporter.Spell("maximum"),
         ")");
  }
  if (settings.method != AutoMethod)
  {
    MethodOf(settings).Validate(settings, reporter);
  }
}
} // namespace dii::detail
