// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/kernels/dense.h"

#define DII_VECTOR_FILE "dii/kernels/dense.cxx"
#include "dii/kernels/begin-inl.h"

namespace dii::detail::HWY_NAMESPACE
{
using Quads = CappedTag<double, PanelRows>;
using Q = Vec<Quads>;

inline void
SubtractProducts(const Rows & a, const Rows & b, Index depth, double * c, Index stride, Index columns)
{
  // Eight sums in registers keep both multiply-add units busy.
  const Quads dq;
  const auto  lanes = static_cast<Index>(Lanes(dq));
  for (Index j = 0; j < columns; j += 2 * lanes, c += 2 * lanes)
  {
    Q              s0 = Zero(dq), s1 = s0, s2 = s0, s3 = s0, t0 = s0, t1 = s0, t2 = s0, t3 = s0;
    const double * left = a.first;
    const double * right = b.first + j;
    for (Index k = 0; k < depth; ++k, left += a.stride, right += b.stride)
    {
      const Q    low = LoadU(dq, right);
      const Q    high = LoadU(dq, right + lanes);
      const auto add = [&](int row, Q & s, Q & t) {
        const Q factor = Set(dq, left[row]);
        s = MulAdd(factor, low, s);
        t = MulAdd(factor, high, t);
      };
      add(0, s0, t0);
      add(1, s1, t1);
      add(2, s2, t2);
      add(3, s3, t3);
    }
    const auto subtract = [&](Index row, Q s, Q t) {
      double * to = c + row * stride;
      StoreU(Sub(LoadU(dq, to), s), dq, to);
      StoreU(Sub(LoadU(dq, to + lanes), t), dq, to + lanes);
    };
    subtract(0, s0, t0);
    subtract(1, s1, t1);
    subtract(2, s2, t2);
    subtract(3, s3, t3);
  }
}

inline void
SubstitutePanel(const Rows & triangle, double * rows, Index stride, Index columns)
{
  const Quads dq;
  const auto  at = [&](Index k, Index r) { return Set(dq, triangle.first[k * triangle.stride + r]); };
  const auto  over = [&](Index r) { return Div(Set(dq, 1), at(r, r)); };
  const Q     d0 = over(0), d1 = over(1), d2 = over(2), d3 = over(3);
  for (Index j = 0; j < columns; j += static_cast<Index>(Lanes(dq)))
  {
    const auto row = [&](Index r) { return LoadU(dq, rows + r * stride + j); };
    const Q    x0 = Mul(row(0), d0);
    const Q    x1 = Mul(NegMulAdd(at(0, 1), x0, row(1)), d1);
    const Q    x2 = Mul(NegMulAdd(at(1, 2), x1, NegMulAdd(at(0, 2), x0, row(2))), d2);
    const Q    x3 = Mul(NegMulAdd(at(2, 3), x2, NegMulAdd(at(1, 3), x1, NegMulAdd(at(0, 3), x0, row(3)))), d3);
    StoreU(x0, dq, rows + j);
    StoreU(x1, dq, rows + stride + j);
    StoreU(x2, dq, rows + 2 * stride + j);
    StoreU(x3, dq, rows + 3 * stride + j);
  }
}

HWY_INLINE Q
Widened(const float * values)
{
  return PromoteTo(Quads(), LoadU(Rebind<float, Quads>(), values));
}

inline void
SolvePacked(const float * factor, Index size, double * x)
{
  const Quads     dq;
  const auto      lanes = static_cast<Index>(Lanes(dq));
  constexpr Index square = PanelRows * PanelRows;
  for (Index i = 0; i < size; i += PanelRows)
  {
    for (Index r = 0; r < PanelRows; ++r)
    {
      double sum = x[i + r];
      for (Index k = 0; k < r; ++k)
      {
        sum -= factor[k * PanelRows + r] * x[i + k];
      }
      x[i + r] = sum * factor[r * PanelRows + r];
    }
    const Q x0 = Set(dq, x[i]), x1 = Set(dq, x[i + 1]), x2 = Set(dq, x[i + 2]), x3 = Set(dq, x[i + 3]);
    factor += square;
    for (Index j = i + PanelRows; j < size; j += PanelRows, factor += square)
    {
      for (Index l = 0; l < PanelRows; l += lanes)
      {
        const Q first =
          NegMulAdd(x1, Widened(factor + PanelRows + l), NegMulAdd(x0, Widened(factor + l), LoadU(dq, x + j + l)));
        const Q second = MulAdd(x3, Widened(factor + 3 * PanelRows + l), Mul(x2, Widened(factor + 2 * PanelRows + l)));
        StoreU(Sub(first, second), dq, x + j + l);
      }
    }
  }
  for (Index i = size - PanelRows; i >= 0; i -= PanelRows)
  {
    Q s0 = Zero(dq), s1 = s0, s2 = s0, s3 = s0;
    for (Index j = size - PanelRows; j > i; j -= PanelRows)
    {
      factor -= square;
      for (Index l = 0; l < PanelRows; l += lanes)
      {
        const Q known = LoadU(dq, x + j + l);
        s0 = MulAdd(known, Widened(factor + l), s0);
        s1 = MulAdd(known, Widened(factor + PanelRows + l), s1);
        s2 = MulAdd(known, Widened(factor + 2 * PanelRows + l), s2);
        s3 = MulAdd(known, Widened(factor + 3 * PanelRows + l), s3);
      }
    }
    factor -= square;
    const auto                          total = [&](Q sum) { return GetLane(SumOfLanes(dq, sum)); };
    const std::array<double, PanelRows> sums{ total(s0), total(s1), total(s2), total(s3) };
    for (Index r = PanelRows - 1; r >= 0; --r)
    {
      double sum = x[i + r] - sums[r];
      for (Index k = PanelRows - 1; k > r; --k)
      {
        sum -= factor[r * PanelRows + k] * x[i + k];
      }
      x[i + r] = sum * factor[r * PanelRows + r];
    }
  }
}

inline void
AddModulated(const double * base,
             const double * modulation,
             const double * f,
             double         gain,
             double         level,
             Index          count,
             double *       out)
{
  const Quads dq;
  for (Index j = 0; j < count; j += static_cast<Index>(Lanes(dq)))
  {
    const Q factor = MulAdd(Set(dq, gain), LoadU(dq, modulation + j), Set(dq, level));
    StoreU(MulAdd(LoadU(dq, f + j), factor, LoadU(dq, base + j)), dq, out + j);
  }
}

inline void
MixLines(const double * matrix, Index size, const double * in, Index width, Index groups, double * out)
{
  const Quads dq;
  for (Index group = 0; group < groups; ++group, in += size * width, out += size * width)
  {
    for (Index x = 0; x < width; x += static_cast<Index>(Lanes(dq)))
    {
      if (size == 6) // as in every block of a solid image; its lines fit in registers
      {
        const auto line = [&](Index k) { return LoadU(dq, in + k * width + x); };
        const Q    a = line(0), b = line(1), c = line(2), d = line(3), e = line(4), f = line(5);
        for (Index i = 0; i < 6; ++i)
        {
          const auto m = [&](Index k) { return Set(dq, matrix[i * 6 + k]); };
          const Q    first = MulAdd(m(2), c, MulAdd(m(1), b, Mul(m(0), a)));
          StoreU(MulAdd(m(5), f, MulAdd(m(4), e, MulAdd(m(3), d, first))), dq, out + i * width + x);
        }
        continue;
      }
      for (Index i = 0; i < size; ++i)
      {
        Q sum = Zero(dq);
        for (Index k = 0; k < size; ++k)
        {
          sum = MulAdd(Set(dq, matrix[i * size + k]), LoadU(dq, in + k * width + x), sum);
        }
        StoreU(sum, dq, out + i * width + x);
      }
    }
  }
}

const DenseKernels *
DenseTable()
{
  static const DenseKernels table{ SubtractProducts, SubstitutePanel, SolvePacked, AddModulated, MixLines };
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
