#ifndef dii_methods_dili_fast_paths_h
#define dii_methods_dili_fast_paths_h

#include "dii/domain/domain_cells.h"
#include "dii/fast/tile_path.h"
#include "dii/methods/dili/formulas.h"

namespace dii::detail
{
/** Weighs the steps of blocks of points. Where float cannot decide, it asks the plain formulas. */
struct StepWeigher
{
  const DomainCells & cells;
  const Settings &    settings;
  const Kernels &     kernels = ChooseKernels();

  /** One step for `points`, which have been settled in their cells. `lowHighAt` is d at its two ends and at the
   * points. */
  void
  operator()(const BlockAxes &                          points,
             int                                        axis,
             const BlockValues &                        t,
             const std::array<const BlockValues *, 3> & lowHighAt,
             BlockValues &                              weight) const;
};

/** For any transform: the seven steps of each point's cell. */
std::unique_ptr<TilePath>
MakeGeneralDiliPath(const StepWeigher & weigher, const Transform & toSamples, const ParallelFor & parallelFor);

/** Three 1D passes. The axes must be aligned. */
std::unique_ptr<TilePath>
MakeAlignedDiliPath(const StepWeigher & weigher, const Affine & toSamples);
} // namespace dii::detail

#endif
