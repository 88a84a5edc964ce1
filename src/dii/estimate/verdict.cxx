// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/estimate/estimate.h"

#include "dii/methods/point_spread.h"

#include <iomanip>

namespace dii::detail
{
namespace
{
/** A smaller gain in left-out samples says more of the noise than of the maps. */
constexpr long LeastTellingPercent = 5;

/** Whether the maps help, and what follows from that. */
std::string
Statement(const Verdict & verdict, bool isPlain, const Settings & settings, const Reporter & reporter)
{
  const std::string no =
    Text("the maps do not help to predict this image", isPlain ? ", so the result is about a spline's" : "");
  const std::string unknown = "cannot tell whether the maps help, since the image ";
  const long        percent = verdict.help == Help::Yes ? std::lround(100 * (1 - verdict.errorRatio)) : 0;
  switch (verdict.help)
  {
    case Help::Yes:
      return percent < LeastTellingPercent
               ? "the maps help, though noise is most of the error of left-out samples"
               : Text("the maps predict left-out samples with ", percent, "% less error than no maps");
    case Help::No:
      return no + ". Check that they belong to it and are registered" +
             (settings.align ? "" : Text(", or try ", reporter.Spell("align")));
    case Help::FlatMaps:
      return no + ". They are the same throughout it";
    case Help::BlankImage:
      return unknown + "is empty or constant";
    case Help::FewSamples:
      return unknown + "has too few valid samples";
    default:
      return unknown + "is mostly noise";
  }
}
} // namespace

std::string
TellVerdict(const Verdict & verdict, bool isPlain, const Settings & settings, Reporter & reporter)
{
  std::string statement =
    Text(Statement(verdict, isPlain, settings, reporter),
         "; noise ",
         std::setprecision(3),
         verdict.noise,
         "; ",
         verdict.spread.widths != Point{} ? InWords(verdict.spread)
                                          : Text(std::setprecision(2), "softness ", verdict.softness));
  verdict.MapsHelp() ? reporter.Note("verdict: " + statement) : reporter.Warn("verdict: " + statement);
  if (verdict.stride != Point{ 1, 1, 1 })
  {
    reporter.Note(Text("the voxels are finer than the image's resolution, so it is learnt on bins of ",
                       Joined(std::vector(verdict.stride.begin(), verdict.stride.end()), "x"),
                       " voxels"));
  }
  if (verdict.outliers > 0)
  {
    reporter.Note(Text("outliers left out of the learning: ",
                       verdict.outliers,
                       ". They are still in the result, unless you leave them out with ",
                       reporter.Spell("mask")));
  }
  return statement;
}
} // namespace dii::detail
