// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/volume_learning.h"

#include "dii/image/summary.h"
#include "dii/methods/krige/brightness.h"
#include "dii/methods/krige/fitting.h"

namespace dii::detail
{
namespace
{
/** The blocks that the series was learnt from, as one volume has them. The model's mean becomes that of their samples,
 * or of the whole volume if they have none. The model then forgets where they were. */
std::vector<Block>
TakeBlocks(Model & model, const BlockLattice & lattice, const Array<float> & samples, const ParallelFor & parallelFor)
{
  const BlockGeometry & geometry = lattice.geometry;
  const Size &          size = lattice.nodes.size;
  const Array<float> brightness = model.peak > 0 ? Brightness(size, samples, model.peak, parallelFor) : Array<float>();
  std::vector<Block> blocks(model.blocks.size());
  for (std::size_t b = 0; b < blocks.size(); ++b)
  {
    const Voxel first = lattice.NodeOf(model.blocks[b]);
    if (!IsInside(Translation(ToPoint(first))(ToPoint(Unravel(geometry.count - 1, geometry.shape))), size))
    {
      Fail("learning from a volume needs all of it in memory");
    }
    TakeValues(geometry, first, [&](const Voxel & node) { return samples[Ravel(node, size)]; }, blocks[b]);
    TakeFractions(geometry, first, lattice.fractions, size, blocks[b]);
    TakeBrightness(geometry, first, brightness, size, blocks[b]);
  }
  for (const Index sample : model.unused)
  {
    blocks[sample / geometry.count].valid[sample % geometry.count] = 0;
  }
  model.blocks.clear();
  model.unused.clear();

  double sum = 0;
  double count = 0;
  for (const Block & block : blocks)
  {
    for (Index i = 0; i < geometry.count; ++i)
    {
      sum += block.valid[i] * block.values[i];
      count += block.valid[i];
    }
  }
  model.mean = count > 0 ? sum / count : MomentsOf({ &samples }).mean;
  for (Block & block : blocks)
  {
    for (Index i = 0; i < geometry.count; ++i)
    {
      block.values[i] = block.valid[i] * (block.values[i] - model.mean) / model.deviation;
    }
  }
  return blocks;
}
} // namespace

Model
WithOwnMeans(Model                model,
             const BlockLattice & lattice,
             const BlockSolver &  solver,
             const Array<float> & samples,
             const ParallelFor &  parallelFor)
{
  model.means = solver.Means(TakeBlocks(model, lattice, samples, parallelFor), parallelFor);
  const auto first = std::find_if(samples.begin(), samples.end(), [](float value) { return std::isfinite(value); });
  if (std::none_of(first, samples.end(), [&](float value) { return std::isfinite(value) && value != *first; }))
  {
    model.deviation = 0; // a constant volume has no noise, whatever the others have
  }
  return model;
}

Model
LearntApart(Model                model,
            const BlockLattice & lattice,
            const Array<float> & samples,
            bool                 uneven,
            const ParallelFor &  parallelFor)
{
  const double deviation = MomentsOf({ &samples }).deviation;
  model.deviation = deviation > 0 ? deviation : 1;
  model.peak = uneven ? PeakOf(samples) : 0;
  std::vector<Block> blocks = TakeBlocks(model, lattice, samples, parallelFor);
  const auto         isFlat = [](const Block & block) {
    return std::all_of(block.values.begin(), block.values.end(), [](double value) { return value == 0; });
  };
  const auto subdomains = static_cast<int>(lattice.fractions.size());
  model.means.assign(subdomains, 0);
  if (!std::all_of(blocks.begin(), blocks.end(), isFlat)) // else the hyperparameters of the series must do
  {
    Fitter  fitter(parallelFor, [] {});
    BestFit fit = fitter.Maximise(lattice.geometry, blocks, Hyperparameters::Start(subdomains));
    fitter.LeaveOutOutliers(lattice.geometry, blocks, fit);
    model.hyperparameters = fit.hyperparameters;
    model.means = Likelihood(lattice.geometry, blocks, fit.hyperparameters, Likelihood::Aim::Value, parallelFor).means;
  }
  model.deviation = deviation;
  model.peak = model.hyperparameters.noisePower < LeastNoisePower ? 0 : model.peak;
  return model;
}
} // namespace dii::detail
