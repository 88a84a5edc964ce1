// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_solver_h
#define dii_methods_krige_solver_h

#include "dii/methods/krige/uncertainty.h"

namespace dii::detail
{
/** What a solver is to do besides the posterior mean. */
struct SolverTasks
{
  bool keep = false; /**< factors, for later calls */
  bool spots = false;
  bool amplitude = false;
  bool covariances = false;
  bool gaps = false; /**< values and covariances in blocks that have no valid sample */
  /** If set, it leaves out the blocks that do not reach these nodes. */
  std::optional<Bounds> wanted;
};

/** One volume, on its way through a solver. */
struct SolvedVolume
{
  Model             model;
  Array<float>      samples;               /**< at the nodes, and NaN where missing */
  Array<float>      noise;                 /**< its measured deviation there, or nothing */
  NodeCovariances * covariances = nullptr; /**< to be filled, if they are among the tasks */
  /** The result: for each subdomain in turn its spline's coefficient at each node, and then what is taken for noise. */
  Array<float> fields;
};

/** Step 3. Solves each block of the lattice, and blends them. */
class BlockSolver
{
public:
  /** For the hyperparameters of `model`. The lattice must outlive it. */
  static std::unique_ptr<const BlockSolver>
  Make(const BlockLattice & lattice, const Model & model, const SolverTasks & tasks);

  virtual ~BlockSolver() = default;

  /** The subdomains' means in some blocks, which need not be those of the lattice but must be the same in each call. */
  virtual std::vector<double>
  Means(const std::vector<Block> & blocks, const ParallelFor & parallelFor) const = 0;

  /** The volumes share the factor of each block in which they have the same gaps and the same noise, and are solved
   * eight at a time. Each gets the very result that it would get alone. */
  virtual void
  Solve(std::vector<SolvedVolume> & volumes, const ParallelFor & parallelFor, const Progress & progress) const = 0;
};
} // namespace dii::detail

#endif
