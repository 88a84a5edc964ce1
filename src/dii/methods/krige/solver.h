// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_solver_h
#define dii_methods_krige_solver_h

#include "dii/methods/krige/spots.h"
#include "dii/methods/krige/variances.h"

#include <map>
#include <mutex>

namespace dii::detail
{
/** What a solver is to do besides the posterior mean. */
struct SolverTasks
{
  bool   keep = false; /**< factors, for later volumes */
  bool   spots = false;
  bool   covariances = false;
  bool   gaps = false;  /**< values and covariances in blocks that have no valid sample */
  double spotScore = 4; /**< by how many standard deviations a spot must stand out */
};

/** Step 3. Solves each block of the lattice, and blends them. */
class BlockSolver
{
public:
  /** For the statistics of `model`. The lattice must outlive it. */
  BlockSolver(const BlockLattice & lattice, const Model & model, const SolverTasks & tasks);

  /** The subdomains' means in some blocks, which need not be those of the lattice but must be the same in each call. */
  std::vector<double>
  Means(const std::vector<Block> & blocks, const ParallelFor & parallelFor) const;

  /** For each subdomain in turn its spline's coefficient at each node, and last what is taken for noise there.
   * The samples are given at the nodes, and are NaN where missing. It fills the `covariances`, if they are among its
   * tasks. */
  Array<float>
  Solve(const Model &        model,
        const Array<float> & samples,
        NodeCovariances *    covariances,
        const ParallelFor &  parallelFor,
        const Progress &     progress) const;

private:
  /** All of a block that depends on K alone. */
  struct Factored
  {
    std::vector<float>           packed;
    mutable SpotFinder::Energies energies;
    std::vector<float>           covariances; /**< of its core */
  };

  using Factor = std::shared_ptr<const Factored>;
  /** A block's number, which is below -1 off the lattice, or -1 if it is the same throughout; its brightness, core and
   * constant fractions; and which of its samples are valid. */
  using Key = std::tuple<Index, std::vector<double>, std::vector<std::uint8_t>>;
  struct Workspace;
  struct Volume;

  /** The Cholesky factor of the covariance K of the block's samples. Under even noise it depends on no value, so it can
   * be kept. */
  Factor
  FactorOf(Index number, const Region & core, Workspace & work) const;

  /** From alpha = K^-1 (s - f.means), each field's posterior mean: its covariance with the samples, times alpha. */
  void
  Predict(Workspace & work) const;

  /** Adds one block's fields to the sums, weighted by the window. */
  void
  SolveBlock(const Voxel & place, Volume & volume, Workspace & work) const;

  const BlockLattice &  m_Lattice;
  const BlockGeometry & m_Geometry;
  Prior                 m_Prior;
  /** The factors of nodeToSample for each scale, and then of the smooth noise, as square matrices. */
  std::vector<Separable> m_Mixers;
  SpotFinder             m_Spots;
  SolverTasks            m_Tasks;

  mutable std::mutex            m_Mutex;
  mutable std::map<Key, Factor> m_Factors;
};
} // namespace dii::detail

#endif
