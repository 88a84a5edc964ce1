// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_covariance_h
#define dii_methods_krige_covariance_h

// Step 1: the Gaussian random fields of krige, as one block of samples sees them.

#include "dii/base/memory.h"
#include "dii/methods/krige/model.h"
#include "dii/options/settings.h"

namespace dii::detail
{
/** The sigmas of the Gaussians that make up each covariance, in mean voxel sizes. */
constexpr std::array<double, 5> Scales{ 0.35, 0.7, 1.4, 2.8, 5.6 };

/** What a sample sees of a cubic B-spline, from its centre outwards: the mean over its voxel, or the value there. */
std::vector<double>
SplineAsSampled(Sampling sampling);

/** A variance of noise that every sample has, which keeps a matrix from being singular. */
constexpr double Jitter = 1e-5;

/** The samples that are solved together. Larger blocks gain little, and cost their size squared for each sample. */
Size
BlockShape(const Grid & samples);

/** A covariance that depends on the lag alone, with a value for each lag within a block, axis 0 fastest. */
using LagTable = std::vector<double>;

/** A covariance that is a product over the axes, with each factor by the lag along its axis. */
using Separable = std::array<std::vector<double>, 3>;

/** The covariances of one block that depend on the grid and the point spread alone. */
struct BlockGeometry
{
  BlockGeometry(const Grid & samples, const Point & sigma, Sampling sampling);

  /** A Gaussian whose sigma is in mean voxel sizes, with the scanner's view applied to none, one or both of its sides.
   */
  Separable
  Gaussian(double width, int views) const;

  Size  shape;
  Point spread;
  Index count;
  Index padded; /**< the size of its matrices */

  /** For each scale: between a spline's coefficient and a sample, and between two samples. */
  std::array<Separable, Scales.size()> nodeToSample;
  std::array<LagTable, Scales.size()>  sampleToSample;
  /** For each scale, a lower bound on the eigenvalues of the latter. */
  std::array<double, Scales.size()> leastVariances{};
  /** For each pair of samples, its entry in a LagTable. */
  std::vector<std::uint8_t> lagOf;

private:
  Point     m_MeanVoxel{}; /**< in samples along each axis */
  Separable m_View;
};

/** One block's samples. The arrays have the padded size. */
struct Block
{
  std::vector<double>              values; /**< scaled, and 0 where missing */
  std::vector<std::uint8_t>        valid;
  std::vector<int>                 subdomains; /**< those that it holds */
  std::vector<std::vector<double>> fractions;  /**< for each of those */
  std::vector<double>              brightness; /**< empty where the noise is even */
};

inline bool
HaveSameCovariance(const Block & a, const Block & b)
{
  return a.subdomains == b.subdomains && a.valid == b.valid && a.fractions == b.fractions &&
         a.brightness == b.brightness;
}

inline bool
HaveBrightness(const std::vector<Block> & blocks)
{
  return !blocks.empty() && !blocks.front().brightness.empty();
}

/** s - f.means, and 0 where a sample is missing. */
std::vector<double>
Residuals(const Block & block, const std::vector<double> & means);

/** The covariances for one set of hyperparameters. */
struct Prior
{
  /** The noise is even unless the blocks have a brightness. */
  Prior(const BlockGeometry & blockGeometry, const Hyperparameters & hyperparameters, bool hasBrightness);

  /** The factor on the deviation of each sample's noise. */
  std::vector<double>
  NoiseGains(const Block & block) const;

  double
  NoiseVariance(double gain) const
  {
    return Jitter + gain * gain * (whiteNoise + smoothNoise);
  }

  /** Whether the matrices of its blocks are so far from singular that they can be solved in float, in half the time. */
  bool
  BearsFloat() const;

  const BlockGeometry &             geometry;
  std::array<double, Scales.size()> commonWeights{};
  std::array<double, Scales.size()> ownWeights{};
  std::vector<double>               own;
  double                            level;
  double                            whiteNoise;
  double                            smoothNoise;
  double                            noisePower;
  Separable                         noiseShape;
  LagTable                          noiseTable;   /**< of the smooth part */
  LagTable                          noiseByWidth; /**< its derivative */
  LagTable                          ownTable;
  LagTable                          commonTable;
  LagTable                          commonFromNode; /**< between a coefficient and a sample, as is the next */
  LagTable                          ownFromNode;
  bool                              isUneven; /**< whether the noise follows the brightness */
};
} // namespace dii::detail

#endif
