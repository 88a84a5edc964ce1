// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_dili_fast_paths_h
#define dii_methods_dili_fast_paths_h

#include "dii/domain/domain_cells.h"
#include "dii/methods/dili/formulas.h"
#include "dii/methods/dili/kernels.h"
#include "dii/tiles/tile_path.h"

namespace dii::detail
{
/** What the steps of an image are weighed with. */
struct StepContext
{
  const DomainCells & cells;
  const Settings &    settings;
  const DiliKernels & kernels = ChooseDiliKernels();
};

/** Weighs the steps of blocks of points. Where float cannot decide, it asks the plain formulas. */
class StepWeigher
{
public:
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the first probe fills the blocks
  explicit StepWeigher(const StepContext & context)
    : m_Context(context)
  {}

  /** One step for `points`, which have been settled in their cells. `lowHighAt` is d at its two ends and at the
   * points. `weight` may be written until Finish. */
  void
  Weigh(const BlockAxes &                          points,
        int                                        axis,
        const BlockValues &                        t,
        const std::array<const BlockValues *, 3> & lowHighAt,
        BlockValues &                              weight);

  /** Decides the steps that are still waiting. */
  void
  Finish();

private:
  struct Step
  {
    Point    point;
    int      axis;
    Position position;
    float *  weight;
  };

  void
  AskFormulas(const Step & step) const;

  /** Its ends are in lane `lane` of `low` and `high`. */
  void
  Postpone(const Step & step, const BlockValues * low, const BlockValues * high, int lane);

  // A balanced step needs a probe to each side. A block seldom has more than one, so they wait until they fill a
  // block of their own. Step s has lanes 2s and 2s + 1.
  alignas(64) BlockPoints m_Probes;
  alignas(64) BlockShares m_Low;
  alignas(64) BlockShares m_High;
  std::array<Step, BlockSize / 2> m_Waiting;
  int                             m_Count = 0;
  const StepContext &             m_Context;
};

/** All the steps of one point, side by side in one block. */
StepWeights
WeighPoint(const StepContext & context, const Cell & cell);

/** For any transform: the seven steps of each point's cell. */
std::unique_ptr<TilePath>
MakeGeneralDiliPath(const StepContext & context, const Transform & toSamples, const ParallelFor & parallelFor);

/** Three 1D passes. The axes must be aligned. */
std::unique_ptr<TilePath>
MakeAlignedDiliPath(const StepContext & context, const Affine & toSamples);
} // namespace dii::detail

#endif
