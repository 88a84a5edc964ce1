// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_point_spread_h
#define dii_methods_point_spread_h

#include "dii/image/grid.h"
#include "dii/image/smoothing.h"
#include "dii/methods/verdict.h"
#include "dii/options/table.h"

namespace dii::detail
{
/** The full width at half maximum, in voxels, that no scanner exceeds. */
constexpr double MostSpreadWidth = 16;

/** The sigma of the point spread along each axis, in samples, or where the search starts for one that is to be found.
 * Throws if it does not suit the grid. */
Point
SpreadInSamples(const Settings & settings, const Grid & samples);

struct FactorRange
{
  double low;
  double high;
};

/** The factors on a width that a search may try. */
struct SpreadLimits : FactorRange
{
  bool isStated; /**< whether the user has given the width, which is then the upper limit */
};

/** A stated width is called too narrow if this many times it fits clearly better. The best one is then over a fifth
 * wider. */
constexpr double FarWider = 1.5;

/** How far a point spread may be taken from the `sigma` that it starts at. */
SpreadLimits
SpreadRange(const Settings & settings, const Point & sigma);

/** As "6,6,7 mm". */
std::string
WidthsInWords(const Point & widths);

std::string
InWords(const PointSpread & spread);

/** Seeks the most likely factor on some widths. A position is the logarithm of that factor. */
class WidthSearch
{
public:
  /** How the caller judges a position. */
  struct Scorer
  {
    /** The negative log-likelihood, times any constant. `near` is the best position so far. */
    std::function<double(double position, double near)> attempt;
    /** Whether a position that has been tried fits better than 0 by two standard errors. */
    std::function<bool(double position)> beatsStart;
    /** The standard error of the lowest point between two positions, from the second derivative there. */
    std::function<double(double below, double above, double curvature)> errorOf;
  };

  /** `atStart` is the score at position 0. */
  WidthSearch(Scorer scorer, double atStart)
    : m_Scorer(std::move(scorer))
    , m_Tried{ { 0, atStart } }
  {}

  struct Found
  {
    double       position; /**< it has been tried */
    SpreadStatus status;
    double       error = NAN;
  };

  /** It keeps the start if the image can neither pin a width down nor rule that one out. */
  Found
  Run(const SpreadLimits & limits);

  /** Steps outwards until the best position has another on each side, or lies at a limit. */
  void
  Bracket(double low, double high);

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

  /** Through the best position and the nearest that lie more than `apart` from it on each side, or else the furthest.
   */
  Parabola
  Fit(double apart) const;

  double
  Best() const;

private:
  void
  Try(double position)
  {
    m_Tried.emplace(position, m_Scorer.attempt(position, Best()));
  }

  Scorer                   m_Scorer;
  std::map<double, double> m_Tried;
};

/** A filter on the samples' grid with the variance of that Gaussian. */
Blur
PointSpreadBlur(const Point & sigma, const Size & size);

/** The share of an edge's details that survives the blur, as a mean over the axes. */
double
DetailsKept(const Blur & blur, const Size & size);
} // namespace dii::detail

#endif
