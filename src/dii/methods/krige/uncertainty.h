// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_uncertainty_h
#define dii_methods_krige_uncertainty_h

// How far the result may be from the truth, if the maps and their position are right.

#include "dii/domain/look_up.h"
#include "dii/image/padding.h"
#include "dii/kernels/cholesky.h"
#include "dii/methods/krige/lattice.h"

namespace dii::detail
{
/** The squared leave-one-out residuals are blurred by a Gaussian whose sigma is a quarter of this. */
constexpr Index ResidualReach = 4;

/** For each node of a block's `core` in turn: the diagonal of K^-1 there, and then the posterior covariance of the
 * coefficients of each pair of the block's subdomains. `factor` is that of K. */
template <typename T>
std::vector<float>
CoreCovariances(const Prior & prior, const Block & block, const SquareMatrix<T> & factor, const Box & core);

/** The posterior covariances of the subdomains' coefficients at each node. Unlike the means they
 * are not blended, which would cost eight times as much: each node takes those of the block in whose core it lies. */
class NodeCovariances
{
public:
  /** Noise that is put back into the result adds to its error. */
  NodeCovariances(const Box & nodes, int subdomains, bool withNoise);

  /** Takes what CoreCovariances gave for the block that starts at the node `first`, with its alpha = K^-1 r. */
  void
  Store(const Prior &               prior,
        const Block &               block,
        const Voxel &               first,
        const Box &                 core,
        const std::vector<float> &  covariances,
        const std::vector<double> & alpha);

  /** Call once all blocks are stored. It widens the covariances where left-out samples are predicted worse than the
   * model expects, and narrows them where better. */
  void
  Finish(double deviation, const ParallelFor & parallelFor);

  /** Of the sum of d_j c_j in the image's units, at `points` that `toBins` takes to continuous indices of the bins. */
  BlockValues
  Deviations(const Affine & toBins, const BlockPoints & points, const BlockShares & d) const;

private:
  Box                       m_Nodes;
  Padding                   m_Padding; /**< of the nodes */
  int                       m_Subdomains;
  bool                      m_WithNoise;
  std::vector<Array<float>> m_Values; /**< a padded array for each pair */
  Array<float>              m_LeaveOneOutResiduals;
  double                    m_Deviation = 1; /**< that scales the samples */
  const BlockKernels &      m_Kernels = ChooseBlockKernels();
};
} // namespace dii::detail

#endif
