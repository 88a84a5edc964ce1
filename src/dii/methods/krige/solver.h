// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_solver_h
#define dii_methods_krige_solver_h

#include "dii/methods/krige/blocks.h"

#include <map>
#include <mutex>

namespace dii::detail
{
/** Step 3. Solves a half-overlapping lattice of blocks, and blends them. It works on the samples and a rim of one node,
 * which splines reach and which is predicted as a missing sample is. */
class BlockSolver
{
public:
  /** With `keep`, factors are kept for later volumes. */
  BlockSolver(const Grid &         samples,
              const PlacedDomain & domain,
              Sampling             sampling,
              Model                model,
              bool                 keep,
              const ParallelFor &  parallelFor);

  /** The nodes, in indices of the samples. */
  const Region &
  Nodes() const
  {
    return m_Nodes;
  }

  /** For each subdomain in turn its spline's coefficient at each node, and last what is taken for noise there.
   * The samples are given at the nodes, and are NaN where missing. */
  Array<float>
  Solve(const Array<float> & samples, const ParallelFor & parallelFor, const Progress & progress) const;

private:
  using Factor = std::shared_ptr<const std::vector<float>>;
  /** A block's number, or -1 if it is the same throughout; its brightness and constant fractions; and which of its
   * samples are valid. */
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
             const Array<float> & samples,
             const Array<float> & brightness,
             Workspace &          work,
             Array<float> &       sums) const;

  Model                             m_Model;
  BlockGeometry                     m_Geometry;
  Prior                             m_Prior;
  Region                            m_Nodes;
  Fractions                         m_Fractions;
  std::array<std::vector<Index>, 3> m_Starts;
  std::vector<double>               m_Window;
  /** The factors of nodeToSample for each scale, and then of the smooth noise, as square matrices. */
  std::vector<Separable> m_Mixers;
  bool                   m_Keep;

  mutable std::mutex            m_Mutex;
  mutable std::map<Key, Factor> m_Factors;
};

/** From one block of the lattice to the next. */
Size
LatticeStep(const Size & shape);
} // namespace dii::detail

#endif
