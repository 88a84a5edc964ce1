// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/kernels/blocks.h"

#include <limits>

#define DII_VECTOR_FILE "dii/kernels/blocks.cxx"
#include "dii/kernels/begin-inl.h"

// Each of these uses those before it.
#include "dii/kernels/vectors-inl.h"
#include "dii/kernels/placing-inl.h"
#include "dii/kernels/loading-inl.h"
#include "dii/kernels/near_rows-inl.h"
#include "dii/kernels/spline-inl.h"

namespace dii::detail::HWY_NAMESPACE
{
inline bool
Subtract(const BlockValues & shares, float outer, BlockValues & excess)
{
  F largest = All(0);
  for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
  {
    const F difference = Sub(Get(shares, i), Set(Floats(), outer));
    largest = Max(largest, Abs(difference));
    Put(difference, excess, i);
  }
  return !AllFalse(Floats(), Gt(largest, All(0)));
}

inline void
Accumulate(const BlockValues * d, const float * outer, int count, BlockValues * sums)
{
  for (int j = 0; j < count; ++j)
  {
    for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
    {
      Put(Add(Get(sums[j], i), Sub(Get(d[j], i), Set(Floats(), outer[j]))), sums[j], i);
    }
  }
}

inline void
MaskMissing(const float * samples, const Size & stride, const BlockCells & cells, float * out)
{
  const Floats df;
  const Ints   di;
  for (std::size_t i = 0; i < BlockSize; i += Lanes(df))
  {
    auto offset = LoadU(di, &cells.offset[i]);
    for (int axis = 0; axis < 3; ++axis)
    {
      offset = Add(offset,
                   IfThenElseZero(RebindMask(di, Ge(Get(cells.t[axis], i), All(0.5))),
                                  Set(di, static_cast<std::int32_t>(stride[axis]))));
    }
    const F nearest = GatherIndex(df, samples, offset);
    StoreU(IfThenElse(IsNaN(nearest), nearest, LoadU(df, out + i)), df, out + i);
  }
}

const BlockKernels *
BlockTable()
{
  static const BlockKernels table{ Line,    LocateBlock,  Settle,         Subtract,   Accumulate,
                                   Splines, TapsAlongRow, TapsAcrossRows, MaskMissing };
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

#include "dii/kernels/end-inl.h"

#if HWY_ONCE
namespace dii::detail
{
DII_CHOOSE_KERNELS(Block)

HWY_EXPORT(Name);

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
