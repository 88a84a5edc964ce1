// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef test_targets_h
#define test_targets_h

#include "dii/kernels/blocks.h"

#include <gtest/gtest.h>

#ifdef DII_USE_HIGHWAY
#  include <hwy/targets.h>
#endif

namespace dii::detail
{
/** Runs a check on each instruction set that the machine has. */
inline void
ForEachTarget(const std::function<void()> & check)
{
#ifdef DII_USE_HIGHWAY
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
  {
    hwy::SetSupportedTargetsForTest(target);
    hwy::GetChosenTarget().Update(target);
    EXPECT_EQ(DescribeKernels(), hwy::TargetName(target));
    SCOPED_TRACE(DescribeKernels());
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
  hwy::GetChosenTarget().Update(hwy::SupportedTargets());
#else
  check();
#endif
}
} // namespace dii::detail

#endif
