// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/checks/checks.h"

#include "dii/image/summary.h"
#include "dii/methods/point_spread.h"

#include <iomanip>

namespace dii::detail
{
namespace
{
/** A spline's prefilter multiplies values by up to a few hundred, and float ends at 3e38. */
constexpr double LargestWorkable = 1e35;

/** Half of the noise around a bound lies beyond it. Clearly more means that the bound is in other units. */
constexpr double MostBeyondBounds = 0.75;

/** A width that was found is far below the one stated if that is this many times it. */
constexpr double FarFactor = 1.25;
} // namespace

void
CheckMask(const Masking & masking)
{
  if (masking.outside && std::find(masking.outside->begin(), masking.outside->end(), 0) == masking.outside->end())
  {
    Fail("the mask leaves out every sample; check that it lies where the input does");
  }
}

void
CheckVarianceGrid(const Grid & variance, const Grid & image)
{
  // In voxels. Headers keep their positions in float, and programs round them differently.
  constexpr double slack = 0.01;
  const Affine     toVariance = variance.ToIndex() * image.toWorld;
  bool             isSame = variance.size == image.size;
  ForEachVoxel({ {}, { 2, 2, 2 } }, [&](Index, const Voxel & at) {
    const Point corner = Scaling(ToPoint(at))(Difference(ToPoint(image.size), { 1, 1, 1 }));
    isSame = isSame && Length(Difference(toVariance(corner), corner)) < slack;
  });
  if (!isSame)
  {
    Fail("a variance must be on the image's own grid, and this is not; give the one that was made with the image");
  }
}

void
CheckVarianceVolumes(Index ofVariance, Index ofImage)
{
  if (ofVariance != 1 && ofVariance != ofImage)
  {
    Fail("it has ", ofVariance, " volumes and the image has ", ofImage, "; give one variance for all, or one for each");
  }
}

void
CheckVariance(double value)
{
  if (value < 0)
  {
    Fail(
      "a variance cannot be negative, and this holds ", value, "; check that it is not an effect size or a statistic");
  }
}

void
CheckNoise(const TrainingVolume & volume, const Settings & settings, Reporter & reporter)
{
  // Samples vary by at least their noise. Twice leaves room for chance, and for an estimate that errs on the safe side.
  constexpr double mostNoise = 2;
  Array<float>     measured = MeasuredValues(volume.noise);
  const double     deviation = MomentsOf({ &volume.values }).deviation;
  if (const double ratio = Quantile(measured, 0.5) / deviation; deviation > 0 && ratio > mostNoise)
  {
    RefuseUnlessTrusted(
      Text(reporter.Spell(VarianceInput),
           " is about ",
           std::round(ratio * ratio),
           " times the variance of the whole image, so it cannot be that of its noise; check its units, "
           "and for a mean of N repeats divide their variance by N"),
      settings,
      reporter);
  }
}

void
CheckValues(const VolumeTally &   tally,
            const VolumeSummary & summary,
            const Size &          size,
            const Settings &      settings,
            Reporter &            reporter)
{
  const Extent & values = summary.values;
  if (values.Magnitude() > LargestWorkable && settings.method != "linear")
  {
    Fail("the input holds ",
         std::setprecision(9),
         values.high > -values.low ? values.high : values.low,
         ", which is too large to work with; scale the image down or, if that stands for no data, give it to ",
         reporter.Spell("missing"));
  }
  // Zeros that are data count too, or a few drops of rain above a maximum would be most of the samples.
  const Index valid =
    tally.values.hasZeros && summary.mask.empty() && ValueRange(settings).Held(0) == 0 ? Count(size) : tally.valid;
  if (summary.marks.extents.empty() &&
      static_cast<double>(tally.beyondBounds) > MostBeyondBounds * static_cast<double>(valid))
  {
    RefuseUnlessTrusted(Text("most samples lie beyond the bounds; check the units of ",
                             reporter.Spell("minimum"),
                             " and ",
                             reporter.Spell("maximum")),
                        settings,
                        reporter);
  }
}

void
CheckSpread(const PointSpread & spread, const Settings & settings, const Grid & samples, Reporter & reporter)
{
  const std::string widths = WidthsInWords(spread.widths);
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
