// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// How kernels read arrays at scattered points. Each point needs up to four adjacent values from each of several
// rows. A `Rows` object combines the rows. It reads them from a `Source`, which hides how points are spread over lanes.
// It is included once for each instruction set, so it has no include guard.

namespace dii::detail::HWY_NAMESPACE
{
#if defined(DII_USE_HIGHWAY) && HWY_TARGET != HWY_SCALAR && !HWY_HAVE_SCALABLE

/** Each group of four lanes holds the four adjacent values of one point: points VPoint, VPoint + 4 and
 * so on, counted from `first`. Plain loads of those are about twice as fast as gathers. */
template <int VPoint>
struct Source
{
  const std::int32_t * offsets;
  Index                width;
  std::size_t          first;

  template <typename TTag>
  HWY_INLINE Vec<TTag>
             Load(TTag tag, const float * array, std::size_t point) const
  {
    if constexpr (MaxLanes(TTag()) == 4)
    {
      return LoadU(tag, array + offsets[point] * width);
    }
    else
    {
      const Half<TTag> half;
      return Combine(tag, Load(half, array, point + MaxLanes(half)), Load(half, array, point));
    }
  }

  HWY_INLINE F
  Row(const float * array) const
  {
    return Load(Floats(), array, first + VPoint);
  }

  HWY_INLINE F
  Weight(const BlockValues & weights) const
  {
    return Broadcast<VPoint>(Get(weights, first));
  }
};

/** Sets columns[c][i] to value c of the four that `rows` makes for point i. */
template <typename TRows>
HWY_INLINE void
Columns(const float * array, Index width, const BlockCells & cells, const TRows & rows, BlockValues * columns)
{
  const Floats df;
  for (std::size_t i = 0; i < BlockSize; i += Lanes(df))
  {
    const F a = rows(Source<0>{ cells.offset.data(), width, i }, array);
    const F b = rows(Source<1>{ cells.offset.data(), width, i }, array);
    const F c = rows(Source<2>{ cells.offset.data(), width, i }, array);
    const F d = rows(Source<3>{ cells.offset.data(), width, i }, array);
    Put(InterleaveLower(df, InterleaveLower(df, a, c), InterleaveLower(df, b, d)), columns[0], i);
    Put(InterleaveUpper(df, InterleaveLower(df, a, c), InterleaveLower(df, b, d)), columns[1], i);
    Put(InterleaveLower(df, InterleaveUpper(df, a, c), InterleaveUpper(df, b, d)), columns[2], i);
    Put(InterleaveUpper(df, InterleaveUpper(df, a, c), InterleaveUpper(df, b, d)), columns[3], i);
  }
}

#else

/** Where vectors have one lane, or a width unknown when compiling, points are taken one by one. */
struct Source
{
  const std::int32_t * offsets;
  Index                width;
  std::size_t          first;

  HWY_INLINE F
  Row(const float * array) const
  {
    BlockValues values;
    for (std::size_t i = 0; i < Lanes(Floats()); ++i)
    {
      values[i] = array[offsets[first + i] * width];
    }
    return Get(values, 0);
  }

  HWY_INLINE F
  Weight(const BlockValues & weights) const
  {
    return Get(weights, first);
  }
};

template <typename TRows>
HWY_INLINE void
Columns(const float * array, Index width, const BlockCells & cells, const TRows & rows, BlockValues * columns)
{
  for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
  {
    for (int c = 0; c < 4; ++c)
    {
      Put(rows(Source{ cells.offset.data(), width, i }, array + c), columns[c], i);
    }
  }
}

#endif

/** Not inlined: in a loop, the compiler would first work out every address and store it on the stack. */
template <typename TRows>
HWY_NOINLINE void
ReadQuad(const float * array, int width, const BlockCells & cells, const TRows & rows, BlockValues * quad)
{
  Columns(array, width, cells, rows, quad);
}

struct OneRow
{
  template <typename TSource>
  HWY_INLINE F
  operator()(const TSource & source, const float * p) const
  {
    return source.Row(p);
  }
};

struct LinearRows
{
  const BlockCells & cells;
  Index              row;
  Index              plane;

  template <typename TSource>
  HWY_INLINE F
  operator()(const TSource & source, const float * p) const
  {
    const F ty = source.Weight(cells.t[1]);
    return Mix(Mix(source.Row(p), source.Row(p + row), ty),
               Mix(source.Row(p + plane), source.Row(p + plane + row), ty),
               source.Weight(cells.t[2]));
  }
};
} // namespace dii::detail::HWY_NAMESPACE
