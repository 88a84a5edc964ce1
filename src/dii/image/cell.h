// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_cell_h
#define dii_image_cell_h

#include "dii/image/geometry.h"

#include <cmath>

namespace dii::detail
{
/** A coordinate as the sample at or below it and the fraction of the way to the next. */
struct Position
{
  Index  k = 0;
  double t = 0;

  double
  Coordinate() const
  {
    return static_cast<double>(k) + t;
  }

  /** Halves round up, as in ITK. Comparing in float hides the rounding of the coordinate. */
  Index
  Nearest() const
  {
    return k + (static_cast<float>(t) >= 0.5f ? 1 : 0);
  }
};

using Cell = std::array<Position, 3>;

/** How coordinates become positions: they are held to `rim` beyond the first and last sample, and
 * within `snap` of a sample they are on it. */
struct CellRule
{
  double rim = 0;
  double snap = PositionNoise;
};

inline Position
Locate(double x, Index size, const CellRule & rule = {})
{
  const double last = static_cast<double>(size - 1) + rule.rim;
  const double held = x > -rule.rim ? (x < last ? x : last) : -rule.rim; // NaN goes to the first sample
  const Index  k = static_cast<Index>(held + rule.snap + 1) - 1;
  const double t = held - static_cast<double>(k);
  return { k, t > rule.snap ? t : 0 };
}

inline Cell
Locate(const Point & x, const Size & size, const CellRule & rule = {})
{
  return { Locate(x[0], size[0], rule), Locate(x[1], size[1], rule), Locate(x[2], size[2], rule) };
}

inline Point
Coordinates(const Cell & cell)
{
  return { cell[0].Coordinate(), cell[1].Coordinate(), cell[2].Coordinate() };
}

inline Voxel
Nearest(const Cell & cell)
{
  return { cell[0].Nearest(), cell[1].Nearest(), cell[2].Nearest() };
}

/** Exact where the two ends are equal, which keeps constant regions constant. */
inline double
Lerp(double low, double high, double weight)
{
  return low + weight * (high - low);
}

/** Linear interpolation of `valueAt(index)`, which is asked only for corners that have weight. */
template <int VAxis = 2, typename TValueAt>
double
InterpolateLinearly(const Cell & cell, const TValueAt & valueAt, Voxel corner = {})
{
  if constexpr (VAxis < 0)
  {
    return valueAt(corner);
  }
  else
  {
    corner[VAxis] = cell[VAxis].k;
    const double low = InterpolateLinearly<VAxis - 1>(cell, valueAt, corner);
    ++corner[VAxis];
    return cell[VAxis].t == 0 ? low : Lerp(low, InterpolateLinearly<VAxis - 1>(cell, valueAt, corner), cell[VAxis].t);
  }
}
} // namespace dii::detail

#endif
