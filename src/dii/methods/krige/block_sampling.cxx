// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/block_sampling.h"

#include "dii/domain/fractions.h"

#include <cmath>
#include <random>

namespace dii::detail
{
namespace
{
/** With half as many, the result of a noisy image depends visibly on the draw. Flat blocks cost a third as much. */
constexpr std::size_t SolidBlocks = 32;
constexpr std::size_t FlatBlocks = 64;
/** A small image has room for fewer blocks, and this ends the search for more. */
constexpr std::size_t MostDraws = 4000;
/** As a share of the largest variation, which keeps out air and deep tissue. */
constexpr float  LeastVariation = 0.1f;
constexpr double MostOverlap = 0.3;

/** The energy of the fractions' details at valid samples, over a block about each sample. */
Array<float>
Variation(const std::vector<TrainingVolume> & volumes,
          const Size &                        size,
          const Size &                        shape,
          const ParallelFor &                 parallelFor)
{
  Array<float> energy(Count(size), 1e-9f); // so that valid samples are still preferred where the maps are constant
  for (const Array<float> & fraction : SampleDomain(volumes.front().domain, size, Sampling::Mean, parallelFor))
  {
    const Array<float> details = Details(size, fraction, parallelFor);
    std::transform(details.begin(), details.end(), energy.begin(), energy.begin(), [](float detail, float sum) {
      return sum + detail * detail;
    });
  }
  for (Index i = 0; i < Count(size); ++i)
  {
    const auto isValid = [i](const TrainingVolume & volume) { return std::isfinite(volume.values[i]); };
    energy[i] *= static_cast<float>(std::count_if(volumes.begin(), volumes.end(), isValid));
  }
  Blur box;
  for (int axis = 0; axis < 3; ++axis)
  {
    box[axis].assign(shape[axis] / 2 + 1, 1.0);
  }
  return Smoothed(size, box, energy, parallelFor);
}
} // namespace

std::vector<DrawnBlock>
DrawBlocks(const std::vector<TrainingVolume> & volumes,
           const Size &                        size,
           const Size &                        shape,
           const Size &                        margin,
           const ParallelFor &                 parallelFor)
{
  const Array<float> variation = Variation(volumes, size, shape, parallelFor);
  const float        most = *std::max_element(variation.begin(), variation.end());
  std::vector<Index> centres;
  for (Index i = 0; i < Count(size); ++i)
  {
    if (variation[i] >= LeastVariation * most)
    {
      centres.push_back(i);
    }
  }

  const std::size_t              wanted = std::count(size.begin(), size.end(), 1) == 0 ? SolidBlocks : FlatBlocks;
  std::mt19937                   random; // std::shuffle differs between libraries
  std::vector<std::vector<bool>> used(volumes.size(), std::vector<bool>(Count(size)));
  std::vector<DrawnBlock>        blocks;
  for (std::size_t n = 0; n < std::min(centres.size(), MostDraws) && blocks.size() < wanted; ++n)
  {
    std::swap(centres[n], centres[n + random() % (centres.size() - n)]);
    Voxel first = Unravel(centres[n], size);
    for (int axis = 0; axis < 3; ++axis)
    {
      const Index kept = std::min(margin[axis], (size[axis] - shape[axis]) / 4);
      first[axis] = std::clamp(first[axis] - shape[axis] / 2, kept, size[axis] - shape[axis] - kept);
    }
    for (std::size_t turn = 0; turn < volumes.size(); ++turn)
    {
      const std::size_t volume = (blocks.size() + turn) % volumes.size();
      double            valid = 0;
      double            taken = 0;
      ForEachVoxel({ first, shape }, [&](Index, const Voxel & at) {
        valid += std::isfinite(volumes[volume].values[Ravel(at, size)]) ? 1 : 0;
        taken += used[volume][Ravel(at, size)] ? 1 : 0;
      });
      if (valid > 0 && taken < MostOverlap * static_cast<double>(Count(shape)))
      {
        ForEachVoxel({ first, shape }, [&](Index, const Voxel & at) { used[volume][Ravel(at, size)] = true; });
        blocks.push_back({ volume, first });
        break;
      }
    }
  }
  return blocks;
}
} // namespace dii::detail
