// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/dili/kernels.h"

#include "dii/methods/dili/formulas.h"

#define DII_VECTOR_FILE "dii/methods/dili/kernels.cxx"
#include "dii/kernels/begin-inl.h"

// Each of these uses those before it.
#include "dii/kernels/vectors-inl.h"
#include "dii/methods/dili/steps-inl.h"
#include "dii/methods/dili/corners-inl.h"

namespace dii::detail::HWY_NAMESPACE
{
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
