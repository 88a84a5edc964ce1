// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_kernels_one_lane_h
#define dii_kernels_one_lane_h

// The few operations of Highway that the kernels use, on vectors of one lane, for builds without it.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace dii::detail::one_lane
{
template <typename TLane, std::size_t = 0>
struct CappedTag
{
  using T = TLane;
};

template <typename T, typename>
using Rebind = CappedTag<T>;

template <typename D>
using Vec = typename D::T;

// clang-format off
template <class D> constexpr std::size_t Lanes(D) { return 1; }
template <class D> Vec<D> Zero(D) { return 0; }
template <class D> Vec<D> Set(D, Vec<D> value) { return value; }
template <class D> Vec<D> Iota(D, Vec<D> first) { return first; }
template <class D> Vec<D> LoadU(D, const Vec<D> * from) { return *from; }
template <class D> void StoreU(Vec<D> v, D, Vec<D> * to) { *to = v; }
template <class D> Vec<D> GatherIndex(D, const Vec<D> * base, std::int32_t index) { return base[index]; }
template <class D> Vec<D> DemoteTo(D, double v) { return static_cast<Vec<D>>(v); }
template <class D> Vec<D> SumOfLanes(D, Vec<D> v) { return v; }
template <class V> V GetLane(V v) { return v; }
template <class D> bool AllFalse(D, bool mask) { return !mask; }
template <class D> bool RebindMask(D, bool mask) { return mask; }
template <class D> void StoreMaskBits(D, bool mask, std::uint8_t * bits) { *bits = mask ? 1 : 0; }
template <class V> V Add(V a, V b) { return a + b; }
template <class V> V Sub(V a, V b) { return a - b; }
template <class V> V Mul(V a, V b) { return a * b; }
template <class V> V Div(V a, V b) { return a / b; }
template <class V> V MulAdd(V a, V b, V c) { return a * b + c; }
template <class V> V NegMulAdd(V a, V b, V c) { return c - a * b; }
template <class V> V Min(V a, V b) { return std::min(a, b); }
template <class V> V Max(V a, V b) { return std::max(a, b); }
template <class V> V Abs(V v) { return std::abs(v); }
template <class V> V AbsDiff(V a, V b) { return std::abs(a - b); }
template <class V> V Floor(V v) { return std::floor(v); }
template <class V> V IfThenElse(bool mask, V yes, V no) { return mask ? yes : no; }
template <class V> V IfThenElseZero(bool mask, V yes) { return mask ? yes : 0; }
template <class V> bool Eq(V a, V b) { return a == b; }
template <class V> bool Ne(V a, V b) { return a != b; }
template <class V> bool Lt(V a, V b) { return a < b; }
template <class V> bool Le(V a, V b) { return a <= b; }
template <class V> bool Gt(V a, V b) { return a > b; }
template <class V> bool Ge(V a, V b) { return a >= b; }
template <class V> bool IsNaN(V v) { return std::isnan(v); }
inline void Prefetch(const float *) {}
inline bool And(bool a, bool b) { return a && b; }
inline bool Or(bool a, bool b) { return a || b; }
inline bool Not(bool a) { return !a; }
inline bool AndNot(bool without, bool a) { return !without && a; }

// clang-format on
} // namespace dii::detail::one_lane

#endif
