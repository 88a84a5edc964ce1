// Highway compiles this file once for each instruction set, and picks one at run time.

#include "dii/methods/dili/dili.h"
#include "dii/fast/kernels.h"

#ifdef DII_USE_HIGHWAY
#  undef HWY_TARGET_INCLUDE
#  define HWY_TARGET_INCLUDE "dii/fast/kernels.cxx"
#  include <hwy/foreach_target.h>
#  include <hwy/highway.h>
#  include <hwy/contrib/math/math-inl.h>
HWY_BEFORE_NAMESPACE();
#else
#  include "dii/fast/one_lane.h"
#  define HWY_NAMESPACE one_lane
#  define HWY_INLINE inline
#  define HWY_NOINLINE
#endif

namespace dii::detail::HWY_NAMESPACE
{
#ifdef DII_USE_HIGHWAY
using namespace hwy::HWY_NAMESPACE;
#endif

namespace
{
using Floats = CappedTag<float, BlockSize>;
using Doubles = CappedTag<double, BlockSize>;
using Ints = Rebind<std::int32_t, Floats>;
using F = Vec<Floats>;
using D = Vec<Doubles>;

HWY_INLINE F
All(double value)
{
  return Set(Floats(), static_cast<float>(value));
}

HWY_INLINE F
Get(const BlockValues & values, std::size_t i)
{
  return LoadU(Floats(), values.data() + i);
}

HWY_INLINE void
Put(F value, BlockValues & values, std::size_t i)
{
  StoreU(value, Floats(), values.data() + i);
}

template <typename V>
HWY_INLINE V
Mix(V low, V high, V weight)
{
  return MulAdd(weight, Sub(high, low), low);
}

HWY_INLINE F
MixValid(F low, F high, F weight)
{
  return IfThenElse(IsNaN(low), high, IfThenElse(IsNaN(high), low, Mix(low, high, weight)));
}

/** Where t is 0 the upper end is not part of the cell, even if the lower one is missing. */
HWY_INLINE F
MixStep(F low, F high, F weight, F t)
{
  return IfThenElse(Gt(t, All(0)), MixValid(low, high, weight), low);
}

template <typename TTag, typename TMask>
HWY_INLINE BlockBits
ToBits(TTag tag, TMask mask)
{
  std::array<std::uint8_t, 8> bytes{};
  StoreMaskBits(tag, mask, bytes.data());
  return bytes[0] | BlockBits{ bytes[1] } << 8;
}

// Placing points in cells

void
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

/** As the plain Locate. Returns k. */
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

BlockBits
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

void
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

// Reading arrays. Each point needs up to four adjacent values from each of several rows. A `Rows` object
// combines the rows, and is written against a `Source`, which hides how points are spread over lanes.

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

/** The stored subdomains of two voxels, side by side, in whole quads. */
using VoxelPair = std::array<BlockValues, std::size_t{ 2 } * MaximumMaps>;

/** Not inlined: in a loop, the compiler would first work out every address and store it on the stack. */
template <typename TRows>
HWY_NOINLINE void
ReadQuad(const float * values, int kept, const BlockCells & cells, const TRows & rows, BlockValues * quad)
{
  Columns(values, kept, cells, rows, quad);
}

template <typename TRows>
HWY_INLINE void
ReadPair(const float * values, int kept, const BlockCells & cells, const TRows & rows, VoxelPair & pair)
{
  for (int c = 0; c < 2 * kept; c += 4)
  {
    ReadQuad(values + c, kept, cells, rows, &pair[c]);
  }
}

/** Returns whether any point lies between rows of the maps. */
HWY_INLINE bool
PlaceInMaps(const Addressing & addressing, const Affine & toMaps, const BlockAxes & points, BlockCells & cells)
{
  const Doubles dd;
  D             betweenRows = Zero(dd);
  for (std::size_t i = 0; i < BlockSize; i += Lanes(dd))
  {
    const auto mapped = [&](int axis) {
      D sum = Set(dd, toMaps.offset[axis]);
      for (int j = 0; j < 3; ++j)
      {
        sum = MulAdd(Set(dd, toMaps.matrix[axis][j]), LoadU(dd, points[j]->data() + i), sum);
      }
      return sum;
    };
    betweenRows = Add(betweenRows, StoreCells(addressing, mapped(0), mapped(1), mapped(2), i, cells));
  }
  return !AllFalse(dd, Gt(betweenRows, Zero(dd)));
}

void
LookUpBlocks(const Domain & domain, const Affine & toMaps, const BlockAxes * points, int blocks, BlockValues * d)
{
  // All blocks are placed before any is read, so that the processor need not wait for their offsets.
  const Addressing                                addressing{ domain.GetGrid().size, domain.Stride(), 0, {} };
  alignas(64) std::array<BlockCells, StepsInCell> placed;
  std::array<bool, StepsInCell>                   betweenRows{};
  for (int b = 0; b < blocks; ++b)
  {
    betweenRows[b] = PlaceInMaps(addressing, toMaps, points[b], placed[b]);
  }

  const int kept = domain.Count() - 1;
  for (int b = 0; b < blocks; ++b, d += kept + 1)
  {
    const BlockCells &    cells = placed[b];
    alignas(64) VoxelPair pair;
    if (betweenRows[b])
    {
      ReadPair(domain.Values(),
               kept,
               cells,
               LinearRows{ cells, addressing.stride[1] * kept, addressing.stride[2] * kept },
               pair);
    }
    else // as when the output is on the maps' grid
    {
      ReadPair(domain.Values(), kept, cells, OneRow{}, pair);
    }
    for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
    {
      F last = All(1);
      for (int j = 0; j < kept; ++j)
      {
        const F share = Mix(Get(pair[j], i), Get(pair[kept + j], i), Get(cells.t[0], i));
        Put(share, d[j], i);
        last = Sub(last, share);
      }
      Put(last, d[kept], i);
    }
  }
}

void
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

void
FetchEnds(const float * table, int subdomains, const BlockCells & cells, BlockValues * low, BlockValues * high)
{
  const int             kept = subdomains - 1;
  alignas(64) VoxelPair pair;
  ReadPair(table, kept, cells, OneRow{}, pair);
  for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
  {
    for (int end = 0; end < 2; ++end)
    {
      BlockValues * d = end == 0 ? low : high;
      F             last = All(1);
      for (int j = 0; j < kept; ++j)
      {
        Put(Get(pair[end * kept + j], i), d[j], i);
        last = Sub(last, Get(d[j], i));
      }
      Put(last, d[kept], i);
    }
  }
}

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

void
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

// dili

/** Returns W for one end of a step. Sets `which` to the end's largest subdomain, or to -1 for a tie,
 * and `own` to the share of the point that the sigmoid is taken of. */
HWY_INLINE F
CompareEnd(int subdomains, const BlockValues * end, const BlockValues * at, std::size_t i, F & which, F & own)
{
  F largest = Get(end[0], i);
  F second = All(-1);
  F smallest = Get(at[0], i);
  F distance = AbsDiff(largest, smallest);
  F index = All(0);
  which = index;
  own = smallest;
  for (int j = 1; j < subdomains; ++j)
  {
    const F    share = Get(end[j], i);
    const F    here = Get(at[j], i);
    const auto larger = Gt(share, largest);
    index = Add(index, All(1));
    which = IfThenElse(larger, index, which);
    own = IfThenElse(larger, here, own);
    second = Max(second, Min(share, largest));
    largest = Max(share, largest);
    smallest = Min(here, smallest);
    distance = Add(distance, AbsDiff(share, here));
  }
  const auto tied = Le(Sub(largest, second), All(TieTolerance));
  which = IfThenElse(tied, All(-1), which);
  own = IfThenElse(tied, smallest, own);
  return Max(NegMulAdd(distance, Set(Floats(), 1.0f / static_cast<float>(subdomains)), All(1)), All(0));
}

HWY_INLINE F
Decay(F exponent)
{
  return Exp(Floats(), Max(exponent, All(-60))); // no smaller, since denormal numbers are slow
}

template <int VSubdomains>
HWY_INLINE StepBits
StepFor(const Settings &    settings,
        int                 given,
        const BlockValues * low,
        const BlockValues * high,
        const BlockValues * at,
        const BlockValues & t,
        BlockValues &       weight)
{
  const Floats df;
  const int    subdomains = VSubdomains > 0 ? VSubdomains : given;
  const F      rounding = All(4e-7); // a bound on the error of d in float
  const F      gamma = All(std::min(settings.gamma, 1e30));
  const F      tolerance = All(settings.tolerance);
  StepBits     bits;
  for (std::size_t i = 0; i < BlockSize; i += Lanes(df))
  {
    F whichLow = All(0);
    F whichHigh = whichLow;
    F ownLow = whichLow;
    F ownHigh = whichLow;
    F a = CompareEnd(subdomains, low, at, i, whichLow, ownLow);
    F b = CompareEnd(subdomains, high, at, i, whichHigh, ownHigh);
    F apart = All(0);
    if (settings.adaptation == Adaptation::Maximal)
    {
      for (int j = 0; j < subdomains; ++j)
      {
        apart = Max(apart, AbsDiff(Get(low[j], i), Get(high[j], i)));
      }
    }
    else
    {
      a = b = All(1);
    }

    // With the same largest subdomain the sigmoids cancel, and |D| is at most apart / (a + b).
    const F    sum = Add(a, b);
    const auto differ = Ne(whichLow, whichHigh);
    const auto hat = Or(Eq(Get(t, i), All(0)), AndNot(differ, Le(Mul(apart, All(4)), Mul(tolerance, sum))));
    if (!AllFalse(df, differ))
    {
      const F    exponentLow = Mul(gamma, Sub(All(0.5), ownLow));
      const F    exponentHigh = Mul(gamma, Sub(All(0.5), ownHigh));
      const bool mayOverflow = settings.gamma > 100;
      const F    shift = mayOverflow ? Max(Max(exponentLow, exponentHigh), All(0)) : All(0);
      const F    one = mayOverflow ? Decay(Sub(All(0), shift)) : All(1);
      a = IfThenElse(differ, Mul(a, Add(one, Decay(Sub(exponentHigh, shift)))), a);
      b = IfThenElse(differ, Mul(b, Add(one, Decay(Sub(exponentLow, shift)))), b);
    }
    const F rho = Div(b, Max(Add(a, b), All(1e-35)));
    Put(IfThenElse(hat, Get(t, i), rho), weight, i);

    // Is |D| within the tolerance, give or take what rounding does through W and the sigmoids? And
    // where both W are tiny, their ratio in float is not to be trusted.
    const F    excess = Sub(Abs(NegMulAdd(All(2), rho, All(1))), tolerance);
    const F    doubt = Mul(IfThenElseZero(differ, Min(gamma, All(1e5))), rounding);
    const auto unsure = Or(Le(Mul(Sub(Abs(excess), doubt), sum), rounding), Lt(sum, All(0.02)));
    bits.unsure |= ToBits(df, AndNot(hat, unsure)) << i;
    bits.level |= ToBits(df, AndNot(Or(hat, unsure), Lt(excess, All(0)))) << i;
  }
  return bits;
}

StepBits
Step(const Settings &    settings,
     int                 subdomains,
     const BlockValues * low,
     const BlockValues * high,
     const BlockValues * at,
     const BlockValues & t,
     BlockValues &       weight)
{
  switch (subdomains) // the loops over the usual numbers are unrolled
  {
    case 3:
      return StepFor<3>(settings, subdomains, low, high, at, t, weight);
    case 4:
      return StepFor<4>(settings, subdomains, low, high, at, t, weight);
    default:
      return StepFor<0>(settings, subdomains, low, high, at, t, weight);
  }
}

HWY_INLINE F
StepAlongRow(const float * row, const BlockCells & cells, const BlockValues & weight, std::size_t i)
{
  const auto offset = LoadU(Ints(), &cells.offset[i]);
  return MixStep(
    GatherIndex(Floats(), row, offset), GatherIndex(Floats(), row + 1, offset), Get(weight, i), Get(cells.t[0], i));
}

void
Weighted(const float * array, const Size & stride, const BlockCells & cells, const BlockValues * weights, float * out)
{
  for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
  {
    const auto inPlane = [&](int end) {
      const float * plane = array + end * stride[2];
      return MixStep(StepAlongRow(plane, cells, weights[3 + 2 * end], i),
                     StepAlongRow(plane + stride[1], cells, weights[4 + 2 * end], i),
                     Get(weights[1 + end], i),
                     Get(cells.t[1], i));
    };
    StoreU(MixStep(inPlane(0), inPlane(1), Get(weights[0], i), Get(cells.t[2], i)), Floats(), out + i);
  }
}

void
AlongRow(const float * row, const BlockCells * cells, const BlockValues * weights, Index blocks, float * out)
{
  for (Index b = 0; b < blocks; ++b, out += BlockSize)
  {
    for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
    {
      StoreU(StepAlongRow(row, cells[b], weights[b], i), Floats(), out + i);
    }
  }
}

void
BetweenRows(const float * low, const float * high, const BlockValues * weights, Index blocks, float * out)
{
  const Floats df;
  for (Index b = 0; b < blocks; ++b, low += BlockSize, high += BlockSize, out += BlockSize)
  {
    for (std::size_t i = 0; i < BlockSize; i += Lanes(df))
    {
      StoreU(MixValid(LoadU(df, low + i), LoadU(df, high + i), Get(weights[b], i)), df, out + i);
    }
  }
}

void
MaskMissing(const float * samples, const Size & stride, const BlockCells & cells, float * out)
{
  const Floats df;
  const Ints   di;
  for (std::size_t i = 0; i < BlockSize; i += Lanes(df))
  {
    auto offset = LoadU(di, &cells.offset[i]);
    for (int axis = 0; axis < 3; ++axis)
    {
      offset = Add(offset,
                   IfThenElseZero(RebindMask(di, Ge(Get(cells.t[axis], i), All(0.5))),
                                  Set(di, static_cast<std::int32_t>(stride[axis]))));
    }
    const F nearest = GatherIndex(df, samples, offset);
    StoreU(IfThenElse(IsNaN(nearest), nearest, LoadU(df, out + i)), df, out + i);
  }
}
} // namespace

const Kernels *
Table()
{
  static const Kernels table{ Line, LocateBlock, Settle,   LookUpBlocks, Accumulate,  FetchEnds,
                              Step, Spline,      Weighted, AlongRow,     BetweenRows, MaskMissing };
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

#ifdef DII_USE_HIGHWAY
HWY_AFTER_NAMESPACE();
#else
#  define HWY_ONCE 1
#  define HWY_EXPORT(function) using one_lane::function
#  define HWY_DYNAMIC_DISPATCH(function) function
#endif

#if HWY_ONCE
namespace dii::detail
{
HWY_EXPORT(Table);
HWY_EXPORT(Name);

const Kernels &
ChooseKernels()
{
  return *HWY_DYNAMIC_DISPATCH(Table)();
}

std::string
DescribeKernels()
{
  return HWY_DYNAMIC_DISPATCH(Name)();
}
} // namespace dii::detail
#endif
