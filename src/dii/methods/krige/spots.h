// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_spots_h
#define dii_methods_krige_spots_h

#include "dii/methods/krige/covariance.h"

namespace dii::detail
{
/** A Gaussian prior takes a small lesion for noise. So a block tests blobs, centred on its samples, against its own
 * covariance K, and keeps the one that K explains least if it stands well out. */
template <typename T>
class SpotFinder
{
public:
  explicit SpotFinder(const BlockGeometry & geometry);

  /** Each of the first `columns` of the strip `alpha` is K^-1 r for some residuals. It takes any spot out of that, and
   * puts the spot's coefficient at each node in the same column of the strip that it returns. That is empty if there is
   * no spot at all. `factor` is that of K. */
  Array<T>
  Take(const Block & block, const PackedFactor<T> & factor, Index columns, Array<T> & alpha) const;

private:
  /** A blob g that may explain one column. Its score is g' alpha over the root of its energy, g' K^-1 g. */
  struct Blob
  {
    double
    Score() const
    {
      return match / std::sqrt(energy);
    }

    Index       column = 0;
    std::size_t width = 0;
    Index       centre = 0;
    double      match = 0;
    double      energy = 1;
  };

  /** For each column and each width, the blobs at which g' alpha has its greatest peaks. */
  std::vector<Blob>
  Candidates(const Block & block, Index columns, const Array<T> & alpha) const;

  /** A strip of up to eight blobs, as the valid samples see them. */
  Array<T>
  Seen(const Block & block, const Blob * blobs, Index count) const;

  const BlockGeometry & m_Geometry;
  std::vector<Mixer<T>> m_Blobs; /**< for each width, as is the next */
  std::vector<Mixer<T>> m_SeenBlobs;
};
} // namespace dii::detail

#endif
