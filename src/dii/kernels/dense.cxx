// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/kernels/dense.h"

#include <utility>

#define DII_VECTOR_FILE "dii/kernels/dense.cxx"
#include "dii/kernels/begin-inl.h"

namespace dii::detail::HWY_NAMESPACE
{
template <typename T>
using StripTag = CappedTag<T, StripColumns>;
template <typename T>
using WideTag = CappedTag<T, 2 * StripColumns>;

template <typename TTag>
HWY_INLINE Index
LanesOf(TTag d)
{
  return static_cast<Index>(Lanes(d));
}

/** Calls visit(tag, j) for each vector of some whole strips. Vectors are two strips wide wherever they can be. */
template <typename T, typename TVisit>
HWY_INLINE void
ForEachVector(Index count, const TVisit & visit)
{
  Index j = 0;
  for (; j + LanesOf(WideTag<T>()) <= count; j += LanesOf(WideTag<T>()))
  {
    visit(WideTag<T>(), j);
  }
  if (j < count)
  {
    visit(StripTag<T>(), j);
  }
}

/** The sums of a tile stay in registers, of which AVX-512 has 32 and most others 16. */
#if defined(DII_USE_HIGHWAY) && HWY_TARGET <= HWY_AVX3
constexpr int TileRows = StripColumns;
#else
constexpr int TileRows = StripColumns / 2;
#endif

/** Sum I is for vector I % VVectors of row I / VVectors. Vectors of some processors cannot be put in an array. */
template <int VVectors, typename TTag, typename T, int... I, typename... V>
HWY_INLINE void
AddTile(TTag                             d,
        T                                sign,
        Rows<T>                          a,
        Rows<T>                          b,
        Index                            depth,
        T *                              c,
        Index                            stride,
        std::integer_sequence<int, I...> places,
        V... sums)
{
  const auto at = [&](int i) { return c + i / VVectors * stride + i % VVectors * LanesOf(d); };
  if constexpr (sizeof...(V) == 0)
  {
    // In a factorisation the first products cancel most of c. Sums that start from it stay small, and so does their
    // rounding.
    AddTile<VVectors>(d, sign, a, b, depth, c, stride, places, Mul(Set(d, sign), LoadU(d, at(I)))...);
  }
  else
  {
    for (Index k = 0; k < depth; ++k, a.first += a.stride, b.first += b.stride)
    {
      ((sums = MulAdd(Set(d, a.first[I / VVectors]), LoadU(d, b.first + I % VVectors * LanesOf(d)), sums)), ...);
    }
    (StoreU(Mul(Set(d, sign), sums), d, at(I)), ...);
  }
}

template <typename T>
HWY_FLATTEN void
AddProducts(T sign, const Rows<T> & a, const Rows<T> & b, Index depth, T * c, Index stride, Index columns)
{
  Index      j = 0;
  const auto add = [&](auto d, auto vectors) {
    constexpr int count = decltype(vectors)::value;
    for (Index r = 0; r < StripColumns; r += TileRows)
    {
      AddTile<count>(d,
                     sign,
                     Rows<T>{ a.first + r, a.stride },
                     Rows<T>{ b.first + j, b.stride },
                     depth,
                     c + r * stride + j,
                     stride,
                     std::make_integer_sequence<int, TileRows * count>());
    }
    j += count * LanesOf(d);
  };
  const WideTag<T> wide;
  // Four vectors go as two and two, since one alone would wait for its own sums.
  for (Index left = columns / LanesOf(wide); left > 0; left = (columns - j) / LanesOf(wide))
  {
    if (left == 3 || left > 4)
    {
      add(wide, std::integral_constant<int, 3>());
    }
    else if (left > 1)
    {
      add(wide, std::integral_constant<int, 2>());
    }
    else
    {
      add(wide, std::integral_constant<int, 1>());
    }
  }
  if (j < columns)
  {
    add(StripTag<T>(), std::integral_constant<int, 1>());
  }
}

/** Solves the first of some rows, and takes it out of the rest. */
template <typename TTag, typename T, int... I, typename... V>
HWY_INLINE void
Substitute(TTag      d,
           const T * diagonal,
           T *       row,
           Index     stride,
           std::integer_sequence<int, I...>,
           Vec<TTag> first,
           V... rest)
{
  const auto x = Mul(first, Set(d, *diagonal));
  StoreU(x, d, row);
  if constexpr (sizeof...(V) > 0)
  {
    Substitute(d,
               diagonal + StripColumns + 1,
               row + stride,
               stride,
               std::make_integer_sequence<int, sizeof...(V) - 1>(),
               NegMulAdd(Set(d, diagonal[1 + I]), x, rest)...);
  }
}

template <typename T>
HWY_FLATTEN void
SubstitutePanel(const T * corner, T * rows, Index stride, Index columns)
{
  ForEachVector<T>(columns, [&](auto d, Index j) {
    const auto row = [&](Index r) { return LoadU(d, rows + r * stride + j); };
    Substitute(d,
               corner,
               rows + j,
               stride,
               std::make_integer_sequence<int, StripColumns - 1>(),
               row(0),
               row(1),
               row(2),
               row(3),
               row(4),
               row(5),
               row(6),
               row(7));
  });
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
    for (Index j = 0; j < StripColumns; j += LanesOf(StripTag<T>()))
    {
      SolveRows<VForwards>(factor, size, VForwards ? i : size - StripColumns - i, strip + j);
    }
  }
}

template <typename T>
HWY_FLATTEN void
AddModulated(const T * base, const ModulatedRow<T> * rows, Index count, Index columns, T * out)
{
  ForEachVector<T>(columns, [&](auto d, Index j) {
    auto sum = LoadU(d, base + j);
    for (const ModulatedRow<T> * row = rows; row < rows + count; ++row)
    {
      sum =
        MulAdd(LoadU(d, row->f + j), MulAdd(Set(d, row->gain), LoadU(d, row->modulation + j), Set(d, row->level)), sum);
    }
    StoreU(sum, d, out + j);
  });
}

template <typename T>
void
AddWeighted(const T * strip, const T * weights, Index rows, T * sums)
{
  const StripTag<T> d;
  for (Index j = 0; j < StripColumns; j += LanesOf(d))
  {
    const auto weight = LoadU(d, weights + j);
    for (Index i = j; i < rows * StripColumns; i += StripColumns)
    {
      StoreU(MulAdd(weight, LoadU(d, strip + i), LoadU(d, sums + i)), d, sums + i);
    }
  }
}

template <typename T>
HWY_FLATTEN void
MixLines(const T * __restrict byLag,
         Index lines,
         const T * __restrict in,
         Index width,
         Index groups,
         T * __restrict out)
{
  const auto mix = [&](auto size) {
    for (Index group = 0; group < groups; ++group, in += size * width, out += size * width)
    {
      ForEachVector<T>(width, [&](auto d, Index x) {
        // Sums go in threes, since one alone would wait for itself.
        const auto term = [&](Index i, Index k, auto sum) {
          return MulAdd(Set(d, byLag[k - std::min<Index>(i, size - 1)]), LoadU(d, in + k * width + x), sum);
        };
        for (Index i = 0; i < size; i += 3)
        {
          auto first = Zero(d), second = first, third = first;
          for (Index k = 0; k < size; ++k)
          {
            first = term(i, k, first), second = term(i + 1, k, second), third = term(i + 2, k, third);
          }
          StoreU(third, d, out + std::min<Index>(i + 2, size - 1) * width + x);
          StoreU(second, d, out + std::min<Index>(i + 1, size - 1) * width + x);
          StoreU(first, d, out + i * width + x);
        }
      });
    }
  };
  // Every block of a solid image has six lines, and of a flat one twelve, which then stay in registers.
  lines == 6 ? mix(std::integral_constant<Index, 6>())
             : (lines == 12 ? mix(std::integral_constant<Index, 12>()) : mix(lines));
}

template <typename T>
HWY_FLATTEN double
TraceAndMultiply(const T * a, const T * b, const T * x, const T * y, const T * in, Index size, T * out)
{
  const StripTag<T> d;
  auto              total = Zero(d);
  for (Index i = 0; i < size; i += 4)
  {
    if (x[i] == 0 && x[i + 1] == 0 && x[i + 2] == 0 && x[i + 3] == 0)
    {
      continue;
    }
    const Index diagonal = DiagonalStrip(i);
    auto        p0 = Zero(d), p1 = p0, p2 = p0, p3 = p0;
    for (Index j = 0; j < diagonal + StripColumns; j += LanesOf(d))
    {
      auto       terms = Zero(d);
      auto       mirrored = Zero(d);
      const auto right = LoadU(d, in + j);
      const auto row = [&](Index r, auto & product) {
        const auto entries = LoadU(d, b + r * size + j);
        terms = MulAdd(Set(d, x[r]), Mul(LoadU(d, a + r * size + j), entries), terms);
        mirrored = MulAdd(Set(d, in[r]), entries, mirrored);
        product = MulAdd(entries, right, product);
      };
      row(i, p0), row(i + 1, p1), row(i + 2, p2), row(i + 3, p3);
      // The strip of the diagonal has both a pair and its mirror.
      total = MulAdd(terms, Mul(LoadU(d, y + j), Set(d, j < diagonal ? 2 : 1)), total);
      if (j < diagonal)
      {
        StoreU(Add(LoadU(d, out + j), mirrored), d, out + j);
      }
    }
    const auto store = [&](Index r, auto product) { out[r] += GetLane(SumOfLanes(d, product)); };
    store(i, p0), store(i + 1, p1), store(i + 2, p2), store(i + 3, p3);
  }
  return GetLane(SumOfLanes(d, total));
}

template <typename T>
DenseFunctions<T>
FunctionsIn()
{
  return { AddProducts<T>,  SubstitutePanel<T>, SolvePacked<true, T>, SolvePacked<false, T>,
           AddModulated<T>, AddWeighted<T>,     MixLines<T>,          TraceAndMultiply<T> };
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
