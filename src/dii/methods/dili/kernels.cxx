// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/dili/kernels.h"

#include "dii/methods/dili/formulas.h"

#define DII_VECTOR_FILE "dii/methods/dili/kernels.cxx"
#include "dii/kernels/begin-inl.h"

// Each of these uses those before it.
#include "dii/kernels/vectors-inl.h"

namespace dii::detail::HWY_NAMESPACE
{
// The kernel that weighs a step of dili.

/** d is a few roundings away from exact in float, each of 6e-8 at most. */
constexpr double ShareRounding = 4e-7;
/** Where the two W sum to less, that rounding moves their ratio by over 2e-5, which is more than the two paths
 * may differ by. */
constexpr double LeastTrustedSum = 0.02;
/** The doubt that a sigmoid adds is gamma times the rounding. It is held at 0.04, since a steeper sigmoid is 0
 * or 1 nearly everywhere and would otherwise send every step to the plain path. */
constexpr double GammaOfFullDoubt = 1e5;
/** Exponents reach gamma / 2, and float overflows at exp(88). Above this gamma they are shifted down first. */
constexpr double LargestUnshiftedGamma = 100;
/** Any larger gamma gives the same steps, and might not fit in a float. */
constexpr double LargestGamma = 1e30;
/** exp(-60) is negligible, yet leaves products clear of denormal numbers, which are slow. */
constexpr double LeastExponent = -60;
/** Keeps 0 / 0 from giving NaN. Such points are left to the plain path. */
constexpr double TinyDivisor = 1e-35;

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

/** exp, to 2e-7. Highway's takes twice as long over a range and a last bit that are not needed here. */
HWY_INLINE F
Decay(F exponent)
{
  const F x = Max(exponent, All(LeastExponent));
#ifdef DII_USE_HIGHWAY
  constexpr double ln2 = 0.6931471805599453;
  const auto       n = NearestInt(Mul(x, All(1 / ln2)));
  const F          r = NegMulAdd(ConvertTo(Floats(), n), All(ln2), x);
  const F          square = Mul(r, r);
  const F          tail = MulAdd(square, All(1.0 / 720), MulAdd(r, All(1.0 / 120), All(1.0 / 24)));
  const F          series = MulAdd(square, MulAdd(square, tail, MulAdd(r, All(1.0 / 6), All(0.5))), Add(r, All(1)));
  return Mul(series, BitCast(Floats(), ShiftLeft<23>(Add(n, Set(Ints(), 127))))); // times 2^n
#else
  return std::exp(x);
#endif
}

/** What the stages of a step hand on. Each is a long chain of operations, and the processor can overlap those of a
 * block's vectors only if one stage is done for all of them before the next. */
struct Comparison
{
  std::array<BlockValues, 2> xi; /**< of the two ends, in proportion */
  std::array<BlockValues, 2> own;
  BlockValues                sum;    /**< of the two W */
  BlockValues                gamma;  /**< 0 where the sigmoids cancel */
  BlockValues                linear; /**< 1 where the weight is surely t, else 0 */
};

/** Leaves W in `xi`. Returns whether any point needs the sigmoids. */
HWY_INLINE bool
CompareEnds(const Settings &    settings,
            int                 subdomains,
            const BlockValues * low,
            const BlockValues * high,
            const BlockValues * at,
            const BlockValues & t,
            std::size_t         count,
            Comparison &        found)
{
  F largestGamma = All(0);
  for (std::size_t i = 0; i < count; i += Lanes(Floats()))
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

    // With the same largest subdomain the sigmoids cancel, and the imbalance is at most apart / (a + b).
    // Where that is under a quarter of the tolerance, it is surely within it at the probes too.
    const F    sum = Add(a, b);
    const auto differ = Ne(whichLow, whichHigh);
    const auto alike = AndNot(differ, Le(Mul(apart, All(4)), Mul(All(settings.tolerance), sum)));
    const F    gamma = IfThenElseZero(differ, All(std::min(settings.gamma, LargestGamma)));
    Put(a, found.xi[0], i);
    Put(b, found.xi[1], i);
    Put(ownLow, found.own[0], i);
    Put(ownHigh, found.own[1], i);
    Put(sum, found.sum, i);
    Put(gamma, found.gamma, i);
    Put(IfThenElseZero(Or(Eq(Get(t, i), All(0)), alike), All(1)), found.linear, i);
    largestGamma = Max(largestGamma, gamma);
  }
  return !AllFalse(Floats(), Gt(largestGamma, All(0)));
}

/** Rather than divide each W by its sigmoid's denominator, this multiplies it by the other's. */
HWY_INLINE void
ApplySigmoids(bool mayOverflow, std::size_t count, Comparison & found)
{
  for (std::size_t i = 0; i < count; i += Lanes(Floats()))
  {
    const F exponentLow = Mul(Get(found.gamma, i), Sub(All(0.5), Get(found.own[0], i)));
    const F exponentHigh = Mul(Get(found.gamma, i), Sub(All(0.5), Get(found.own[1], i)));
    const F shift = mayOverflow ? Max(Max(exponentLow, exponentHigh), All(0)) : All(0);
    const F one = mayOverflow ? Decay(Sub(All(0), shift)) : All(1);
    Put(Mul(Get(found.xi[0], i), Add(one, Decay(Sub(exponentHigh, shift)))), found.xi[0], i);
    Put(Mul(Get(found.xi[1], i), Add(one, Decay(Sub(exponentLow, shift)))), found.xi[1], i);
  }
}

HWY_INLINE StepBits
Decide(const Comparison & found, F tolerance, const BlockValues & t, std::size_t count, BlockValues & weight)
{
  const Floats df;
  StepBits     bits;
  for (std::size_t i = 0; i < count; i += Lanes(df))
  {
    const auto linear = Gt(Get(found.linear, i), All(0));
    const F    rho = Div(Get(found.xi[1], i), Max(Add(Get(found.xi[0], i), Get(found.xi[1], i)), All(TinyDivisor)));
    Put(IfThenElse(linear, Get(t, i), rho), weight, i);

    // Rounding reaches the imbalance through both W and the sigmoids. Where it could carry the imbalance
    // across the tolerance, the plain path decides.
    const F    sum = Get(found.sum, i);
    const F    excess = Sub(Abs(NegMulAdd(All(2), rho, All(1))), tolerance);
    const F    doubt = Mul(Min(Get(found.gamma, i), All(GammaOfFullDoubt)), All(ShareRounding));
    const auto unsure = Or(Le(Mul(Sub(Abs(excess), doubt), sum), All(ShareRounding)), Lt(sum, All(LeastTrustedSum)));
    bits.unsure |= ToBits(df, AndNot(linear, unsure)) << i;
    bits.balanced |= ToBits(df, AndNot(Or(linear, unsure), Lt(excess, All(0)))) << i;
  }
  return bits;
}

inline StepBits
Step(const Settings &    settings,
     int                 subdomains,
     const BlockValues * low,
     const BlockValues * high,
     const BlockValues * at,
     const BlockValues & t,
     BlockValues &       weight,
     std::size_t         count)
{
  alignas(64) Comparison found; // NOLINT(cppcoreguidelines-pro-type-member-init)
  // The loops over the usual numbers of subdomains are unrolled.
  if (subdomains == 3   ? CompareEnds(settings, 3, low, high, at, t, count, found)
      : subdomains == 4 ? CompareEnds(settings, 4, low, high, at, t, count, found)
                        : CompareEnds(settings, subdomains, low, high, at, t, count, found))
  {
    ApplySigmoids(settings.gamma > LargestUnshiftedGamma, count, found);
  }
  return Decide(found, All(settings.tolerance), t, count, weight);
}

// Kernels that mix the corners of cells by given weights.

HWY_INLINE F
StepAlongRow(const float * row, const BlockCells & cells, const BlockValues & weight, std::size_t i)
{
  const auto offset = LoadU(Ints(), &cells.offset[i]);
  return MixStep(
    GatherIndex(Floats(), row, offset), GatherIndex(Floats(), row + 1, offset), Get(weight, i), Get(cells.t[0], i));
}

inline void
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

inline void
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

inline void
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

const DiliKernels *
DiliTable()
{
  static const DiliKernels table{ ChooseDomainKernels(), Step, Weighted, AlongRow, BetweenRows };
  return &table;
}
} // namespace dii::detail::HWY_NAMESPACE

#include "dii/kernels/end-inl.h"

#if HWY_ONCE
namespace dii::detail
{
DII_CHOOSE_KERNELS(Dili)
} // namespace dii::detail
#endif
