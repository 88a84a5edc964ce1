// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/study/verdict.h"

#include "dii/methods/method.h"

#include <iomanip>

namespace dii::detail
{
namespace
{
/** A width that was found is far below the one stated if that is this many times it. */
constexpr double FarFactor = 1.25;

/** A smaller gain in left-out samples says more of the noise than of the maps. */
constexpr long LeastTellingPercent = 5;

std::string
Widths(const Point & widths)
{
  return Text(std::setprecision(3), widths[0], ',', widths[1], ',', widths[2], " mm");
}

void
CheckSpread(const PointSpread & spread, const Settings & settings, const Grid & samples, Reporter & reporter)
{
  const std::string widths = Widths(spread.widths);
  const std::string option = reporter.Spell("point-spread");
  if (settings.autoPointSpread)
  {
    if (spread.status == SpreadStatus::AtLimit || spread.status == SpreadStatus::Loose)
    {
      RefuseUnlessTrusted(Text(spread.status == SpreadStatus::Loose
                                 ? "the image does not pin down the point spread, which may be far from "
                                 : "the search for the point spread ended at its limit, ",
                               widths,
                               "; give the scanner's width with ",
                               option),
                          settings,
                          reporter);
    }
    return;
  }
  const Point stated = ForEachAxis(settings.pointSpread, samples, "the point spread");
  const auto  isFar = [&](int axis) {
    return spread.widths[axis] > 0 && stated[axis] > FarFactor * spread.widths[axis];
  };
  if (spread.status == SpreadStatus::Wider)
  {
    reporter.Warn(Text("the point spread is kept at ",
                       widths,
                       ", though a wider one fits clearly better. Errors of the maps look like more blur; but if the "
                       "image was smoothed, add that to ",
                       option));
  }
  else if (isFar(0) || isFar(1) || isFar(2))
  {
    reporter.Warn(Text("the image is too sharp for the point spread of ",
                       Joined(settings.pointSpread, ","),
                       " that was given, so ",
                       widths,
                       " is used; ",
                       reporter.Spell("exact-point-spread"),
                       " keeps the given one"));
  }
}

std::string
InWords(const PointSpread & spread)
{
  return "point spread " + Widths(spread.widths) +
         (spread.status == SpreadStatus::Found ? Text(std::setprecision(2), " +/- ", 100 * spread.error, '%') : "");
}

/** Whether the maps help, and what follows from that. */
std::string
InWords(const KrigingFit & fit, const Settings & settings, const Reporter & reporter)
{
  const bool isPlain =
    MethodOf(settings).learns && !HasPointSpread(settings) && !settings.denoise && !settings.hasRegions;
  const std::string no =
    Text("the maps do not help to predict this image", isPlain ? ", so the result is about a spline's" : "");
  const std::string unknown = "cannot tell whether the maps help, since the image ";
  const long        percent = fit.help == Help::Yes ? std::lround(100 * (1 - fit.errorRatio)) : 0;
  switch (fit.help)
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

void
TellOfRegionSpread(const PointSpread & spread, const Settings & settings, const Grid & samples, Reporter & reporter)
{
  reporter.Note("regions: " + InWords(spread));
  CheckSpread(spread, settings, samples, reporter);
}

Verdict
Judge(const KrigingFit & fit, const Settings & settings, const Grid & samples, Reporter & reporter)
{
  const Verdict     verdict{ fit.errorRatio,   fit.help == Help::Yes, fit.help <= Help::FlatMaps,
                         fit.noise,        fit.pointSpread,       fit.softness,
                         fit.spreadStatus, fit.spreadError,       fit.outliers,
                         fit.stride };
  const PointSpread spread{ verdict.pointSpread, verdict.spreadStatus, verdict.spreadError };
  if (HasPointSpread(settings) && !settings.hasRegions)
  {
    CheckSpread(spread, settings, samples, reporter);
  }
  const std::string statement =
    Text("verdict: ",
         InWords(fit, settings, reporter),
         "; noise ",
         std::setprecision(3),
         verdict.noise,
         "; ",
         spread.widths != Point{} ? InWords(spread) : Text(std::setprecision(2), "softness ", verdict.softness));
  verdict.mapsHelp ? reporter.Note(statement) : reporter.Warn(statement);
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
  return verdict;
}
} // namespace dii::detail
