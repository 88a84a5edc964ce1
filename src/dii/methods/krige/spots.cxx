// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/spots.h"

#include <numeric>

namespace dii::detail
{
namespace
{
/** A blob's score is g' alpha over the root of its energy, and the energy costs a solve. It changes slowly from place
 * to place, so only this many peaks of g' alpha are tried for each width. */
constexpr std::size_t MostPeaks = 3;
} // namespace

SpotFinder::SpotFinder(const BlockGeometry & geometry, double leastScore)
  : m_Geometry(geometry)
  , m_LeastScore(leastScore)
{
  for (std::size_t w = 0; w < SpotWidths.size(); ++w)
  {
    m_Blobs[w] = AsMatrices(geometry.Gaussian(SpotWidths[w], 0));
    m_SeenBlobs[w] = AsMatrices(geometry.Gaussian(SpotWidths[w], 1));
  }
}

std::vector<double>
SpotFinder::Blob(const Separable & matrices, Index centre) const
{
  const Size &        shape = m_Geometry.shape;
  const Voxel         middle = Unravel(centre, shape);
  std::vector<double> blob(m_Geometry.padded);
  ForEachVoxel({ {}, shape }, [&](Index i, const Voxel & at) {
    const auto along = [&](int axis) { return matrices[axis][middle[axis] * shape[axis] + at[axis]]; };
    blob[i] = along(0) * along(1) * along(2);
  });
  return blob;
}

std::vector<Index>
SpotFinder::Peaks(const Block & block, const Array<double> & sums) const
{
  const Size &       shape = m_Geometry.shape;
  const Size         stride{ 1, shape[0], shape[0] * shape[1] };
  const auto         size = [&](Index i) { return block.valid[i] * std::abs(sums[i * PanelRows]); };
  std::vector<Index> peaks;
  ForEachVoxel({ {}, shape }, [&](Index i, const Voxel & at) {
    const auto tops = [&](int axis) {
      return (at[axis] == 0 || size(i) >= size(i - stride[axis])) &&
             (at[axis] + 1 == shape[axis] || size(i) >= size(i + stride[axis]));
    };
    if (size(i) > 0 && tops(0) && tops(1) && tops(2))
    {
      peaks.push_back(i);
    }
  });
  std::stable_sort(peaks.begin(), peaks.end(), [&](Index a, Index b) { return size(a) > size(b); });
  peaks.resize(std::min(peaks.size(), MostPeaks));
  return peaks;
}

std::vector<double>
SpotFinder::Take(const Block &              block,
                 const std::vector<float> & factor,
                 Energies &                 energies,
                 std::vector<double> &      alpha) const
{
  const Index n = m_Geometry.count;
  const auto  whitened = [&](std::size_t w, Index centre, double & energy) {
    std::vector<double> seen = Blob(m_SeenBlobs[w], centre);
    std::transform(seen.begin(), seen.end(), block.valid.begin(), seen.begin(), std::multiplies<>());
    std::vector<double> solved = seen;
    ChooseDenseKernels().solvePacked(factor.data(), m_Geometry.padded, solved.data());
    energy = std::inner_product(seen.begin(), seen.end(), solved.begin(), 0.0);
    return solved;
  };

  Array<double> weights(n * PanelRows, 0.0);
  Array<double> work(weights.size());
  Array<double> sums(weights.size());
  for (Index i = 0; i < n; ++i)
  {
    weights[i * PanelRows] = alpha[i];
  }
  double      score = 0;
  double      energy = 0;
  std::size_t width = 0;
  Index       centre = 0;
  for (std::size_t w = 0; w < SpotWidths.size(); ++w)
  {
    Mix(m_SeenBlobs[w], m_Geometry.shape, PanelRows, weights.data(), work.data(), sums.data());
    for (const Index i : Peaks(block, sums))
    {
      std::atomic<float> & kept = energies[w * n + i];
      if (kept == 0)
      {
        whitened(w, i, energy);
        kept = static_cast<float>(energy);
      }
      if (const double z = sums[i * PanelRows] / std::sqrt(kept.load()); std::abs(z) > std::abs(score))
      {
        score = z;
        width = w;
        centre = i;
      }
    }
  }
  if (std::abs(score) <= m_LeastScore)
  {
    return {};
  }

  // The height is the posterior mean, under the prior variance that makes this score most likely.
  const std::vector<double> solved = whitened(width, centre, energy);
  const double              height = (score - 1 / score) / std::sqrt(energy);
  std::vector<double>       spot = Blob(m_Blobs[width], centre);
  for (Index i = 0; i < n; ++i)
  {
    alpha[i] -= height * solved[i];
    spot[i] *= height;
  }
  return spot;
}
} // namespace dii::detail
