#ifndef dii_methods_dili_weights_h
#define dii_methods_dili_weights_h

#include "dii/image/cell.h"
#include "dii/methods/method.h"

namespace dii::detail
{
/** Within this of a sample, the result is the sample. */
constexpr CellRule DiliCells{ 0, 1e-6 };

/** The weight of the upper end in each 1D step of a cell, as a binary heap: entry 1 is the step along
 * axis 2, and the ends of step n are steps 2n and 2n + 1, along the axis before. Entry 0 is unused. */
using StepWeights = std::array<double, 8>;

/** What dili's interpolator can tell beyond values. */
class DiliQueries : public Interpolator
{
public:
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

template <int VAxis, typename TSampleAt>
double
ApplyStep(const TSampleAt & sampleAt, const Cell & cell, const StepWeights & weights, Voxel corner, int step)
{
  if constexpr (VAxis < 0)
  {
    return sampleAt(corner);
  }
  else
  {
    corner[VAxis] = cell[VAxis].k;
    const double low = ApplyStep<VAxis - 1>(sampleAt, cell, weights, corner, 2 * step);
    if (cell[VAxis].t == 0)
    {
      return low;
    }
    ++corner[VAxis];
    const double high = ApplyStep<VAxis - 1>(sampleAt, cell, weights, corner, 2 * step + 1);
    if (!std::isfinite(low))
    {
      return high;
    }
    return std::isfinite(high) ? Lerp(low, high, weights[step]) : low;
  }
}

/** Mixes `sampleAt(voxel)` over the cell. A step with one missing end gives the other, and the result is NaN if
 * the nearest sample is missing. */
template <typename TSampleAt>
double
ApplyWeights(const TSampleAt & sampleAt, const Cell & cell, const StepWeights & weights)
{
  return std::isfinite(sampleAt(Nearest(cell))) ? ApplyStep<2>(sampleAt, cell, weights, {}, 1) : NAN;
}
} // namespace dii::detail

#endif
