// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_model_h
#define dii_methods_krige_model_h

// What krige learns. docs/method.md has the model, in steps that the comments of this folder refer to.

#include "dii/image/grid.h"
#include "dii/image/smoothing.h"
#include "dii/methods/method.h"

namespace dii::detail
{
/** The numbers that maximum likelihood finds. Variances are logarithms, for samples scaled to a variance of 1. A
 * slope is the power of the scale by which a field's variance is shared among the scales. */
struct Hyperparameters
{
  double              common = 0; /**< the variance of the field that all subdomains share */
  double              commonSlope = 0;
  double              ownSlope = 0;
  double              level = 0; /**< the variance of a subdomain's mean, from one block to the next */
  double              whiteNoise = 0;
  double              smoothNoise = 0;
  double              noiseWidth = 0; /**< of the smooth noise, as a share of the point spread */
  double              noisePower = 0; /**< the deviation of the noise goes as the brightness to this power */
  std::vector<double> own;            /**< the variance of each subdomain's own field */
  /** Of measured noise, between neighbours along each axis. They take the place of the four numbers about noise. */
  std::vector<double> correlations;

  /** For the minimiser, which takes a plain list. */
  std::vector<double>
  AsList() const;
  Hyperparameters
  WithList(const std::vector<double> & list) const;

  /** The place in that list of a shared number, and of a subdomain's own. The correlations come last. */
  static std::size_t
  PlaceOf(double Hyperparameters::* member);
  static std::size_t
  PlaceOf(int subdomain);

  /** Where a search starts, and the bounds that it keeps to. */
  static Hyperparameters
  Start(int subdomains, bool measured);
  Hyperparameters
  Lowest() const;
  Hyperparameters
  Highest() const;
};

/** The blurs of the maps that are tried, in mean voxel sizes. */
constexpr std::array<double, 4> Softnesses{ 0.17, 0.25, 0.35, 0.5 };

/** All that krige needs to solve a volume. That of a whole series has no means. */
struct Model
{
  bool
  HasMeasuredNoise() const
  {
    return !hyperparameters.correlations.empty();
  }

  bool
  HasUnevenNoise() const
  {
    return peak > 0 || HasMeasuredNoise();
  }

  double              mean = 0; /**< this and the deviation scale the samples */
  double              deviation = 1;
  double              peak = 0;           /**< this scales their brightness, and is 0 unless the noise follows that */
  Point               spread{};           /**< a sigma in samples */
  Point               stretch{ 1, 1, 1 }; /**< of the fields, along each axis */
  std::vector<double> means;              /**< of each subdomain, for scaled samples */
  Hyperparameters     hyperparameters;


  /** The first samples of the blocks that were learnt from, which also give each volume its means. */
  std::vector<Voxel> blocks;
  /** The samples that were left out of those, counted through one block after another. */
  std::vector<Index> unused;

  NamedNumbers
  Stored() const;
  static Model
  StoredIn(const NamedNumbers & stored);
};

/** The blur that turns samples into their brightness, as a sigma in samples. */
constexpr double BrightnessBlur = 1;

/** Below this the noise counts as even, which lets the volumes of a series share their factors. */
constexpr double LeastNoisePower = 0.1;

/** The magnitude of the brightest samples, but for one in a thousand. */
double
PeakOf(const Array<float> & values);

/** What the deviation of each sample's noise goes by: the `noise` that was measured, or else the local brightness of
 * the `values`. It is empty if the noise is even. */
Array<float>
NoiseScale(const Model &        model,
           const Size &         size,
           const Array<float> & values,
           const Array<float> & noise,
           const ParallelFor &  parallelFor);
} // namespace dii::detail

#endif
