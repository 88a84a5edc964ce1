// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_brightness_h
#define dii_methods_krige_brightness_h

// Counted photons are noisiest where they are most, so under a point spread the noise follows the brightness.

#include "dii/image/smoothing.h"

namespace dii::detail
{
/** The blur that turns samples into their brightness, as a sigma in samples. */
constexpr double BrightnessBlur = 1;

/** Below this the noise counts as even, which lets the volumes of a series share their factors. */
constexpr double LeastNoisePower = 0.1;

/** The magnitude of the brightest samples, but for one in a thousand. */
double
PeakOf(const Array<float> & values);

/** The local mean of the valid samples, over half of the `peak`. It has a floor, since even air has some noise. */
Array<float>
Brightness(const Size & size, const Array<float> & values, double peak, const ParallelFor & parallelFor);
} // namespace dii::detail

#endif
