#ifndef dii_methods_dili_dili_h
#define dii_methods_dili_dili_h

// The paper's method, a point at a time. docs/method.md has the formulas.

#include "dii/image/cell.h"
#include "dii/domain/domain.h"

namespace dii::detail
{
/** Within this of a sample, the result is the sample. */
constexpr CellRule DiliCells{ 0, 1e-6 };
/** Subdomains this close to the largest tie with it. */
constexpr double TieTolerance = 1e-6;
/** How far to each side D must also vanish, for a zero to be an interval rather than a crossing. */
constexpr double ProbeStep = 1.0 / 64;

/** The weight of the upper end in each 1D step of a cell, as a binary heap: entry 1 is the step along
 * axis 2, and the ends of step n are steps 2n and 2n + 1, along the axis before. Entry 0 is unused. */
using StepWeights = std::array<double, 8>;

/** xi: how like the domain at a sample the domain at a point is. */
double
Xi(const PlacedDomain & domain, const Settings & settings, const Point & sample, const Point & x);

/** rho of the upper end, for the step along `axis` through `x`, whose lower end is at `k`. */
double
Rho(const PlacedDomain & domain, const Settings & settings, const Point & x, int axis, Index k);

/** The weight of the upper end in one step: rho, or the hat where the domain favours neither end.
 * The step runs along `axis` through `x`, and `position` replaces that coordinate of `x`. */
double
StepWeight(const PlacedDomain & domain, const Settings & settings, Point x, int axis, const Position & position);

StepWeights
LinearWeights(const Cell & cell);

StepWeights
DiliWeights(const PlacedDomain & domain, const Settings & settings, const Cell & cell);

/** The weight of a corner of the cell. Bit i of `corner` picks the upper sample along axis i. */
double
CornerWeight(const StepWeights & weights, int corner);

/** A step with one missing end gives the other. NaN if the nearest sample is missing. */
double
ApplyWeights(const View & samples, const Cell & cell, const StepWeights & weights);
} // namespace dii::detail

#endif
