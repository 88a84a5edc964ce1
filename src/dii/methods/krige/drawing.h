// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_drawing_h
#define dii_methods_krige_drawing_h

#include "dii/methods/evidence.h"

namespace dii::detail
{
struct DrawnBlock
{
  std::size_t volume;
  Voxel       first;
};

/** Blocks that hardly overlap, drawn from where the maps vary and samples are valid. They keep `margin` samples
 * from the image's edge if they can. The draw is the same on every machine. */
std::vector<DrawnBlock>
DrawBlocks(const std::vector<TrainingVolume> & volumes,
           const Size &                       size,
           const Size &                       shape,
           const Size &                       margin,
           const ParallelFor &                parallelFor);
} // namespace dii::detail

#endif
