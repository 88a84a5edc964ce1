// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/study/verdict.h"

#include <iomanip>

namespace dii::detail
{
namespace
{
/** Maps help if they cut the error to less than this. Misplaced or unrelated ones come within about 1% of none. */
constexpr double HelpfulRatio = 0.98;

std::string
Describe(const Verdict & verdict)
{
  const long  percent = std::lround(100 * (1 - verdict.errorRatio));
  std::string blur = Text(std::setprecision(2), "softness ", verdict.softness, " mm");
  if (const Point & width = verdict.pointSpread; width != Point{})
  {
    blur = Text(std::setprecision(3), "point spread ", width[0], ',', width[1], ',', width[2], " mm");
  }
  return Text("verdict: the maps predict left-out samples with ",
              std::abs(percent),
              percent < 0 ? "% more" : "% less",
              " error than no maps; noise ",
              std::setprecision(3),
              verdict.noise,
              "; ",
              blur);
}
} // namespace

Verdict
Judge(const Lesson & lesson, const Settings & settings, Reporter & reporter)
{
  const Verdict verdict{
    lesson.errorRatio, lesson.errorRatio < HelpfulRatio, lesson.noise, lesson.pointSpread, lesson.softness
  };
  reporter.Note(Describe(verdict));
  if (!verdict.mapsHelp)
  {
    reporter.Warn("the maps do not help to predict this image; check that they belong to it and are registered" +
                  (settings.align ? "" : Text(", or try ", reporter.Spell("align"))));
  }
  return verdict;
}
} // namespace dii::detail
