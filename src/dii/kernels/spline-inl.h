// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// Kernels that evaluate B-splines.
// It is included once for each instruction set, so it has no include guard.

namespace dii::detail::HWY_NAMESPACE
{
struct CubicRows
{
  const BlockTaps & y;
  const BlockTaps & z;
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
CubicWeights(const BlockValues & fractions, BlockTaps & taps)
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

HWY_INLINE F
Tapped(const BlockTaps & taps, const BlockTaps & columns, std::size_t i)
{
  F sum = Mul(Get(taps[0], i), Get(columns[0], i));
  for (int c = 1; c < 4; ++c)
  {
    sum = MulAdd(Get(taps[c], i), Get(columns[c], i), sum);
  }
  return sum;
}

inline void
Splines(int                   order,
        const float * const * arrays,
        int                   count,
        const Size &          stride,
        const BlockCells &    cells,
        const BlockValues *   factors,
        float *               out)
{
  alignas(64) BlockTaps columns;
  const auto            add = [&](int n, const auto & valueAt) {
    const Floats df;
    for (std::size_t i = 0; i < BlockSize; i += Lanes(df))
    {
      StoreU(n > 0 ? MulAdd(Get(factors[n - 1], i), valueAt(i), LoadU(df, out + i)) : valueAt(i), df, out + i);
    }
  };
  if (order == 1)
  {
    for (int n = 0; n < count; ++n)
    {
      ReadQuad(arrays[n], 1, cells, LinearRows{ cells, stride[1], stride[2] }, columns.data());
      add(n, [&](std::size_t i) { return Mix(Get(columns[0], i), Get(columns[1], i), Get(cells.t[0], i)); });
    }
    return;
  }

  alignas(64) std::array<BlockTaps, 3> taps;
  for (int axis = 0; axis < 3; ++axis)
  {
    CubicWeights(cells.t[axis], taps[axis]);
  }
  const NearRows nearRows(stride, cells, taps);
  for (int n = 0; n < count; ++n)
  {
    if (!nearRows.Read(arrays[n], columns))
    {
      ReadQuad(arrays[n] - 1 - stride[1] - stride[2],
               1,
               cells,
               CubicRows{ taps[1], taps[2], stride[1], stride[2] },
               columns.data());
    }
    add(n, [&](std::size_t i) { return Tapped(taps[0], columns, i); });
  }
}

inline void
TapsAlongRow(const float * row, const BlockCells * cells, const BlockTaps * taps, Index blocks, float * out)
{
  for (Index b = 0; b < blocks; ++b, out += BlockSize)
  {
    alignas(64) BlockTaps columns;
    Columns(row, 1, cells[b], OneRow{}, columns.data());
    for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
    {
      StoreU(Tapped(taps[b], columns, i), Floats(), out + i);
    }
  }
}

inline void
TapsAcrossRows(const float *       first,
               Index               apart,
               const Taps &        taps,
               const BlockValues * factors,
               Index               blocks,
               float *             out)
{
  const Floats df;
  const F      a = Set(df, taps[0]);
  const F      b = Set(df, taps[1]);
  const F      c = Set(df, taps[2]);
  const F      d = Set(df, taps[3]);
  for (Index block = 0; block < blocks; ++block, first += BlockSize, out += BlockSize)
  {
    for (std::size_t i = 0; i < BlockSize; i += Lanes(df))
    {
      const auto row = [&](Index n) { return LoadU(df, first + n * apart + i); };
      const F    sum = MulAdd(d, row(3), MulAdd(c, row(2), MulAdd(b, row(1), Mul(a, row(0)))));
      StoreU(factors ? MulAdd(Get(factors[block], i), sum, LoadU(df, out + i)) : sum, df, out + i);
    }
  }
}
} // namespace dii::detail::HWY_NAMESPACE
