// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_block_sampling_h
#define dii_methods_krige_block_sampling_h

// Chooses blocks to learn from, and cuts blocks out of an image.

#include "dii/domain/fractions.h"
#include "dii/methods/krige/covariance.h"
#include "dii/methods/method.h"

namespace dii::detail
{
/** Fills the values of a block from `valueAt(voxel)`, which is NaN where missing. */
template <typename TValueAt>
void
TakeValues(const BlockGeometry & geometry, const Voxel & first, const TValueAt & valueAt, Block & block)
{
  block.values.assign(geometry.padded, 0);
  block.valid.assign(geometry.padded, 0);
  ForEachVoxel({ first, geometry.shape },
               [valueAt, values = block.values.data(), valid = block.valid.data()](Index i, const Voxel & at) {
                 const double value = valueAt(at);
                 valid[i] = std::isfinite(value) ? 1 : 0;
                 values[i] = std::isfinite(value) ? value : 0;
               });
}

/** A block's part of some factors on a grid of `size`, such as the scale of the noise. It is empty if they are. */
inline void
TakeFactors(const BlockGeometry & geometry,
            const Voxel &         first,
            const Array<float> &  factors,
            const Size &          size,
            std::vector<double> & part)
{
  part.assign(factors.empty() ? 0 : geometry.padded, 1.0);
  if (!factors.empty())
  {
    ForEachVoxel({ first, geometry.shape }, [&](Index i, const Voxel & at) { part[i] = factors[Ravel(at, size)]; });
  }
}

/** Fills the fractions of a block from those of a grid of `size`. */
inline void
TakeFractions(const BlockGeometry & geometry,
              const Voxel &         first,
              const Fractions &     fractions,
              const Size &          size,
              Block &               block)
{
  // The last subdomain is what the others leave of 1, so where it is absent it is their rounding.
  constexpr float rounding = 1e-6f;
  block.subdomains.clear();
  block.fractions.resize(fractions.size());
  for (std::size_t j = 0; j < fractions.size(); ++j)
  {
    std::vector<double> & shares = block.fractions[block.subdomains.size()];
    shares.assign(geometry.padded, 0);
    bool isHeld = false;
    ForEachVoxel({ first, geometry.shape },
                 [&isHeld, size, from = fractions[j].data(), to = shares.data()](Index i, const Voxel & at) {
                   const float share = from[Ravel(at, size)];
                   to[i] = share > rounding ? share : 0;
                   isHeld |= share > rounding;
                 });
    if (isHeld)
    {
      block.subdomains.push_back(static_cast<int>(j));
    }
  }
  block.fractions.resize(block.subdomains.size());
}

struct DrawnBlock
{
  std::size_t volume;
  Voxel       first;
};

/** Blocks that hardly overlap, drawn from where the maps vary and samples are valid. They keep `margin` samples
 * from the image's edge if they can. The draw is the same on every machine. */
std::vector<DrawnBlock>
DrawBlocks(const std::vector<TrainingVolume> & volumes,
           const Size &                        size,
           const Size &                        shape,
           const Size &                        margin,
           const ParallelFor &                 parallelFor);
} // namespace dii::detail

#endif
