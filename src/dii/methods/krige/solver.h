// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_solver_h
#define dii_methods_krige_solver_h

#include "dii/methods/krige/lattice.h"

#include <map>
#include <mutex>

namespace dii::detail
{
/** Step 3. Solves each block of the lattice, and blends them. */
class BlockSolver
{
public:
  /** For the statistics of `model`. With `keep`, factors are kept for later volumes. The lattice must outlive it. */
  BlockSolver(const BlockLattice & lattice, const Model & model, bool keep);

  /** The subdomains' means in some blocks, which need not be those of the lattice but must be the same in each call. */
  std::vector<double>
  Means(const std::vector<Block> & blocks, const ParallelFor & parallelFor) const;

  /** For each subdomain in turn its spline's coefficient at each node, and last what is taken for noise there.
   * The samples are given at the nodes, and are NaN where missing. */
  Array<float>
  Solve(const Model &        model,
        const Array<float> & samples,
        const ParallelFor &  parallelFor,
        const Progress &     progress) const;

private:
  using Factor = std::shared_ptr<const std::vector<float>>;
  /** A block's number, which is below -1 off the lattice, or -1 if it is the same throughout; its brightness and
   * constant fractions; and which of its samples are valid. */
  using Key = std::tuple<Index, std::vector<double>, std::vector<std::uint8_t>>;
  struct Workspace;

  /** The Cholesky factor of the covariance K of the block's samples. Under even noise it depends on no value, so it can
   * be kept. */
  Factor
  FactorOf(Index number, Workspace & work) const;

  /** From alpha = K^-1 (s - f.means), each field's posterior mean: its covariance with the samples, times alpha. */
  void
  Predict(Workspace & work) const;

  /** Adds one block's fields to the sums, weighted by the window. */
  void
  SolveBlock(Index                number,
             const Voxel &        first,
             const Model &        model,
             const Array<float> & samples,
             const Array<float> & brightness,
             Workspace &          work,
             Array<float> &       sums) const;

  const BlockLattice &  m_Lattice;
  const BlockGeometry & m_Geometry;
  Prior                 m_Prior;
  /** The factors of nodeToSample for each scale, and then of the smooth noise, as square matrices. */
  std::vector<Separable> m_Mixers;
  bool                   m_Keep;

  mutable std::mutex            m_Mutex;
  mutable std::map<Key, Factor> m_Factors;
};
} // namespace dii::detail

#endif
