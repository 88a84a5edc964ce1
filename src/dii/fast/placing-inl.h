// Kernels that place points in cells.
// kernels.cxx includes this once for each instruction set, so it has no include guard.

namespace dii::detail::HWY_NAMESPACE
{
inline void
Line(const Point & start, const Point & step, Index first, BlockPoints & points)
{
  const Doubles dd;
  for (std::size_t i = 0; i < BlockSize; i += Lanes(dd))
  {
    const D along = Add(Iota(dd, 0), Set(dd, static_cast<double>(first + static_cast<Index>(i))));
    for (int axis = 0; axis < 3; ++axis)
    {
      StoreU(MulAdd(along, Set(dd, step[axis]), Set(dd, start[axis])), dd, &points[axis][i]);
    }
  }
}

/** Locate of cell.h, for a vector of coordinates: returns k, and sets t. */
HWY_INLINE D
Split(const Addressing & addressing, int axis, D x, D & t)
{
  const Doubles dd;
  const D       first = Set(dd, -addressing.rule.rim);
  const D       snap = Set(dd, addressing.rule.snap);
  const D       held = Min(IfThenElse(Gt(x, first), x, first),
                     Set(dd, static_cast<double>(addressing.size[axis] - 1) + addressing.rule.rim));
  const D       k = Floor(Add(held, snap));
  t = Sub(held, k);
  t = IfThenElseZero(Gt(t, snap), t);
  return k;
}

/** Stores the cells of the points from `i` on, and returns t along axes 1 and 2, summed. */
HWY_INLINE D
StoreCells(const Addressing & addressing, D x, D y, D z, std::size_t i, BlockCells & cells)
{
  const Doubles                       dd;
  const Rebind<float, Doubles>        df;
  const Rebind<std::int32_t, Doubles> di;
  D offset = Add(Split(addressing, 0, x, x), Set(dd, static_cast<double>(addressing.origin)));
  offset = MulAdd(Split(addressing, 1, y, y), Set(dd, static_cast<double>(addressing.stride[1])), offset);
  offset = MulAdd(Split(addressing, 2, z, z), Set(dd, static_cast<double>(addressing.stride[2])), offset);
  StoreU(DemoteTo(di, offset), di, &cells.offset[i]);
  StoreU(DemoteTo(df, x), df, &cells.t[0][i]);
  StoreU(DemoteTo(df, y), df, &cells.t[1][i]);
  StoreU(DemoteTo(df, z), df, &cells.t[2][i]);
  return Add(y, z);
}

HWY_INLINE auto
Inside(D x, Index size)
{
  const Doubles dd;
  return And(Ge(x, Set(dd, -0.5 - PositionNoise)), Lt(x, Set(dd, static_cast<double>(size) - 0.5 - PositionNoise)));
}

inline BlockBits
LocateBlock(const Addressing & addressing, const BlockPoints & points, BlockCells & cells)
{
  const Doubles dd;
  BlockBits     inside = 0;
  for (std::size_t i = 0; i < BlockSize; i += Lanes(dd))
  {
    const D x = LoadU(dd, &points[0][i]);
    const D y = LoadU(dd, &points[1][i]);
    const D z = LoadU(dd, &points[2][i]);
    inside |=
      ToBits(dd, And(Inside(x, addressing.size[0]), And(Inside(y, addressing.size[1]), Inside(z, addressing.size[2]))))
      << i;
    StoreCells(addressing, x, y, z, i, cells);
  }
  return inside;
}

inline void
Settle(const Addressing & addressing, BlockPoints & points, std::array<BlockPoints, 2> & corners)
{
  const Doubles dd;
  for (int axis = 0; axis < 3; ++axis)
  {
    for (std::size_t i = 0; i < BlockSize; i += Lanes(dd))
    {
      D       t = Zero(dd);
      const D k = Split(addressing, axis, LoadU(dd, &points[axis][i]), t);
      StoreU(k, dd, &corners[0][axis][i]);
      StoreU(Add(k, Set(dd, 1)), dd, &corners[1][axis][i]);
      StoreU(Add(k, t), dd, &points[axis][i]);
    }
  }
}
} // namespace dii::detail::HWY_NAMESPACE
