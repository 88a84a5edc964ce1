// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/spots.h"

namespace dii::detail
{
namespace
{
/** The sigmas of the blobs, in mean voxel sizes. */
constexpr std::array<double, 3> SpotWidths{ 0.8, 1.4, 2.2 };

/** By how many standard deviations a spot must stand out. A head has some hundred thousand places to try, and at 4
 * chance alone gives it several. */
constexpr double LeastScore = 5;

/** A blob's energy costs a solve. It changes slowly from place to place, so only this many peaks of g' alpha are tried
 * for each width. */
constexpr std::size_t MostPeaks = 3;

/** The samples at which `sizes` is largest, of those at which it has a peak above 0. */
template <typename T>
std::vector<Index>
Peaks(const Size & shape, const Array<T> & sizes)
{
  const Size         stride{ 1, shape[0], shape[0] * shape[1] };
  std::vector<Index> peaks;
  T                  least = 0; // that a further peak must exceed
  ForEachVoxel({ {}, shape }, [&](Index i, const Voxel & at) {
    const auto tops = [&](int axis) {
      return (at[axis] == 0 || sizes[i] >= sizes[i - stride[axis]]) &&
             (at[axis] + 1 == shape[axis] || sizes[i] >= sizes[i + stride[axis]]);
    };
    if (sizes[i] > least && tops(0) && tops(1) && tops(2))
    {
      peaks.insert(std::find_if(peaks.begin(), peaks.end(), [&](Index peak) { return sizes[peak] < sizes[i]; }), i);
      peaks.resize(std::min(peaks.size(), MostPeaks));
      least = peaks.size() == MostPeaks ? sizes[peaks.back()] : 0;
    }
  });
  return peaks;
}
} // namespace

template <typename T>
SpotFinder<T>::SpotFinder(const BlockGeometry & geometry)
  : m_Geometry(geometry)
{
  for (const double width : SpotWidths)
  {
    m_Blobs.emplace_back(geometry.Gaussian(width, 0));
    m_SeenBlobs.emplace_back(geometry.Gaussian(width, 1));
  }
}

template <typename T>
auto
SpotFinder<T>::Candidates(const Block & block, Index columns, const Array<T> & alpha) const -> std::vector<Blob>
{
  Array<T>          work(alpha.size());
  Array<T>          matches(alpha.size());
  Array<T>          sizes(m_Geometry.count);
  std::vector<Blob> blobs;
  for (std::size_t w = 0; w < SpotWidths.size(); ++w)
  {
    m_SeenBlobs[w](alpha.data(), work.data(), matches.data());
    for (Index c = 0; c < columns; ++c)
    {
      for (Index i = 0; i < m_Geometry.count; ++i)
      {
        sizes[i] = block.valid[i] * std::abs(matches[i * StripColumns + c]);
      }
      for (const Index i : Peaks(m_Geometry.shape, sizes))
      {
        blobs.push_back({ c, w, i, matches[i * StripColumns + c] });
      }
    }
  }
  return blobs;
}

template <typename T>
Array<T>
SpotFinder<T>::Seen(const Block & block, const Blob * blobs, Index count) const
{
  Array<T> strip(m_Geometry.padded * StripColumns, T{ 0 });
  for (Index c = 0; c < count; ++c)
  {
    m_SeenBlobs[blobs[c].width].WriteRow(blobs[c].centre, &strip[c], StripColumns);
  }
  for (Index i = 0; i < m_Geometry.count; ++i)
  {
    if (block.valid[i] == 0)
    {
      std::fill_n(&strip[i * StripColumns], StripColumns, T{ 0 });
    }
  }
  return strip;
}

template <typename T>
Array<T>
SpotFinder<T>::Take(const Block & block, const PackedFactor<T> & factor, Index columns, Array<T> & alpha) const
{
  std::vector<Blob> blobs = Candidates(block, columns, alpha);
  std::vector<Blob> best(columns);
  for (Index first = 0, total = static_cast<Index>(blobs.size()); first < total; first += StripColumns)
  {
    const Index count = std::min(StripColumns, total - first);
    Array<T>    strip = Seen(block, &blobs[first], count);
    factor.SolveTransposed(strip.data());
    std::array<T, StripColumns> energies{};
    for (Index i = 0; i < m_Geometry.count; ++i)
    {
      for (Index c = 0; c < StripColumns; ++c)
      {
        energies[c] += strip[i * StripColumns + c] * strip[i * StripColumns + c];
      }
    }
    for (Index c = 0; c < count; ++c)
    {
      Blob & blob = blobs[first + c];
      blob.energy = energies[c];
      best[blob.column] = std::abs(blob.Score()) > std::abs(best[blob.column].Score()) ? blob : best[blob.column];
    }
  }
  const auto isFaint = [&](const Blob & blob) { return std::abs(blob.Score()) <= LeastScore; };
  best.erase(std::remove_if(best.begin(), best.end(), isFaint), best.end());
  if (best.empty())
  {
    return {};
  }

  Array<T> solved = Seen(block, best.data(), static_cast<Index>(best.size()));
  Array<T> spots(solved.size(), T{ 0 });
  factor.Solve(solved.data());
  for (std::size_t b = 0; b < best.size(); ++b)
  {
    // The height is the posterior mean, under the prior variance that makes this score most likely.
    const Blob & blob = best[b];
    const auto   height = static_cast<T>((blob.Score() - 1 / blob.Score()) / std::sqrt(blob.energy));
    m_Blobs[blob.width].WriteRow(blob.centre, &spots[blob.column], StripColumns);
    for (Index i = 0; i < m_Geometry.count; ++i)
    {
      alpha[i * StripColumns + blob.column] -= height * solved[i * StripColumns + b];
      spots[i * StripColumns + blob.column] *= height;
    }
  }
  return spots;
}

template class SpotFinder<float>;
template class SpotFinder<double>;
} // namespace dii::detail
