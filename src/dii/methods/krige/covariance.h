// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_covariance_h
#define dii_methods_krige_covariance_h

// Step 1: the Gaussian random fields of krige, as one block of samples sees them.

#include "dii/base/memory.h"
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
  /** The fields are wider along an axis by its `stretch`, over the geometric mean of those. */
  BlockGeometry(const Grid & samples, const Point & sigma, Sampling sampling, const Point & stretch = { 1, 1, 1 });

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
  std::vector<double>              noiseScale; /**< empty where the noise is even */
  std::vector<double>              amplitude;  /**< of the fields about their means; empty where it is 1 */
};

inline bool
HaveSameCovariance(const Block & a, const Block & b)
{
  return a.subdomains == b.subdomains && a.valid == b.valid && a.fractions == b.fractions &&
         a.noiseScale == b.noiseScale && a.amplitude == b.amplitude;
}

inline bool
HaveUnevenNoise(const std::vector<Block> & blocks)
{
  return !blocks.empty() && !blocks.front().noiseScale.empty();
}

/** s - f.means, and 0 where a sample is missing. */
std::vector<double>
Residuals(const Block & block, const std::vector<double> & means);

/** The covariances for one set of hyperparameters. */
struct Prior
{
  Prior(const BlockGeometry & blockGeometry, const Hyperparameters & hyperparameters, bool hasUnevenNoise);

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
  LagTable                          noiseTable; /**< of the smooth part */
  /** Its derivatives by the numbers that shape it, with their places in the list of hyperparameters. */
  std::vector<std::pair<std::size_t, LagTable>> noiseSlopes;
  LagTable                                      ownTable;
  LagTable                                      commonTable;
  LagTable commonFromNode; /**< between a coefficient and a sample, as is the next */
  LagTable ownFromNode;
  bool     isUneven;   /**< whether the blocks have a scale for their noise */
  bool     isMeasured; /**< whether that is its very deviation */
};

/** Values that are far below the rounding of T become 0, which keeps denormal numbers out of the products. */
template <typename T>
Array<T>
Narrowed(const std::vector<double> & values)
{
  constexpr double negligible = std::is_same_v<T, float> ? 1e-11 : 0;
  Array<T>         narrowed(values.size());
  std::transform(values.begin(), values.end(), narrowed.begin(), [&](double value) {
    return static_cast<T>(std::abs(value) < negligible ? 0 : value);
  });
  return narrowed;
}

/** The table's entry for each pair of a block's samples, and 0 for the padding. */
template <typename T>
SquareMatrix<T>
Expanded(const BlockGeometry & geometry, const LagTable & table)
{
  const Array<T>  entries = Narrowed<T>(table);
  const Index     n = geometry.count;
  SquareMatrix<T> matrix(geometry.padded);
  for (Index i = 0; i < matrix.size; ++i)
  {
    const std::uint8_t * lags = geometry.lagOf.data() + std::min(i, n) * n;
    T * end = std::transform(lags, lags + (i < n ? n : 0), matrix[i], [&](std::uint8_t lag) { return entries[lag]; });
    std::fill(end, matrix[i] + matrix.size, T{ 0 });
  }
  return matrix;
}

/** Multiplies a strip, with a row for each sample of a block, by a separable covariance. */
template <typename T>
class Mixer
{
public:
  explicit Mixer(const Separable & byLag)
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      m_Shape[axis] = static_cast<Index>(byLag[axis].size());
      const Array<T> entries = Narrowed<T>(byLag[axis]);
      m_Taps[axis].assign(entries.rbegin(), entries.rend());
      m_Taps[axis].insert(m_Taps[axis].end(), entries.begin() + 1, entries.end());
    }
  }

  void
  operator()(const T * in, T * work, T * out) const
  {
    const DenseFunctions<T> & kernels = DenseIn<T>();
    const auto [x, y, z] = m_Shape;
    if (z == 1) // the factor along that axis is then 1
    {
      std::swap(work, out);
    }
    kernels.mixLines(&m_Taps[0][x - 1], x, in, StripColumns, y * z, out);
    kernels.mixLines(&m_Taps[1][y - 1], y, out, StripColumns * x, z, work);
    if (z > 1)
    {
      kernels.mixLines(&m_Taps[2][z - 1], z, work, StripColumns * x * y, 1, out);
    }
  }

  /** Writes the covariance of one sample with each, `apart` entries from one to the next. */
  void
  WriteRow(Index sample, T * out, Index apart) const
  {
    const Voxel centre = Unravel(sample, m_Shape);
    const auto  along = [&](int axis) { return &m_Taps[axis][m_Shape[axis] - 1 - centre[axis]]; };
    ForEachVoxel({ {}, m_Shape }, [&, x = along(0), y = along(1), z = along(2)](Index i, const Voxel & at) {
      out[i * apart] = x[at[0]] * (y[at[1]] * z[at[2]]);
    });
  }

private:
  Size                    m_Shape{};
  std::array<Array<T>, 3> m_Taps; /**< for each axis, from the most negative lag to the most positive */
};

/** Gives blocks the Cholesky factor of K, the covariance of their samples. */
template <typename T>
class Factoriser
{
public:
  /** The prior must outlive it. */
  explicit Factoriser(const Prior & blockPrior)
    : prior(blockPrior)
    , own(Expanded<T>(prior.geometry, prior.ownTable))
    , common(prior.isMeasured ? Expanded<T>(prior.geometry, prior.commonTable) : SquareMatrix<T>())
  {
    LagTable ofNoise = prior.noiseTable;
    ofNoise[0] += prior.whiteNoise;
    LagTable shared = prior.commonTable;
    for (std::size_t lag = 0; lag < shared.size(); ++lag)
    {
      // The 1 lets a block's mean vary as samples do.
      shared[lag] += 1 + (lag == 0 ? Jitter : 0) + (prior.isUneven ? 0 : ofNoise[lag]);
    }
    m_Shared = Expanded<T>(prior.geometry, shared);
    m_Noise = prior.isUneven ? Expanded<T>(prior.geometry, ofNoise) : SquareMatrix<T>();
  }

  /** A missing sample stands apart, with a variance of 1. */
  SquareMatrix<T>
  operator()(const Block & block) const
  {
    const DenseFunctions<T> & kernels = DenseIn<T>();
    const Index               n = prior.geometry.padded;
    const Array<T>            gains = Narrowed<T>(prior.NoiseGains(block));
    std::vector<Array<T>>     fractions(block.fractions.size());
    std::transform(block.fractions.begin(), block.fractions.end(), fractions.begin(), Narrowed<T>);
    const Array<T>        amplitude = Narrowed<T>(block.amplitude);
    const Array<T>        ones(amplitude.size(), T{ 1 });
    std::vector<Array<T>> scaled(amplitude.empty() ? 0 : fractions.size(), amplitude);
    for (std::size_t a = 0; a < scaled.size(); ++a)
    {
      std::transform(amplitude.begin(), amplitude.end(), fractions[a].begin(), scaled[a].begin(), std::multiplies<>());
    }
    SquareMatrix<T>              matrix(n);
    std::vector<ModulatedRow<T>> rows(2 * fractions.size() + 3);
    // K = 1 + a a' common + g g' noise + the sum over the subdomains of f f' (level + a a' own). Most rows of f are 0.
    for (Index i = 0; i < n; ++i)
    {
      const Index first = DiagonalStrip(i);
      Index       count = 0;
      const auto  add = [&](const SquareMatrix<T> & part, const Array<T> & f, double gain, double level) {
        rows[count] = { &f[first], part[i] + first, static_cast<T>(f[i] * gain), static_cast<T>(f[i] * level) };
        count += f[i] != 0 ? 1 : 0;
      };
      if (prior.isUneven)
      {
        add(m_Noise, gains, 1, 0);
      }
      for (std::size_t a = 0; a < fractions.size(); ++a)
      {
        add(own, fractions[a], scaled.empty() ? prior.own[block.subdomains[a]] : 0, prior.level);
      }
      for (std::size_t a = 0; a < scaled.size(); ++a)
      {
        add(own, scaled[a], prior.own[block.subdomains[a]], 0);
      }
      if (!amplitude.empty()) // in place of the common field that is among the shared terms
      {
        add(common, amplitude, 1, 0);
        add(common, ones, -1, 0);
      }
      kernels.addModulated(m_Shared[i] + first, rows.data(), count, n - first, matrix[i] + first);
    }
    for (Index i = 0; i < n; ++i)
    {
      for (Index j = 0; j < n && block.valid[i] == 0; ++j)
      {
        matrix[std::min(i, j)][std::max(i, j)] = i == j ? 1 : 0;
      }
    }
    Factorise(matrix);
    return matrix;
  }

  const Prior &   prior;
  SquareMatrix<T> own;
  SquareMatrix<T> common; /**< empty unless blocks may have an amplitude */

private:
  SquareMatrix<T> m_Shared; /**< all that is the same for every block */
  SquareMatrix<T> m_Noise;  /**< empty if the noise is even, and so shared */
};

/** K^-1 x for each of the `columns` in turn, with x taken as 0 where a sample is not valid. */
template <typename T>
std::vector<double>
Solve(const PackedFactor<T> &                          factor,
      const std::vector<const std::vector<double> *> & columns,
      const std::vector<std::uint8_t> &                valid)
{
  const auto          n = static_cast<Index>(valid.size());
  const auto          total = static_cast<Index>(columns.size());
  std::vector<double> solved(total * n);
  for (Index first = 0; first < total; first += StripColumns)
  {
    const Index count = std::min(StripColumns, total - first);
    Array<T>    strip(n * StripColumns, T{ 0 });
    for (Index c = 0; c < count; ++c)
    {
      for (Index i = 0; i < n; ++i)
      {
        strip[i * StripColumns + c] = static_cast<T>(valid[i] * (*columns[first + c])[i]);
      }
    }
    factor.Solve(strip.data());
    for (Index c = 0; c < count; ++c)
    {
      for (Index i = 0; i < n; ++i)
      {
        solved[(first + c) * n + i] = strip[i * StripColumns + c];
      }
    }
  }
  return solved;
}

/** K^-1 f for each subdomain of the block in turn, with f taken as 0 where a sample is missing, and then K^-1 s. */
template <typename T>
std::vector<double>
SolveBlock(const Block & block, const PackedFactor<T> & factor)
{
  std::vector<const std::vector<double> *> columns(block.fractions.size() + 1, &block.values);
  std::transform(block.fractions.begin(), block.fractions.end(), columns.begin(), [](const auto & f) { return &f; });
  return Solve(factor, columns, block.valid);
}

/** K^-1 r, from what SolveBlock gave. */
inline std::vector<double>
Alpha(const Block & block, const std::vector<double> & solved, const std::vector<double> & means)
{
  const auto          n = static_cast<Index>(block.values.size());
  std::vector<double> alpha(solved.end() - n, solved.end());
  for (std::size_t a = 0; a < block.subdomains.size(); ++a)
  {
    for (Index i = 0; i < n; ++i)
    {
      alpha[i] -= means[block.subdomains[a]] * solved[a * n + i];
    }
  }
  return alpha;
}
} // namespace dii::detail

#endif
