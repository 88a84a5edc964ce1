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
  const auto             upper = [&](int axis) { return cell[axis].k + (cell[axis].t > 0 ? 1 : 0); };
  const Voxel            low{ cell[0].k, cell[1].k, cell[2].k };
  const Voxel            high{ upper(0), upper(1), upper(2) };
  std::array<double, 16> values; // NOLINT(cppcoreguidelines-pro-type-member-init): by step, and then the corners
  for (int corner = 0; corner < 8; ++corner)
  {
    const auto along = [&](int axis) { return (corner >> axis & 1) != 0 ? high[axis] : low[axis]; };
    values[8 + corner] = sampleAt(Voxel{ along(0), along(1), along(2) });
  }
  for (std::size_t step = 7; step > 0; --step)
  {
    values[step] = Lerp(values[2 * step], values[2 * step + 1], weights[step]);
  }
  if (std::isfinite(values[1]))
  {
    return values[1];
  }
  for (std::size_t step = 7; step > 0; --step)
  {
    const double a = values[2 * step];
    const double b = values[2 * step + 1];
    values[step] = std::isfinite(a) ? (std::isfinite(b) ? Lerp(a, b, weights[step]) : a) : b;
  }
  return std::isfinite(sampleAt(Nearest(cell))) ? values[1] : NAN;
}
} // namespace dii::detail

#endif
