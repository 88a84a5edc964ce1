// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_dili_weights_h
#define dii_methods_dili_weights_h

#include "dii/image/cell.h"

namespace dii::detail
{
/** Within this of a sample, the result is the sample. */
constexpr CellRule DiliCells{ 0, 1e-6 };

/** The weight of the upper end in each 1D step of a cell, as a binary heap: entry 1 is the step along
 * axis 2, and the ends of step n are steps 2n and 2n + 1, along the axis before. Entry 0 is unused. */
using StepWeights = std::array<double, 8>;

/** What dili's interpolator can tell beyond values. */
class DiliQueries
{
public:
  virtual ~DiliQueries() = default;

  virtual StepWeights
  Weights(const Cell & cell) const = 0;

  /** xi: how like the domain at a sample the domain at a point is. */
  virtual double
  Xi(const Point & sample, const Point & x) const = 0;

  /** rho of the upper end, for the step along `axis` through the point of `cell`. */
  virtual double
  Rho(const Cell & cell, int axis) const = 0;
};

inline StepWeights
LinearWeights(const Cell & cell)
{
  return { 0, cell[2].t, cell[1].t, cell[1].t, cell[0].t, cell[0].t, cell[0].t, cell[0].t };
}

/** The weight of a corner of the cell. Bit i of `corner` picks the upper sample along axis i. */
inline double
CornerWeight(const StepWeights & weights, int corner)
{
  double product = 1;
  for (int axis = 2, step = 1; axis >= 0; --axis)
  {
    const int end = corner >> axis & 1;
    product *= end == 1 ? weights[step] : 1 - weights[step];
    step = 2 * step + end;
  }
  return product;
}

/** Mixes `sampleAt(voxel)` over the cell. A step with one missing end gives the other, and the result is NaN if
 * the nearest sample is missing. */
template <typename TSampleAt>
inline double
ApplyWeights(const TSampleAt & sampleAt, const Cell & cell, const StepWeights & weights)
{
  // Where t is 0 the upper end is no part of the cell, and may be beyond the image. The lower one stands in.
  const auto  upper = [&](int axis) { return cell[axis].k + (cell[axis].t > 0 ? 1 : 0); };
  const Voxel low{ cell[0].k, cell[1].k, cell[2].k };
  const Voxel high{ upper(0), upper(1), upper(2) };
  const auto  mix = [&](const auto & step) {
    const auto inRow = [&](Index y, Index z, int n) {
      return step(sampleAt(Voxel{ low[0], y, z }), sampleAt(Voxel{ high[0], y, z }), weights[n]);
    };
    const auto inPlane = [&](Index z, int n) {
      return step(inRow(low[1], z, 2 * n), inRow(high[1], z, 2 * n + 1), weights[n]);
    };
    return step(inPlane(low[2], 2), inPlane(high[2], 3), weights[1]);
  };
  if (const double value = mix([](double a, double b, double weight) { return Lerp(a, b, weight); });
      std::isfinite(value))
  {
    return value;
  }
  const auto ofValid = [](double a, double b, double weight) {
    return std::isfinite(a) ? (std::isfinite(b) ? Lerp(a, b, weight) : a) : b;
  };
  return std::isfinite(sampleAt(Nearest(cell))) ? mix(ofValid) : NAN;
}
} // namespace dii::detail

#endif
