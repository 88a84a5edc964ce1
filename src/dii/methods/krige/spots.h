// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_spots_h
#define dii_methods_krige_spots_h

#include "dii/methods/krige/covariance.h"

#include <atomic>

namespace dii::detail
{
/** The sigmas of the blobs, in mean voxel sizes. */
constexpr std::array<double, 3> SpotWidths{ 0.8, 1.4, 2.2 };

/** A Gaussian prior takes a small lesion for noise. So a block tests blobs, centred on its samples, against its own
 * covariance K, and keeps the one that K explains least if it stands well out. */
class SpotFinder
{
public:
  /** g' K^-1 g for each blob g as the samples see it, or 0 until it is first needed. It is kept with the factor of K.
   */
  using Energies = std::vector<std::atomic<float>>;

  SpotFinder(const BlockGeometry & geometry, double leastScore);

  /** Takes the spot, if there is one, out of alpha = K^-1 r, and returns its coefficient at each node. Else the result
   * is empty. `factor` is that of K, packed. */
  std::vector<double>
  Take(const Block & block, const std::vector<float> & factor, Energies & energies, std::vector<double> & alpha) const;

private:
  /** A blob's value at each sample of the block, from the matrices of its width. */
  std::vector<double>
  Blob(const Separable & matrices, Index centre) const;

  /** The valid samples at which `sums` is largest in size, of those at which it has a peak. */
  std::vector<Index>
  Peaks(const Block & block, const Array<double> & sums) const;

  const BlockGeometry &                    m_Geometry;
  double                                   m_LeastScore;
  std::array<Separable, SpotWidths.size()> m_Blobs;
  std::array<Separable, SpotWidths.size()> m_SeenBlobs;
};
} // namespace dii::detail

#endif
