// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/study/verdict.h"

#include "dii/methods/point_spread.h"

#include <iomanip>

namespace dii::detail
{
namespace
{
/** A width that was found is far from the one stated if either is this many times the other. */
constexpr double FarFactor = 1.25;

std::string
Widths(const Point & widths)
{
  return Text(std::setprecision(3), widths[0], ',', widths[1], ',', widths[2], " mm");
}

void
WarnOfSpread(const PointSpread & spread, const Settings & settings, const Grid & samples, Reporter & reporter)
{
  const std::string widths = Widths(spread.widths);
  const Point       stated = ForEachAxis(settings.pointSpread, samples, "the point spread");
  const auto        isFar = [&](int axis) {
    const double ratio = spread.widths[axis] / stated[axis];
    return !settings.autoPointSpread && spread.widths[axis] * stated[axis] > 0 &&
           std::max(ratio, 1 / ratio) > FarFactor;
  };
  if (spread.status == SpreadStatus::AtLimit)
  {
    reporter.Warn(Text("the search for the point spread ended at its limit, ",
                       widths,
                       ", so the width is not known, and corrected values may be far off; check the registration, and "
                       "give a nearer width with ",
                       reporter.Spell("point-spread")));
  }
  else if (spread.status == SpreadStatus::Loose)
  {
    reporter.Warn(Text("the image does not pin down the point spread, which is taken to be ",
                       widths,
                       "; corrected values depend on it, so give a measured width with ",
                       reporter.Spell("point-spread"),
                       " and ",
                       reporter.Spell("exact-point-spread")));
  }
  else if (isFar(0) || isFar(1) || isFar(2))
  {
    reporter.Warn(Text("the image shows a point spread of ",
                       widths,
                       ", far from the ",
                       Joined(settings.pointSpread, ","),
                       " that was given; smoothing, motion and misplaced maps all widen it"));
  }
}

std::string
InWords(const PointSpread & spread)
{
  return "point spread " + Widths(spread.widths) +
         (spread.status == SpreadStatus::Found ? Text(std::setprecision(2), " +/- ", 100 * spread.error, '%') : "");
}

std::string
InWords(const Verdict & verdict)
{
  std::string blur = Text(std::setprecision(2), "softness ", verdict.softness, " mm");
  if (verdict.pointSpread != Point{})
  {
    blur = InWords(PointSpread{ verdict.pointSpread, verdict.spreadStatus, verdict.spreadError });
  }
  const long  percent = verdict.isConclusive ? std::lround(100 * (1 - verdict.errorRatio)) : 0;
  std::string help = Text("the maps predict left-out samples with ",
                          std::abs(percent),
                          percent < 0 ? "% more" : "% less",
                          " error than no maps");
  if (verdict.mapsHelp && percent < 5)
  {
    help = "the maps help, though noise is most of the error of left-out samples";
  }
  return Text("verdict: ",
              verdict.isConclusive ? help : "cannot tell",
              "; noise ",
              std::setprecision(3),
              verdict.noise,
              "; ",
              blur);
}

/** Empty if the maps help. */
std::string
Doubt(Help help, const Settings & settings, const Reporter & reporter)
{
  const std::string no = "the maps do not help to predict this image";
  const std::string unknown = "cannot tell whether the maps help, since the image ";
  switch (help)
  {
    case Help::Yes:
      return {};
    case Help::No:
      return no + "; check that they belong to it and are registered" +
             (settings.align ? "" : Text(", or try ", reporter.Spell("align")));
    case Help::FlatMaps:
      return no + ", since they are the same throughout it";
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
  WarnOfSpread(spread, settings, samples, reporter);
}

Verdict
Judge(const Lesson & lesson, const Settings & settings, const Grid & samples, Reporter & reporter)
{
  const Verdict verdict{ lesson.errorRatio,   lesson.help == Help::Yes, lesson.help <= Help::FlatMaps,
                         lesson.noise,        lesson.pointSpread,       lesson.softness,
                         lesson.spreadStatus, lesson.spreadError,       lesson.outliers,
                         lesson.stride };
  reporter.Note(InWords(verdict));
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
  if (!verdict.mapsHelp)
  {
    reporter.Warn(Doubt(lesson.help, settings, reporter));
  }
  if (HasPointSpread(settings) && !settings.hasRegions)
  {
    WarnOfSpread({ verdict.pointSpread, verdict.spreadStatus, verdict.spreadError }, settings, samples, reporter);
  }
  return verdict;
}
} // namespace dii::detail
