// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_base_widened_h
#define dii_base_widened_h

namespace dii::detail
{
#if defined(__GNUC__) && defined(__x86_64__) && !defined(__AVX2__) && !defined(_WIN32) // MinGW misaligns its stack
template <typename TWork>
__attribute__((target("avx2"), flatten)) void
RunWithAvx2(const TWork & work)
{
  work();
}

#  define DII_CAN_WIDEN
#endif

/** Runs plain loops, compiled for AVX2 as well as for the build's baseline. That fuses and reorders no arithmetic, so
 * the result is the same to the bit. Only what is defined in the caller's file, or in headers, is widened. */
template <typename TWork>
void
Widened(const TWork & work)
{
#ifdef DII_CAN_WIDEN
  if (__builtin_cpu_supports("avx2"))
  {
    RunWithAvx2(work);
    return;
  }
#endif
  work();
}
} // namespace dii::detail

#endif
