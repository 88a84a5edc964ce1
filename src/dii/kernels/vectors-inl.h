// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// The vector types of the kernels, and operations that several share.
// It is included once for each instruction set, so it has no include guard.

namespace dii::detail::HWY_NAMESPACE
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

/** With one end missing, the other. */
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
} // namespace dii::detail::HWY_NAMESPACE
