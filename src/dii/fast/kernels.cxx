// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// Highway compiles this file once for each instruction set, and picks one at run time.

#include "dii/methods/dili/formulas.h"
#include "dii/fast/kernels.h"

#ifdef DII_USE_HIGHWAY
#  undef HWY_TARGET_INCLUDE
#  define HWY_TARGET_INCLUDE "dii/fast/kernels.cxx"
#  include <hwy/foreach_target.h>
#  include <hwy/cache_control.h>
#  include <hwy/highway.h>
HWY_BEFORE_NAMESPACE();
#else
#  include "dii/kernels/one_lane.h"
#  define HWY_NAMESPACE one_lane
#  define HWY_INLINE inline
#  define HWY_NOINLINE
#  define HWY_FLATTEN
#endif

namespace dii::detail::HWY_NAMESPACE
{
#ifdef DII_USE_HIGHWAY
using namespace hwy::HWY_NAMESPACE;
using hwy::Prefetch;
#endif
} // namespace dii::detail::HWY_NAMESPACE

// Each of these uses those before it.
#include "dii/kernels/vectors-inl.h"
#include "dii/kernels/placing-inl.h"
#include "dii/kernels/loading-inl.h"
#include "dii/fast/domain-inl.h"
#include "dii/kernels/spline-inl.h"
#include "dii/fast/dili-inl.h"
#include "dii/fast/corners-inl.h"
#include "dii/fast/dense-inl.h"

namespace dii::detail::HWY_NAMESPACE
{
const Kernels *
Table()
{
  static const Kernels table{ Line,         LocateBlock, Settle,      LookUpBlocks,     Subtract,        Accumulate,
                              FetchEnds,    Step,        Splines,     TapsAlongRow,     TapsAcrossRows,  Weighted,
                              AlongRow,     BetweenRows, MaskMissing, SubtractProducts, SubstitutePanel, SolvePacked,
                              AddModulated, MixLines };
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

bool
AvoidAvx512()
{
  const std::string before = DescribeKernels();
#  ifdef DII_USE_HIGHWAY
  hwy::DisableTargets(HWY_AVX2 - 1); // better targets have lower bits
#  endif
  return DescribeKernels() != before;
}
} // namespace dii::detail
#endif
