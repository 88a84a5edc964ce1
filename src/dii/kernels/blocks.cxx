// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/kernels/blocks.h"

#include <limits>

#define DII_VECTOR_FILE "dii/kernels/blocks.cxx"
#include "dii/kernels/begin-inl.h"

// Each of these uses those before it.
#include "dii/kernels/vectors-inl.h"
#include "dii/kernels/placing-inl.h"
#include "dii/kernels/loading-inl.h"

namespace dii::detail::HWY_NAMESPACE
{
// A quicker way to read a cubic spline, for vectors as wide as a block.

#if defined(DII_USE_HIGHWAY) && HWY_TARGET <= HWY_AVX3

/** Where the output is finer than the samples and hardly turned, the cells of a block lie in two rows of two planes.
 * One load then serves all its points, and each picks its values from that. The sums are those of CubicRows, to the
 * bit, since the further terms have a weight of 0. */
class NearRows
{
public:
  HWY_INLINE
  NearRows(const Size & stride, const BlockCells & cells, const std::array<BlockTaps, 3> & taps)
    : m_Stride(stride)
  {
    // The first and the last point span a box of cells. `m_Columns` ends as each point's place in that.
    std::array<std::int32_t, 2> ends{ cells.offset.front(), cells.offset.back() };
    m_Columns = LoadU(Ints(), cells.offset.data());
    for (int axis = 2; axis >= 0; --axis)
    {
      const auto step = static_cast<std::int32_t>(stride[axis]);
      if (step == 0)
      {
        return;
      }
      const auto [low, high] = std::minmax({ ends[0] / step, ends[1] / step });
      if (high - low > (axis > 0 ? 1 : MostColumn))
      {
        return;
      }
      ends = { ends[0] % step, ends[1] % step };
      m_First += Index{ low - 1 } * step;
      m_Columns = Sub(m_Columns, Set(Ints(), low * step));
      if (axis > 0)
      {
        Spread(axis, high > low, taps[axis]);
      }
    }
    m_Serves = AllFalse(Ints(), Or(Lt(m_Columns, Zero(Ints())), Gt(m_Columns, Set(Ints(), MostColumn))));
  }

  /** As ReadQuad with CubicRows. Returns false, and does nothing, if the points lie too far apart. */
  HWY_INLINE bool
  Read(const float * array, BlockTaps & columns) const
  {
    if (!m_Serves)
    {
      return false;
    }
    const auto             pick = [&](int c) { return IndicesFromVec(Floats(), Add(m_Columns, Set(Ints(), c))); };
    const std::array       picks{ pick(0), pick(1), pick(2), pick(3) };
    const std::array<F, 4> zeros{ All(0), All(0), All(0), All(0) };
    std::array<F, 4>       sums = zeros;
    for (int k = 0; k < m_Lines[2]; ++k)
    {
      std::array<F, 4> inPlane = zeros;
      for (int j = 0; j < m_Lines[1]; ++j)
      {
        const F row = LoadU(Floats(), array + m_First + j * m_Stride[1] + k * m_Stride[2]);
        for (int c = 0; c < 4; ++c)
        {
          inPlane[c] = MulAdd(m_Weights[1][j], TableLookupLanes(row, picks[c]), inPlane[c]);
        }
      }
      for (int c = 0; c < 4; ++c)
      {
        sums[c] = MulAdd(m_Weights[2][k], inPlane[c], sums[c]);
      }
    }
    for (int c = 0; c < 4; ++c)
    {
      Put(sums[c], columns[c], 0);
    }
    return true;
  }

private:
  static constexpr int MostColumn = BlockSize - 4;

  /** Lays each point's four weights along an axis over the box's lines, of which there are five if it has two cells. */
  HWY_INLINE void
  Spread(int axis, bool hasTwo, const BlockTaps & taps)
  {
    const auto step = static_cast<std::int32_t>(m_Stride[axis]);
    const auto isSecond = Gt(m_Columns, Set(Ints(), hasTwo ? step - 1 : std::numeric_limits<std::int32_t>::max()));
    m_Columns = Sub(m_Columns, IfThenElseZero(isSecond, Set(Ints(), step)));
    m_Lines[axis] = hasTwo ? 5 : 4;
    for (int line = 0; line < 5; ++line)
    {
      const auto tap = [&](int i) { return i >= 0 && i < 4 ? Get(taps[i], 0) : All(0); };
      m_Weights[axis][line] = IfThenElse(RebindMask(Floats(), isSecond), tap(line - 1), tap(line));
    }
  }

  std::array<std::array<F, 5>, 3> m_Weights; /**< by axis and line */
  Vec<Ints>                       m_Columns;
  const Size &                    m_Stride;
  Index                           m_First = 0;
  std::array<int, 3>              m_Lines{};
  bool                            m_Serves = false;
};

#else

struct NearRows
{
  NearRows(const Size &, const BlockCells &, const std::array<BlockTaps, 3> &) {}

  static bool
  Read(const float *, BlockTaps &)
  {
    return false;
  }
};

#endif

// Kernels that evaluate B-splines.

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

inline bool
Subtract(const BlockValues & shares, float outer, BlockValues & excess)
{
  F largest = All(0);
  for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
  {
    const F difference = Sub(Get(shares, i), Set(Floats(), outer));
    largest = Max(largest, Abs(difference));
    Put(difference, excess, i);
  }
  return !AllFalse(Floats(), Gt(largest, All(0)));
}

inline void
Accumulate(const BlockValues * d, const float * outer, int count, BlockValues * sums)
{
  for (int j = 0; j < count; ++j)
  {
    for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
    {
      Put(Add(Get(sums[j], i), Sub(Get(d[j], i), Set(Floats(), outer[j]))), sums[j], i);
    }
  }
}

inline BlockBits
Valued(const float * samples, const Size & stride, const BlockCells & cells)
{
  const Floats df;
  const Ints   di;
  BlockBits    missing = 0;
  for (std::size_t i = 0; i < BlockSize; i += Lanes(df))
  {
    auto offset = LoadU(di, &cells.offset[i]);
    for (int axis = 0; axis < 3; ++axis)
    {
      offset = Add(offset,
                   IfThenElseZero(RebindMask(di, Ge(Get(cells.t[axis], i), All(0.5))),
                                  Set(di, static_cast<std::int32_t>(stride[axis]))));
    }
    missing |= ToBits(df, IsNaN(GatherIndex(df, samples, offset))) << i;
  }
  return WholeBlock & ~missing;
}

const BlockKernels *
BlockTable()
{
  static const BlockKernels table{ Line,    LocateBlock,  Settle,         Subtract, Accumulate,
                                   Splines, TapsAlongRow, TapsAcrossRows, Valued };
  return &table;
}

const char *
Name()
{
#ifdef DII_USE_HIGHWAY
  return hwy::TargetName(HWY_TARGET);
#else
  return "none (built without Highway, so it is slower)";
#endif
}
} // namespace dii::detail::HWY_NAMESPACE

#include "dii/kernels/end-inl.h"

#if HWY_ONCE
namespace dii::detail
{
DII_CHOOSE_KERNELS(Block)

HWY_EXPORT(Name);

std::string
DescribeKernels()
{
  return HWY_DYNAMIC_DISPATCH(Name)();
}

void
AvoidAvx512()
{
#  ifdef DII_USE_HIGHWAY
  hwy::DisableTargets(HWY_AVX2 - 1); // better targets have lower bits
#  endif
}
} // namespace dii::detail
#endif
