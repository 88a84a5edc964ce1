// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/kernels/dense.h"

#define DII_VECTOR_FILE "dii/kernels/dense.cxx"
#include "dii/kernels/begin-inl.h"

namespace dii::detail::HWY_NAMESPACE
{
template <typename T>
using StripTag = CappedTag<T, StripColumns>;

template <typename T>
HWY_INLINE Index
LanesOf()
{
  return static_cast<Index>(Lanes(StripTag<T>()));
}

/** One panel by VVectors vectors. Twelve sums in registers keep both multiply-add units busy. */
template <int VVectors, typename T>
HWY_INLINE void
AddTile(T sign, Rows<T> a, Rows<T> b, Index depth, T * c, Index stride)
{
  using V = Vec<StripTag<T>>;
  const StripTag<T> d;
  const Index       second = VVectors > 1 ? LanesOf<T>() : 0;
  const Index       third = VVectors > 2 ? 2 * LanesOf<T>() : 0;
  // In a factorisation the first products cancel most of c. Sums that start from it stay small, and so does their
  // rounding.
  const auto start = [&](Index row, Index column) { return Mul(Set(d, sign), LoadU(d, c + row * stride + column)); };
  V          r0 = start(0, 0), r1 = start(1, 0), r2 = start(2, 0), r3 = start(3, 0);
  V          s0 = start(0, second), s1 = start(1, second), s2 = start(2, second), s3 = start(3, second);
  V          t0 = start(0, third), t1 = start(1, third), t2 = start(2, third), t3 = start(3, third);
  for (Index k = 0; k < depth; ++k, a.first += a.stride, b.first += b.stride)
  {
    const V    x = LoadU(d, b.first), y = LoadU(d, b.first + second), z = LoadU(d, b.first + third);
    const auto add = [&](int row, V & r, V & s, V & t) {
      const V factor = Set(d, a.first[row]);
      r = MulAdd(factor, x, r);
      s = VVectors > 1 ? MulAdd(factor, y, s) : s;
      t = VVectors > 2 ? MulAdd(factor, z, t) : t;
    };
    add(0, r0, s0, t0);
    add(1, r1, s1, t1);
    add(2, r2, s2, t2);
    add(3, r3, s3, t3);
  }
  const auto store = [&](Index column, V v0, V v1, V v2, V v3) {
    StoreU(Mul(Set(d, sign), v0), d, c + column);
    StoreU(Mul(Set(d, sign), v1), d, c + column + stride);
    StoreU(Mul(Set(d, sign), v2), d, c + column + 2 * stride);
    StoreU(Mul(Set(d, sign), v3), d, c + column + 3 * stride);
  };
  store(0, r0, r1, r2, r3);
  if (VVectors > 1)
  {
    store(second, s0, s1, s2, s3);
  }
  if (VVectors > 2)
  {
    store(third, t0, t1, t2, t3);
  }
}

template <typename T>
HWY_FLATTEN void
AddProducts(T sign, const Rows<T> & a, const Rows<T> & b, Index depth, T * c, Index stride, Index columns)
{
  const Index lanes = LanesOf<T>();
  Index       j = 0;
  // Four vectors go as two and two, since one alone would wait for its own sums.
  for (; columns - j >= 3 * lanes && columns - j != 4 * lanes; j += 3 * lanes)
  {
    AddTile<3>(sign, a, { b.first + j, b.stride }, depth, c + j, stride);
  }
  for (; columns - j >= 2 * lanes; j += 2 * lanes)
  {
    AddTile<2>(sign, a, { b.first + j, b.stride }, depth, c + j, stride);
  }
  if (j < columns)
  {
    AddTile<1>(sign, a, { b.first + j, b.stride }, depth, c + j, stride);
  }
}

template <typename T>
void
SubstitutePanel(const Rows<T> & triangle, T * rows, Index stride, Index columns)
{
  const StripTag<T> d;
  const auto        at = [&](Index k, Index r) { return Set(d, triangle.first[k * triangle.stride + r]); };
  const auto        over = [&](Index r) { return Set(d, 1 / triangle.first[r * triangle.stride + r]); };
  const auto        d0 = over(0), d1 = over(1), d2 = over(2), d3 = over(3);
  const auto        u01 = at(0, 1), u02 = at(0, 2), u03 = at(0, 3), u12 = at(1, 2), u13 = at(1, 3), u23 = at(2, 3);
  for (Index j = 0; j < columns; j += LanesOf<T>())
  {
    const auto row = [&](Index r) { return LoadU(d, rows + r * stride + j); };
    const auto x0 = Mul(row(0), d0);
    const auto x1 = Mul(NegMulAdd(u01, x0, row(1)), d1);
    const auto x2 = Mul(NegMulAdd(u12, x1, NegMulAdd(u02, x0, row(2))), d2);
    const auto x3 = Mul(NegMulAdd(u23, x2, NegMulAdd(u13, x1, NegMulAdd(u03, x0, row(3)))), d3);
    StoreU(x0, d, rows + j);
    StoreU(x1, d, rows + stride + j);
    StoreU(x2, d, rows + 2 * stride + j);
    StoreU(x3, d, rows + 3 * stride + j);
  }
}

/** Solves the eight rows from `first`, for one vector of columns, once those that they depend on are solved. */
template <bool VForwards, typename T>
HWY_INLINE void
SolveRows(const T * factor, Index size, Index first, T * x)
{
  using V = Vec<StripTag<T>>;
  const StripTag<T> d;
  // Backwards, the rows are counted from the last, so that both ways solve row 0 first.
  const auto place = [](Index r) { return VForwards ? r : StripColumns - 1 - r; };
  const auto row = [&](Index start, Index r) { return x + (start + place(r)) * StripColumns; };
  const auto entry = [&](const T * square, Index known, Index r) {
    return Set(d, square[VForwards ? known * StripColumns + r : place(r) * StripColumns + place(known)]);
  };
  const auto load = [&](Index r) { return LoadU(d, row(first, r)); };
  V s0 = load(0), s1 = load(1), s2 = load(2), s3 = load(3), s4 = load(4), s5 = load(5), s6 = load(6), s7 = load(7);
  const auto subtract = [&](const T * square, Index known, V value, Index from) {
    const auto one = [&](Index r, V & sum) { sum = r >= from ? NegMulAdd(entry(square, known, r), value, sum) : sum; };
    one(0, s0), one(1, s1), one(2, s2), one(3, s3), one(4, s4), one(5, s5), one(6, s6), one(7, s7);
  };
  for (Index other = VForwards ? 0 : first + StripColumns; other < (VForwards ? first : size); other += StripColumns)
  {
    const T * square = factor + (VForwards ? PackedSquare(other, first) : PackedSquare(first, other));
    for (Index k = 0; k < StripColumns; ++k)
    {
      subtract(square, k, LoadU(d, row(other, k)), 0);
    }
  }
  const auto finish = [&, square = factor + PackedSquare(first, first)](Index r, V sum) {
    const V value = Mul(sum, entry(square, r, r));
    StoreU(value, d, row(first, r));
    subtract(square, r, value, r + 1);
  };
  finish(0, s0), finish(1, s1), finish(2, s2), finish(3, s3), finish(4, s4), finish(5, s5), finish(6, s6),
    finish(7, s7);
}

template <bool VForwards, typename T>
HWY_FLATTEN void
SolvePacked(const T * factor, Index size, T * strip)
{
  for (Index i = 0; i < size; i += StripColumns)
  {
    for (Index j = 0; j < StripColumns; j += LanesOf<T>())
    {
      SolveRows<VForwards>(factor, size, VForwards ? i : size - StripColumns - i, strip + j);
    }
  }
}

template <typename T>
void
AddModulated(const T * base, const T * modulation, const T * f, T gain, T level, Index count, T * out)
{
  const StripTag<T> d;
  for (Index j = 0; j < count; j += LanesOf<T>())
  {
    const auto factor = MulAdd(Set(d, gain), LoadU(d, modulation + j), Set(d, level));
    StoreU(MulAdd(LoadU(d, f + j), factor, LoadU(d, base + j)), d, out + j);
  }
}

template <typename T>
void
AddWeighted(const T * strip, const T * weights, Index rows, T * sums)
{
  const StripTag<T> d;
  for (Index j = 0; j < StripColumns; j += LanesOf<T>())
  {
    const auto weight = LoadU(d, weights + j);
    for (Index i = j; i < rows * StripColumns; i += StripColumns)
    {
      StoreU(MulAdd(weight, LoadU(d, strip + i), LoadU(d, sums + i)), d, sums + i);
    }
  }
}

template <typename T>
void
MixLines(const T * matrix, Index size, const T * in, Index width, Index groups, T * out)
{
  const StripTag<T> d;
  for (Index group = 0; group < groups; ++group, in += size * width, out += size * width)
  {
    for (Index x = 0; x < width; x += LanesOf<T>())
    {
      if (size == 6) // as in every block of a solid image; its lines fit in registers
      {
        const auto line = [&](Index k) { return LoadU(d, in + k * width + x); };
        const auto a = line(0), b = line(1), c = line(2), e = line(3), f = line(4), g = line(5);
        for (Index i = 0; i < 6; ++i)
        {
          const auto m = [&](Index k) { return Set(d, matrix[i * 6 + k]); };
          const auto first = MulAdd(m(2), c, MulAdd(m(1), b, Mul(m(0), a)));
          StoreU(MulAdd(m(5), g, MulAdd(m(4), f, MulAdd(m(3), e, first))), d, out + i * width + x);
        }
        continue;
      }
      for (Index i = 0; i < size; ++i)
      {
        auto sum = Zero(d);
        for (Index k = 0; k < size; ++k)
        {
          sum = MulAdd(Set(d, matrix[i * size + k]), LoadU(d, in + k * width + x), sum);
        }
        StoreU(sum, d, out + i * width + x);
      }
    }
  }
}

template <typename T>
double
SumLower(const T * a, const T * b, const T * x, const T * y, Index size)
{
  const StripTag<T> d;
  double            total = 0;
  for (Index i = 0; i < size; i += PanelRows)
  {
    if (x[i] == 0 && x[i + 1] == 0 && x[i + 2] == 0 && x[i + 3] == 0)
    {
      continue;
    }
    auto s0 = Zero(d), s1 = s0, s2 = s0, s3 = s0;
    for (Index j = 0; j < (i / StripColumns + 1) * StripColumns; j += LanesOf<T>())
    {
      const auto term = [&](Index r) {
        return Mul(LoadU(d, a + (i + r) * size + j), LoadU(d, b + (i + r) * size + j));
      };
      const auto right = LoadU(d, y + j);
      s0 = MulAdd(term(0), right, s0);
      s1 = MulAdd(term(1), right, s1);
      s2 = MulAdd(term(2), right, s2);
      s3 = MulAdd(term(3), right, s3);
    }
    const auto upper = MulAdd(Set(d, x[i + 1]), s1, Mul(Set(d, x[i]), s0));
    total += GetLane(SumOfLanes(d, MulAdd(Set(d, x[i + 3]), s3, MulAdd(Set(d, x[i + 2]), s2, upper))));
  }
  return total;
}

template <typename T>
DenseFunctions<T>
FunctionsIn()
{
  return { AddProducts<T>,  SubstitutePanel<T>, SolvePacked<true, T>, SolvePacked<false, T>,
           AddModulated<T>, AddWeighted<T>,     MixLines<T>,          SumLower<T> };
}

const DenseKernels *
DenseTable()
{
  static const DenseKernels table{ FunctionsIn<float>(), FunctionsIn<double>() };
  return &table;
}
} // namespace dii::detail::HWY_NAMESPACE

#include "dii/kernels/end-inl.h"

#if HWY_ONCE
namespace dii::detail
{
DII_CHOOSE_KERNELS(Dense)
} // namespace dii::detail
#endif
