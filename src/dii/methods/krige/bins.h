// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_bins_h
#define dii_methods_krige_bins_h

// Images are often resliced or zero-filled onto voxels finer than their resolution. A block then spans too little of
// the image, and its samples lack the detail that the maps' edges should give them. So under a point spread, krige
// works on larger bins.

#include "dii/base/host.h"
#include "dii/base/memory.h"
#include "dii/image/grid.h"
#include "dii/methods/method.h"

namespace dii::detail
{
/** Bins that are a `stride` of samples wide along each axis, which need not be a whole number. A stride of 1 everywhere
 * changes nothing. */
class Binning
{
public:
  /** The samples are a part of an image, from its voxel `first`. The bins lie as those of the whole image do, and start
   * at a multiple of `period` of them, so some at the start may be empty. */
  Binning(const Size & samples, const Point & stride, const Voxel & first = {}, const Size & period = { 1, 1, 1 });

  /** From continuous indices of the bins to those of the samples. */
  Affine
  ToSamples() const;

  Grid
  GridOf(const Grid & samples) const
  {
    return { m_Bins, samples.toWorld * ToSamples() };
  }

  /** The mean over each bin. It is NaN if the bin reaches a sample that is missing, or beyond the samples. */
  Array<float>
  Binned(Array<float> values, const ParallelFor & parallelFor) const;

  /** The coefficients of a cubic spline on the samples, from those of one on the bins. Both have a rim of one node
   * along each axis that is longer than 1. */
  Array<float>
  Refined(Array<float> coefficients, const ParallelFor & parallelFor) const;

private:
  Size  m_Samples;
  Point m_Stride;
  Point m_Start{}; /**< where the first bin starts, from where the first sample does */
  Size  m_Bins{};
};

/** The widths that a bin may have, in samples. */
constexpr std::array<double, 7> Strides{ 1, 1.25, 1.5, 2, 2.5, 3, 4 };

/** Along each axis, the narrowest bins that suit the volumes and a point spread with `sigma` in samples. It is 1 for an
 * axis that is at the scanner's own resolution, and for all if bins would lose most of the valid samples to missing
 * ones. */
Point
ChooseStride(const TrainingData & data, const Point & sigma, const ParallelFor & parallelFor);

/** The domain as the bins see it. */
PlacedDomain
SeenByBins(const PlacedDomain & domain, const Binning & binning);
} // namespace dii::detail

#endif
