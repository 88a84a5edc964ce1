// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/plan/thresholds.h"

#include "dii/methods/point_spread.h"

namespace dii::detail
{
void
CheckThresholds(const std::string & statistic, const Settings & settings, Reporter & reporter)
{
  if (statistic.empty())
  {
    return;
  }
  const std::string subject =
    "the header marks the image as a statistic map" + (statistic == "other" ? "" : " (" + statistic + ')');
  const bool sharpens = MethodOf(settings).undoesAveraging;
  if (sharpens && settings.sampling == Sampling::Point)
  {
    reporter.Note(subject + ", so its samples are taken for points");
  }
  const std::array<std::pair<bool, std::string>, 5> causes{
    { { settings.denoise, reporter.Spell("denoise") },
      { HasPointSpread(settings), reporter.Spell("point-spread") },
      { settings.deconvolve, reporter.Spell("deconvolve") },
      { sharpens && settings.sampling == Sampling::Mean, reporter.Spell("sampling") + " mean" },
      { settings.outputSampling == OutputSampling::Mean, reporter.Spell("output-sampling") + " mean" } }
  };
  for (const auto & [applies, option] : causes)
  {
    if (applies)
    {
      reporter.Warn(Text(subject,
                         ", and with ",
                         option,
                         " its thresholds no longer hold; resample the effect size or the series instead"));
    }
  }
}
} // namespace dii::detail
