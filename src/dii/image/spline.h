// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_spline_h
#define dii_image_spline_h

#include "dii/image/cell.h"
#include "dii/base/host.h"
#include "dii/image/padding.h"

#include <vector>

namespace dii::detail
{
/** Splines are evaluated out to the edge of the image, half a voxel beyond the samples. */
constexpr CellRule SplineCells{ 0.5, PositionNoise };

/** Of the four coefficients around a cell, at the fraction `t` of it. */
inline std::array<double, 4>
CubicWeights(double t)
{
  const double u = 1 - t;
  return { u * u * u / 6, 2.0 / 3 - t * t * (2 - t) / 2, 2.0 / 3 - u * u * (2 - u) / 2, t * t * t / 6 };
}

/** The poles of the filter that turns samples into coefficients. With `deconvolve`, the spline's mean
 * over each voxel equals the sample, rather than its value at the centre. Averaging a B-spline over a
 * voxel gives the B-spline of the next order, so those are simply that order's poles. */
std::vector<double>
SplinePoles(int order, bool deconvolve);

/** Over how many samples the effect of one falls to 1e-6 in that filter. 0 if there is no filter. */
Index
PrefilterReach(int order, bool deconvolve);

/** Turns the samples in `array` into coefficients and fills its margin, by ITK's boundary rules. */
void
Prefilter(const Padding & padding, int order, bool deconvolve, Array<float> & array, const ParallelFor & parallelFor);

double
EvaluateSpline(const Padding & padding, int order, const Array<float> & coefficients, const Cell & cell);
} // namespace dii::detail

#endif
