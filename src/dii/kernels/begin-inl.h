// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// A file of vector code defines DII_VECTOR_FILE as its own name, and puts its kernels between this header and
// end-inl.h. Highway then compiles that file once for each instruction set, and picks one at run time. Headers with
// include guards must come before this one.

#ifdef DII_USE_HIGHWAY
#  undef HWY_TARGET_INCLUDE
#  define HWY_TARGET_INCLUDE DII_VECTOR_FILE
#  include <hwy/foreach_target.h>

#  include <hwy/cache_control.h>
#  include <hwy/highway.h>
HWY_BEFORE_NAMESPACE();

namespace dii::detail::HWY_NAMESPACE
{
using namespace hwy::HWY_NAMESPACE;
using hwy::Prefetch;
} // namespace dii::detail::HWY_NAMESPACE
#else
#  include "dii/kernels/one_lane.h"
#  define HWY_NAMESPACE one_lane
#  define HWY_INLINE inline
#  define HWY_NOINLINE
#  define HWY_FLATTEN
#endif
