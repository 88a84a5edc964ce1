// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// Ends what begin-inl.h began. After it, code under HWY_ONCE is compiled only once.

#ifdef DII_USE_HIGHWAY
HWY_AFTER_NAMESPACE();
#else
#  define HWY_ONCE 1
#  define HWY_EXPORT(function) using one_lane::function
#  define HWY_DYNAMIC_DISPATCH(function) function
#endif

/** Defines Choose...Kernels, which returns the ...Table of the best instruction set that this processor has. */
#define DII_CHOOSE_KERNELS(kind)                                                                                       \
  HWY_EXPORT(kind##Table);                                                                                             \
  const kind##Kernels & Choose##kind##Kernels()                                                                        \
  {                                                                                                                    \
    return *HWY_DYNAMIC_DISPATCH(kind##Table)();                                                                       \
  }
