// Kernels that evaluate B-splines.
// kernels.cxx includes this once for each instruction set, so it has no include guard.

namespace dii::detail::HWY_NAMESPACE
{
using CubicTaps = std::array<BlockValues, 4>;

struct CubicRows
{
  const CubicTaps & y;
  const CubicTaps & z;
  Index             row;
  Index             plane;

  template <typename TSource>
  HWY_INLINE F
  operator()(const TSource & source, const float * p) const
  {
    F sum = All(0);
    for (int k = 0; k < 4; ++k, p += plane)
    {
      F inPlane = Mul(source.Weight(y[0]), source.Row(p));
      for (int j = 1; j < 4; ++j)
      {
        inPlane = MulAdd(source.Weight(y[j]), source.Row(p + j * row), inPlane);
      }
      sum = MulAdd(source.Weight(z[k]), inPlane, sum);
    }
    return sum;
  }
};

HWY_INLINE void
CubicWeights(const BlockValues & fractions, CubicTaps & taps)
{
  for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
  {
    for (int side = 0; side < 2; ++side)
    {
      const F t = side == 0 ? Get(fractions, i) : Sub(All(1), Get(fractions, i));
      const F square = Mul(t, t);
      Put(Mul(square, Mul(t, All(1.0 / 6))), taps[side == 0 ? 3 : 0], i);
      Put(NegMulAdd(square, NegMulAdd(t, All(0.5), All(1)), All(2.0 / 3)), taps[side == 0 ? 1 : 2], i);
    }
  }
}

inline void
Spline(int                 order,
       const float *       array,
       const Size &        stride,
       const BlockCells &  cells,
       const BlockValues * factor,
       float *             out)
{
  const Floats                           df;
  alignas(64) std::array<BlockValues, 4> columns;
  alignas(64) std::array<CubicTaps, 3>   taps;
  if (order == 1)
  {
    Columns(array, 1, cells, LinearRows{ cells, stride[1], stride[2] }, columns.data());
  }
  else
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      CubicWeights(cells.t[axis], taps[axis]);
    }
    Columns(
      array - 1 - stride[1] - stride[2], 1, cells, CubicRows{ taps[1], taps[2], stride[1], stride[2] }, columns.data());
  }
  for (std::size_t i = 0; i < BlockSize; i += Lanes(df))
  {
    F value = All(0);
    if (order == 1)
    {
      value = Mix(Get(columns[0], i), Get(columns[1], i), Get(cells.t[0], i));
    }
    else
    {
      for (int c = 0; c < 4; ++c)
      {
        value = MulAdd(Get(taps[0][c], i), Get(columns[c], i), value);
      }
    }
    StoreU(factor ? MulAdd(Get(*factor, i), value, LoadU(df, out + i)) : value, df, out + i);
  }
}
} // namespace dii::detail::HWY_NAMESPACE
