// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/spread_search.h"

namespace dii::detail
{
namespace
{
// A search moves along the logarithm of a factor on the widths.
constexpr double Step = 0.2;
constexpr double Precision = 0.01;
constexpr int    MostRefinements = 3;
/** The axial width must differ from the others by this many standard errors. Three make a false find rare. */
constexpr double LeastAxialScore = 3;
/** A scanner's axial width is mostly within a tenth of what is assumed, so an uncertain difference is shrunk as that
 * prior says. */
constexpr double UsualAxialExcess = 0.1;

/** The trials along one line through the widths. */
class Line
{
public:
  /** At position u, the width along each axis is that of `origin` times exp(u power). */
  Line(Trials & trials, const Trial & origin, const Point & powers)
    : m_Trials(trials)
    , m_Powers(powers)
    , m_Tried{ { 0, origin } }
  {}

  /** Steps outwards until the best trial has another on each side, or lies at a limit. */
  void
  Bracket(double low, double high)
  {
    for (const double step : { Step, -Step })
    {
      const auto end = [&] { return step > 0 ? m_Tried.rbegin()->first : m_Tried.begin()->first; };
      while (Best() == end() && (step > 0 ? end() < high : end() > low))
      {
        Try(std::clamp(end() + step, low, high));
      }
    }
    if (IsAtLimit() && m_Tried.size() > 1) // the least may yet lie just inside
    {
      Try(Best() + (Best() == low ? 3 : -3) * Precision);
    }
  }

  void
  Refine()
  {
    for (int i = 0; i < MostRefinements && !IsAtLimit(); ++i)
    {
      const double vertex = Fit(0).vertex;
      if (!(std::abs(vertex - Best()) > Precision))
      {
        break;
      }
      Try(vertex);
    }
  }

  double
  Best() const
  {
    return std::min_element(m_Tried.begin(),
                            m_Tried.end(),
                            [](const auto & a, const auto & b) { return a.second.negativeLogLikelihood < b.second.negativeLogLikelihood; })
      ->first;
  }

  const Trial &
  BestTrial() const
  {
    return m_Tried.at(Best());
  }

  bool
  IsAtLimit() const
  {
    return Best() == m_Tried.begin()->first || Best() == m_Tried.rbegin()->first;
  }

  struct Parabola
  {
    double vertex;
    double error; /**< of the vertex */
  };

  /** Through the best trial and the nearest that lie more than `apart` from it on each side, or else the furthest. */
  Parabola
  Fit(double apart) const
  {
    const double best = Best();
    auto         below = m_Tried.lower_bound(best - apart);
    auto         above = m_Tried.upper_bound(best + apart);
    below = below == m_Tried.begin() ? below : std::prev(below);
    above = above == m_Tried.end() ? std::prev(above) : above;
    const double left = best - below->first;
    const double right = above->first - best;
    const double fall = (BestTrial().negativeLogLikelihood - below->second.negativeLogLikelihood) / left;
    const double rise = (above->second.negativeLogLikelihood - BestTrial().negativeLogLikelihood) / right;
    const double curvature = 2 * (rise - fall) / (left + right);
    // The slope is uncertain by as much as the blocks disagree on it, and by no less than the model itself expects.
    const double scatter = Compare(below->second.ofBlocks, above->second.ofBlocks).error / (left + right);
    return { best - left / 2 - fall / curvature,
             std::max(scatter / curvature, 1 / std::sqrt(m_Trials.Samples() * curvature)) };
  }

  /** `growth` is added to the logarithm of every width. */
  const Trial &
  Try(double u, double growth = 0)
  {
    const Trial & origin = m_Tried.at(0);
    const auto    factor = [&](int axis) { return std::exp(u * m_Powers[axis] + growth); };
    const Point   factors{ factor(0), factor(1), factor(2) };
    return m_Tried.emplace(u, m_Trials.Try(Scaling(factors)(origin.spread), origin.softness, &BestTrial()))
      .first->second;
  }

private:
  Trials &                m_Trials;
  Point                   m_Powers;
  std::map<double, Trial> m_Tried;
};
} // namespace

SpreadFound
SearchSpread(Trials & trials, const Trial & start, const SpreadLimits & factors, std::optional<int> axial)
{
  const double low = std::log(factors.low);
  const double high = std::log(factors.high);
  Line         size(trials, start, { 1, 1, 1 });
  size.Bracket(low, high);
  size.Refine();
  if (factors.isStated && size.Best() == high)
  {
    const Trial wider = trials.Try(Scaling({ FarWider, FarWider, FarWider })(start.spread), start.softness, &start);
    return { start,
             Compare(start.ofBlocks, wider.ofBlocks).Exceeds(2) ? SpreadStatus::Wider : SpreadStatus::Given,
             NAN };
  }
  const double error = size.IsAtLimit() ? NAN : size.Fit(Step / 2).error;
  if (!(error < MostSpreadError) && !Compare(start.ofBlocks, size.BestTrial().ofBlocks).Exceeds(2))
  {
    return { start, SpreadStatus::Loose, NAN };
  }
  if (!(error < MostSpreadError))
  {
    return { size.BestTrial(), size.IsAtLimit() ? SpreadStatus::AtLimit : SpreadStatus::Loose, error };
  }
  if (axial)
  {
    // This line keeps the volume of the point spread, so it leaves the size that was found nearly right.
    Point powers{ -1.0 / 3, -1.0 / 3, -1.0 / 3 };
    powers[*axial] += 1;
    Line         shape(trials, size.BestTrial(), powers);
    const double room = high - size.Best();
    shape.Bracket(-std::min(std::log(2.0), 3 * room), std::min(std::log(2.0), 1.5 * room));
    if (const auto fit = shape.Fit(0); !shape.IsAtLimit() && std::abs(fit.vertex) > LeastAxialScore * fit.error)
    {
      const double trust = 1 / (1 + std::pow(fit.error / UsualAxialExcess, 2));
      // The last trial also takes the step in size that was too small for a trial of its own.
      const double u = trust * fit.vertex;
      const double growth = std::min(size.Fit(0).vertex - size.Best(), room - std::max(u * powers[*axial], -u / 3));
      return { shape.Try(u, growth), SpreadStatus::Found, std::hypot(error, powers[*axial] * fit.error) };
    }
  }
  return { size.BestTrial(), SpreadStatus::Found, error };
}
} // namespace dii::detail
