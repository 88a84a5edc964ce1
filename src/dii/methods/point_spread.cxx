// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/point_spread.h"

#include <cmath>
#include <iomanip>
#include <numeric>

namespace dii::detail
{
namespace
{
/** Scanners choose their voxels to be a third or a half of their resolution, so this is a usual full width in voxels.
 */
constexpr double UsualWidth = 2.5;

/** A search takes steps of a fifth, over which the likelihood is nearly a parabola, and ends at a hundredth. */
constexpr double SearchStep = 0.2;
constexpr double Precision = 0.01;
constexpr int    MostRefinements = 3;
} // namespace

Point
SpreadInSamples(const Settings & settings, const Grid & samples)
{
  const double guess = settings.spreadHint > 0 ? settings.spreadHint : UsualWidth * MeanVoxelSize(samples);
  const Point  widths =
    ForEachAxis(settings.autoPointSpread ? std::vector{ guess } : settings.pointSpread, samples, "the point spread");
  Point sigma{};
  for (int axis = 0; axis < 3; ++axis)
  {
    const double voxels = samples.size[axis] > 1 ? widths[axis] / samples.Spacing()[axis] : 0;
    if (voxels > MostSpreadWidth && !settings.autoPointSpread) // so the unit is wrong
    {
      Fail("a point spread of ",
           widths[axis],
           " is more than ",
           MostSpreadWidth,
           " voxels wide; it is in the image's physical units");
    }
    sigma[axis] = std::min(voxels, MostSpreadWidth) / WidthOverSigma;
  }
  return sigma;
}

SpreadLimits
SpreadRange(const Settings & settings, const Point & sigma)
{
  // Detail in the image can rule a stated width out, but every error of the maps looks like more blur.
  const double widest = WidthOverSigma * *std::max_element(sigma.begin(), sigma.end());
  return { { 0.2, settings.autoPointSpread ? std::clamp(MostSpreadWidth / widest, 1.0, 4.0) : 1 },
           !settings.autoPointSpread };
}

std::string
WidthsInWords(const Point & widths)
{
  return Text(std::setprecision(3), widths[0], ',', widths[1], ',', widths[2], " mm");
}

std::string
InWords(const PointSpread & spread)
{
  return "point spread " + WidthsInWords(spread.widths) +
         (spread.status == SpreadStatus::Found ? Text(std::setprecision(2), " +/- ", 100 * spread.error, '%') : "");
}

WidthSearch::Found
WidthSearch::Run(const SpreadLimits & limits)
{
  Bracket(std::log(limits.low), std::log(limits.high));
  for (int i = 0; i < MostRefinements && !IsAtLimit() && std::abs(Fit(0).vertex - Best()) > Precision; ++i)
  {
    Try(Fit(0).vertex);
  }
  if (limits.isStated && Best() == 0 && IsAtLimit())
  {
    m_Scorer.attempt(std::log(FarWider), 0);
    return { 0, m_Scorer.beatsStart(std::log(FarWider)) ? SpreadStatus::Wider : SpreadStatus::Given };
  }
  const double error = IsAtLimit() ? NAN : Fit(SearchStep / 2).error;
  if (error < MostSpreadError)
  {
    return { Best(), SpreadStatus::Found, error };
  }
  if (!m_Scorer.beatsStart(Best()))
  {
    return { 0, SpreadStatus::Loose };
  }
  return { Best(), IsAtLimit() ? SpreadStatus::AtLimit : SpreadStatus::Loose, error };
}

void
WidthSearch::Bracket(double low, double high)
{
  for (const double step : { SearchStep, -SearchStep })
  {
    const auto end = [&] { return step > 0 ? m_Tried.rbegin()->first : m_Tried.begin()->first; };
    while (Best() == end() && (step > 0 ? end() < high : end() > low))
    {
      // Far from the start, the width was plainly wrong, and the steps are twice as long.
      Try(std::clamp(end() + (std::abs(end()) > 1.5 * SearchStep ? 2 : 1) * step, low, high));
    }
  }
  // A parabola over a long step would be biased, so those beside the best are halved.
  for (const double step : { SearchStep, -SearchStep })
  {
    const auto best = m_Tried.find(Best());
    if (!IsAtLimit() && std::abs(std::next(best, step > 0 ? 1 : -1)->first - best->first) > 1.5 * SearchStep)
    {
      Try(best->first + step);
    }
  }
  if (IsAtLimit() && m_Tried.size() > 1) // the least may yet lie just inside
  {
    Try(Best() + (Best() == low ? 3 : -3) * Precision);
  }
}

double
WidthSearch::Best() const
{
  return std::min_element(
           m_Tried.begin(), m_Tried.end(), [](const auto & a, const auto & b) { return a.second < b.second; })
    ->first;
}

WidthSearch::Parabola
WidthSearch::Fit(double apart) const
{
  const double best = Best();
  auto         below = m_Tried.lower_bound(best - apart);
  auto         above = m_Tried.upper_bound(best + apart);
  below = below == m_Tried.begin() ? below : std::prev(below);
  above = above == m_Tried.end() ? std::prev(above) : above;
  const double left = best - below->first;
  const double right = above->first - best;
  const double fall = (m_Tried.at(best) - below->second) / left;
  const double rise = (above->second - m_Tried.at(best)) / right;
  const double curvature = 2 * (rise - fall) / (left + right);
  return { best - left / 2 - fall / curvature, m_Scorer.errorOf(below->first, above->first, curvature) };
}

Blur
PointSpreadBlur(const Point & sigma, const Size & size)
{
  Blur blur;
  for (int axis = 0; axis < 3; ++axis)
  {
    // A pass of [c, 1 - 2c, c] adds a variance of 2c. Keeping c at 1/6 or less keeps it bell-shaped.
    const double variance = size[axis] > 1 ? sigma[axis] * sigma[axis] : 0;
    const double passes = std::ceil(3 * variance);
    blur[axis] = RepeatedTaps(static_cast<int>(passes), variance / (2 * std::max(passes, 1.0)));
  }
  return blur;
}

double
DetailsKept(const Blur & blur, const Size & size)
{
  double sum = 0;
  double axes = 0;
  for (int axis = 0; axis < 3; ++axis)
  {
    // The details of a step are in proportion to (1, -1), whose squares sum to 2.
    const std::vector<double> details = Convolved(BothSides(blur[axis]), { 1, -1 });
    sum += size[axis] > 1 ? std::inner_product(details.begin(), details.end(), details.begin(), 0.0) / 2 : 0;
    axes += size[axis] > 1 ? 1 : 0;
  }
  return axes > 0 ? sum / axes : 1;
}
} // namespace dii::detail
