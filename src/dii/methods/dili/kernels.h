// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_dili_kernels_h
#define dii_methods_dili_kernels_h

// The vector arithmetic of dili's fast path.

#include "dii/domain/look_up.h"

namespace dii::detail
{
constexpr int StepsInCell = 7;
static_assert(StepsInCell <= MostBlocksLookedUp);

/** Of the points whose step has differing ends, those that may need the linear weight instead of rho. */
struct StepBits
{
  BlockBits balanced = 0; /**< The imbalance is within the tolerance. */
  BlockBits unsure = 0;   /**< The imbalance is too near the tolerance for float to decide. */
};

struct DiliKernels : DomainKernels
{
  /** One dili step, short of probing: `weight` is t where the ends are alike, and otherwise rho. Points from `count` on
   * may be left out. */
  StepBits (*step)(const Settings &    settings,
                   int                 subdomains,
                   const BlockValues * low,
                   const BlockValues * high,
                   const BlockValues * at,
                   const BlockValues & t,
                   BlockValues &       weight,
                   std::size_t         count);

  /** The seven steps of a cell; weights[n - 1] is for step n of StepWeights. */
  void (*weighted)(const float *       array,
                   const Size &        stride,
                   const BlockCells &  cells,
                   const BlockValues * weights,
                   float *             out);

  /** One step along axis 0, for `blocks` blocks. */
  void (*alongRow)(const float * row, const BlockCells * cells, const BlockValues * weights, Index blocks, float * out);

  /** One step from one row to another. */
  void (*betweenRows)(const float * low, const float * high, const BlockValues * weights, Index blocks, float * out);
};

const DiliKernels &
ChooseDiliKernels();
} // namespace dii::detail

#endif
