// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/plan/thresholds.h"

#include "dii/methods/point_spread.h"

namespace dii::detail
{
bool
CheckThresholds(const HeaderFields & fields, Index volumes, const Plan & plan, Reporter & reporter)
{
  const std::string statistic = StatisticIn(fields);
  if (statistic.empty())
  {
    return true;
  }
  const Settings &             settings = plan.GetRequest().settings;
  const std::vector<ValueKind> kinds = KindsIn(fields, volumes);
  bool                         asMeans = false;
  for (Index i = 0; i < volumes; ++i)
  {
    asMeans = asMeans || (kinds[i % kinds.size()] == ValueKind::Statistic && plan.SamplingOf(i) == Sampling::Mean);
  }
  const std::string subject = kinds.size() > 1 ? "the header marks part of the series as a statistic map"
                                               : "the header marks the image as a statistic map" +
                                                   (statistic == "other" ? "" : " (" + statistic + ')');
  const bool        sharpens = MethodOf(settings).undoesAveraging;
  if (sharpens && !asMeans)
  {
    reporter.Note(subject + ", so its samples are taken for points");
  }
  const std::array<std::pair<bool, std::string>, 5> causes{
    { { settings.denoise, reporter.Spell("denoise") },
      { HasPointSpread(settings), reporter.Spell("point-spread") },
      { settings.deconvolve, reporter.Spell("deconvolve") },
      { sharpens && asMeans, reporter.Spell("sampling") + " mean" },
      { settings.outputSampling == OutputSampling::Mean, reporter.Spell("output-sampling") + " mean" } }
  };
  for (const auto & [applies, option] : causes)
  {
    if (applies)
    {
      reporter.Warn(Text(subject,
                         ", and with ",
                         option,
                         " its thresholds no longer hold, so the result is not marked as one; to test it, resample the "
                         "effect size or the series instead"));
    }
  }
  return std::none_of(causes.begin(), causes.end(), [](const auto & cause) { return cause.first; });
}
} // namespace dii::detail
