// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// Kernels that place points in cells.
// It is included once for each instruction set, so it has no include guard.

namespace dii::detail::HWY_NAMESPACE
{
inline void
Line(const Point & start, const Point & step, Index first, BlockPoints & points)
{
  const Doubles dd;
  const D       lead = Add(Iota(dd, 0), Set(dd, static_cast<double>(first)));
  for (int axis = 0; axis < 3; ++axis)
  {
    const D slope = Set(dd, step[axis]);
    const D base = Set(dd, start[axis]);
    for (std::size_t i = 0; i < BlockSize; i += Lanes(dd))
    {
      StoreU(MulAdd(Add(lead, Set(dd, static_cast<double>(i))), slope, base), dd, &points[axis][i]);
    }
  }
}

/** Locate of cell.h, along one axis. Kernels work an axis at a time, so that these limits stay in registers. */
struct AxisLimits
{
  HWY_INLINE
  AxisLimits(const Addressing & addressing, int axis)
    : first(-addressing.rule.rim)
    , last(static_cast<double>(addressing.size[axis] - 1) + addressing.rule.rim)
    , snap(addressing.rule.snap)
  {}

  /** Returns k, and sets t. */
  HWY_INLINE D
  Split(D x, D & t) const
  {
    const Doubles dd;
    const D       held = Min(IfThenElse(Gt(x, Set(dd, first)), x, Set(dd, first)), Set(dd, last));
    const D       k = Floor(Add(held, Set(dd, snap)));
    t = Sub(held, k);
    t = IfThenElseZero(Gt(t, Set(dd, snap)), t);
    return k;
  }

  double first;
  double last;
  double snap;
};

/** `coordinatesOf(axis)` gives a function from a lane's number to the coordinates there. Returns whether any point lies
 * between rows. */
template <typename TCoordinatesOf>
HWY_INLINE bool
StoreCells(const Addressing & addressing, const TCoordinatesOf & coordinatesOf, BlockCells & cells)
{
  const Doubles                       dd;
  const Rebind<float, Doubles>        df;
  const Rebind<std::int32_t, Doubles> di;
  alignas(64) BlockCoordinates        offsets;
  D                                   across = Zero(dd);
  const auto                          along = [&](int axis) {
    const AxisLimits limits(addressing, axis);
    const auto       coordinates = coordinatesOf(axis);
    const D          stride = Set(dd, static_cast<double>(addressing.stride[axis]));
    const D          origin = Set(dd, static_cast<double>(addressing.origin));
    for (std::size_t i = 0; i < BlockSize; i += Lanes(dd))
    {
      D       t = Zero(dd);
      const D k = limits.Split(coordinates(i), t);
      const D offset = axis == 0 ? Add(k, origin) : MulAdd(k, stride, LoadU(dd, &offsets[i]));
      across = axis == 0 ? across : Add(across, t);
      StoreU(DemoteTo(df, t), df, &cells.t[axis][i]);
      axis == 2 ? StoreU(DemoteTo(di, offset), di, &cells.offset[i]) : StoreU(offset, dd, &offsets[i]);
    }
  };
  along(0);
  along(1);
  along(2);
  return !AllFalse(dd, Gt(across, Zero(dd)));
}

HWY_FLATTEN inline BlockBits
LocateBlock(const Addressing & addressing, const BlockPoints & points, BlockCells & cells)
{
  const Doubles dd;
  const D       low = Set(dd, -0.5 - PositionNoise);
  const auto    high = [&](int axis) { return static_cast<double>(addressing.size[axis]) - 0.5 - PositionNoise; };
  const Point   highs{ high(0), high(1), high(2) };
  BlockBits     inside = 0;
  for (std::size_t i = 0; i < BlockSize; i += Lanes(dd))
  {
    const auto along = [&](int axis) {
      const D x = LoadU(dd, &points[axis][i]);
      return And(Ge(x, low), Lt(x, Set(dd, highs[axis])));
    };
    inside |= ToBits(dd, And(along(0), And(along(1), along(2)))) << i;
  }
  StoreCells(
    addressing,
    [&](int axis) { return [from = points[axis].data()](std::size_t i) { return LoadU(Doubles(), from + i); }; },
    cells);
  return inside;
}

inline void
Settle(const Addressing & addressing, BlockPoints & points, std::array<BlockPoints, 2> & corners)
{
  const Doubles dd;
  for (int axis = 0; axis < 3; ++axis)
  {
    const AxisLimits limits(addressing, axis);
    for (std::size_t i = 0; i < BlockSize; i += Lanes(dd))
    {
      D       t = Zero(dd);
      const D k = limits.Split(LoadU(dd, &points[axis][i]), t);
      StoreU(k, dd, &corners[0][axis][i]);
      StoreU(Add(k, Set(dd, 1)), dd, &corners[1][axis][i]);
      StoreU(Add(k, t), dd, &points[axis][i]);
    }
  }
}
} // namespace dii::detail::HWY_NAMESPACE
