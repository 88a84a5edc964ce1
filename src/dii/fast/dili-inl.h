// The kernel that weighs a step of dili.
// kernels.cxx includes this once for each instruction set, so it has no include guard.

namespace dii::detail::HWY_NAMESPACE
{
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

HWY_INLINE F
Decay(F exponent)
{
  return Exp(Floats(), Max(exponent, All(LeastExponent)));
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
  const F      rounding = All(ShareRounding);
  const F      gamma = All(std::min(settings.gamma, LargestGamma));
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

    // With the same largest subdomain the sigmoids cancel, and the imbalance is at most apart / (a + b).
    // Where that is under a quarter of the tolerance, it is surely within it at the probes too.
    const F    sum = Add(a, b);
    const auto differ = Ne(whichLow, whichHigh);
    const auto linear = Or(Eq(Get(t, i), All(0)), AndNot(differ, Le(Mul(apart, All(4)), Mul(tolerance, sum))));
    if (!AllFalse(df, differ))
    {
      const F    exponentLow = Mul(gamma, Sub(All(0.5), ownLow));
      const F    exponentHigh = Mul(gamma, Sub(All(0.5), ownHigh));
      const bool mayOverflow = settings.gamma > LargestUnshiftedGamma;
      const F    shift = mayOverflow ? Max(Max(exponentLow, exponentHigh), All(0)) : All(0);
      const F    one = mayOverflow ? Decay(Sub(All(0), shift)) : All(1);
      a = IfThenElse(differ, Mul(a, Add(one, Decay(Sub(exponentHigh, shift)))), a);
      b = IfThenElse(differ, Mul(b, Add(one, Decay(Sub(exponentLow, shift)))), b);
    }
    const F rho = Div(b, Max(Add(a, b), All(TinyDivisor)));
    Put(IfThenElse(linear, Get(t, i), rho), weight, i);

    // Rounding reaches the imbalance through both W and the sigmoids. Where it could carry the imbalance
    // across the tolerance, the plain path decides.
    const F    excess = Sub(Abs(NegMulAdd(All(2), rho, All(1))), tolerance);
    const F    doubt = Mul(IfThenElseZero(differ, Min(gamma, All(GammaOfFullDoubt))), rounding);
    const auto unsure = Or(Le(Mul(Sub(Abs(excess), doubt), sum), rounding), Lt(sum, All(LeastTrustedSum)));
    if (!AllFalse(df, AndNot(linear, Or(unsure, Lt(excess, All(0))))))
    {
      bits.unsure |= ToBits(df, AndNot(linear, unsure)) << i;
      bits.balanced |= ToBits(df, AndNot(Or(linear, unsure), Lt(excess, All(0)))) << i;
    }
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
} // namespace dii::detail::HWY_NAMESPACE
