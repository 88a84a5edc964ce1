// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_covariance_h
#define dii_methods_krige_covariance_h

// Step 1: the Gaussian random fields of krige, as one block of samples sees them.

#include "dii/kernels/cholesky.h"
#include "dii/methods/krige/model.h"
#include "dii/options/settings.h"

namespace dii::detail
{
/** The sigmas of the Gaussians that make up each covariance, in mean voxel sizes. */
constexpr std::array<double, 5> Scales{ 0.35, 0.7, 1.4, 2.8, 5.6 };

/** What a sample sees of a cubic B-spline, from its centre outwards: the mean over its voxel, or the value there. */
std::vector<double>
SplineAsSampled(Sampling sampling);

/** A variance of noise that every sample has, which keeps a matrix well within the precision of its factor in float. */
constexpr double Jitter = 1e-5;

/** The samples that are solved together. Larger blocks gain little, and cost their size squared for each sample. */
Size
BlockShape(const Grid & samples);

/** A covariance that depends on the lag alone, with a value for each lag within a block, axis 0 fastest. */
using LagTable = std::vector<double>;

/** A covariance that is a product over the axes, with each factor by the lag along its axis. */
using Separable = std::array<std::vector<double>, 3>;

/** The factor along each axis as a square matrix, which is the form that Mix takes. */
Separable
AsMatrices(const Separable & byLag);

/** Multiplies `width` fields that lie side by side by a separable covariance, along one axis at a time. The width is a
 * whole number of panels. */
void
Mix(const Separable & matrices, const Size & shape, Index width, const double * in, double * work, double * out);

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
HaveBrightness(const std::vector<Block> & blocks)
{
  return !blocks.empty() && !blocks.front().brightness.empty();
}

/** s - f.means, and 0 where a sample is missing. */
std::vector<double>
Residuals(const Block & block, const std::vector<double> & means);

/** The covariances for one set of statistics. */
struct Prior
{
  /** The noise is even unless the blocks have a brightness. */
  Prior(const BlockGeometry & blockGeometry, const Statistics & statistics, bool hasBrightness);

  /** The factor on the deviation of each sample's noise. */
  std::vector<double>
  NoiseGains(const Block & block) const;

  double
  NoiseVariance(double gain) const
  {
    return Jitter + gain * gain * (whiteNoise + smoothNoise);
  }

  /** Writes the upper triangle of the covariance of a block's samples. A missing one stands apart, with variance 1. */
  void
  Covariance(const Block & block, SquareMatrix & matrix) const;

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
  LagTable                          commonFromNode; /**< between a coefficient and a sample, as is the next */
  LagTable                          ownFromNode;

private:
  SquareMatrix m_Shared; /**< all that is the same for every block */
  SquareMatrix m_Own;
  SquareMatrix m_Noise; /**< empty if the noise is even, and so shared */
};
} // namespace dii::detail

#endif
