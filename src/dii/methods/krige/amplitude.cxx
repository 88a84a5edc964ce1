// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/amplitude.h"

#include <numeric>

namespace dii::detail
{
namespace
{
/** The numbers of docs/method.md, which were chosen on real task fMRI and ASL against a repeat of each scan. */
constexpr double EnergyBlur = 1.5;
constexpr float  LeastEnergy = 0.02f;
constexpr float  MostEnergyRatio = 10;

/** With F the covariance of the fields alone: alpha (F alpha) for each sample, and then what the model expects of that,
 * the diagonal of K^-1 F. */
std::array<std::vector<double>, 2>
Energies(const Factoriser<double> & factoriser, const Block & block, const std::vector<double> & means)
{
  const Prior &             prior = factoriser.prior;
  const Index               n = prior.geometry.count;
  SquareMatrix<double>      inverse = factoriser(block);
  const std::vector<double> residuals = Residuals(block, means);
  const std::vector<double> alpha = Solve(PackedFactor<double>(inverse), { &residuals }, block.valid);
  InvertFactor(inverse);

  std::vector<double> found(n);
  std::vector<double> expected(n);
  std::vector<double> row(n); // of F, as far as the diagonal
  for (Index i = 0; i < n; ++i)
  {
    if (block.valid[i] == 0)
    {
      continue;
    }
    Widened([&, own = factoriser.own[i], ofInverse = inverse[i]] {
      std::copy_n(factoriser.common[i], i + 1, row.begin());
      for (std::size_t a = 0; a < block.subdomains.size(); ++a)
      {
        const double * f = block.fractions[a].data();
        const double   gain = prior.own[block.subdomains[a]] * f[i];
        for (Index j = 0; j < (gain != 0 ? i + 1 : 0); ++j)
        {
          row[j] += gain * f[j] * own[j];
        }
      }
      for (Index j = 0; j <= i; ++j)
      {
        row[j] *= block.amplitude[i] * block.amplitude[j];
      }
      for (Index j = 0; j < i; ++j)
      {
        found[j] += row[j] * alpha[i];
        expected[j] += row[j] * ofInverse[j];
      }
      found[i] += std::transform_reduce(row.data(), row.data() + i + 1, alpha.data(), 0.0);
      expected[i] += std::transform_reduce(row.data(), row.data() + i + 1, ofInverse, 0.0);
    });
  }
  std::transform(found.begin(), found.end(), alpha.begin(), found.begin(), std::multiplies<>());
  return { found, expected };
}

/** The factor on an amplitude, from the mean energies near it. */
float
Correction(float found, float expected)
{
  const float ratio = (std::max(found, 0.0f) + LeastEnergy) / (std::max(expected, 0.0f) + LeastEnergy);
  return std::sqrt(std::clamp(ratio, 1 / MostEnergyRatio, MostEnergyRatio));
}
} // namespace

void
FitAmplitudes(const Prior &               prior,
              const std::vector<double> & means,
              std::vector<Block> &        blocks,
              const ParallelFor &         parallelFor)
{
  const Factoriser<double> factoriser(prior);
  std::vector<double>      amplitudes(blocks.size());
  parallelFor(static_cast<Index>(blocks.size()), [&](Index b) {
    Block &    block = blocks[b];
    const auto mean = [&](const std::vector<double> & energies) {
      return static_cast<float>(std::accumulate(energies.begin(), energies.end(), 0.0) /
                                static_cast<double>(energies.size()));
    };
    amplitudes[b] = block.amplitude.empty() ? 1 : block.amplitude.front();
    for (int round = 0; round < AmplitudeRounds; ++round)
    {
      block.amplitude.assign(prior.geometry.padded, amplitudes[b]);
      const auto [found, expected] = Energies(factoriser, block, means);
      amplitudes[b] *= Correction(mean(found), mean(expected));
    }
  });
  const double usual = std::sqrt(std::inner_product(amplitudes.begin(), amplitudes.end(), amplitudes.begin(), 0.0) /
                                 static_cast<double>(blocks.size()));
  for (std::size_t b = 0; b < blocks.size(); ++b)
  {
    blocks[b].amplitude.assign(prior.geometry.padded, amplitudes[b] / usual);
  }
}

Array<float>
FindAmplitude(const BlockLattice & lattice,
              const Model &        model,
              const Array<float> & samples,
              const Array<float> & noiseScale,
              const ParallelFor &  parallelFor)
{
  const BlockGeometry &    geometry = lattice.geometry;
  const Size &             size = lattice.nodes.size;
  const Size &             shape = geometry.shape;
  const Prior              prior(geometry, model.hyperparameters, true);
  const Factoriser<double> factoriser(prior);
  const auto               along = [&](int axis) { return (size[axis] + shape[axis] - 1) / shape[axis]; };
  const Size               blocks{ along(0), along(1), along(2) };
  Array<float>             amplitude(Count(size), 1.0f);
  for (int round = 0; round < AmplitudeRounds; ++round)
  {
    // A block's edge lowers both energies alike, so these blocks need not overlap. The last on each axis ends at the
    // edge.
    std::array<Array<float>, 2> energies{ Array<float>(Count(size), 0.0f), Array<float>(Count(size), 0.0f) };
    parallelFor(Count(blocks), [&](Index number) {
      Voxel own = Unravel(number, blocks);
      Voxel first{};
      for (int axis = 0; axis < 3; ++axis)
      {
        own[axis] *= shape[axis];
        first[axis] = std::min(own[axis], size[axis] - shape[axis]);
      }
      Block block;
      TakeValues(
        geometry,
        first,
        [&](const Voxel & node) { return (samples[Ravel(node, size)] - model.mean) / model.deviation; },
        block);
      if (std::count(block.valid.begin(), block.valid.end(), 1) == 0)
      {
        return;
      }
      TakeFractions(geometry, first, lattice.fractions, size, block);
      TakeFactors(geometry, first, noiseScale, size, block.noiseScale);
      TakeFactors(geometry, first, amplitude, size, block.amplitude);
      const auto ofBlock = Energies(factoriser, block, model.means);
      ForEachVoxel({ first, shape }, [&](Index i, const Voxel & at) {
        for (int k = 0; k < 2 && at[0] >= own[0] && at[1] >= own[1] && at[2] >= own[2]; ++k)
        {
          energies[k][Ravel(at, size)] = static_cast<float>(ofBlock[k][i]);
        }
      });
    });

    const std::vector<double> taps = GaussianTaps(EnergyBlur);
    const Array<float>        found = Smoothed(size, { taps, taps, taps }, energies[0], parallelFor);
    const Array<float>        expected = Smoothed(size, { taps, taps, taps }, energies[1], parallelFor);
    for (std::size_t i = 0; i < amplitude.size(); ++i)
    {
      amplitude[i] *= Correction(found[i], expected[i]);
    }
  }
  return amplitude;
}

Index
AmplitudeReach(Index length)
{
  return length > 1 ? AmplitudeRounds * (length + std::lround(4 * EnergyBlur)) : 0;
}

Size
LatticePeriod(const Size & shape, bool withAmplitude)
{
  Size period = LatticeStep(shape);
  for (int axis = 0; axis < 3 && withAmplitude; ++axis)
  {
    period[axis] = std::lcm(period[axis], shape[axis]);
  }
  return period;
}
} // namespace dii::detail
