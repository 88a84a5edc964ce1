// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/fractions.h"
#include "dii/tiles/block_path.h"
#include "dii/methods/dili/fast_paths.h"

namespace dii::detail
{
namespace
{
bool
IsZero(const BlockValues & values)
{
  return std::count(values.begin(), values.end(), 0.0f) == BlockSize;
}

class GeneralDiliPath : public BlockPath
{
public:
  GeneralDiliPath(const StepContext & context, const Transform & toSamples, const ParallelFor & parallelFor)
    : BlockPath(context.cells, DiliCells, toSamples, StepsInCell)
    , m_Context(context)
    , m_Subdomains(m_Cells.domain.Count())
  {
    if (m_Subdomains > 1)
    {
      TabulateDomain(parallelFor);
    }
  }

private:
  /** d at the samples, which the steps along axis 0 have for their ends. */
  void
  TabulateDomain(const ParallelFor & parallelFor)
  {
    const Padding & padding = m_Cells.padding;
    const Index     kept = m_Subdomains - 1;
    const Fractions centres = SampleDomain(m_Cells.domain, padding.size, Sampling::Point, parallelFor);
    m_AtSamples.assign(padding.count * kept + Overread, 0.0f);
    parallelFor(padding.size[2], [&](Index z) {
      for (Index y = 0; y < padding.size[1]; ++y)
      {
        for (Index j = 0; j < kept; ++j)
        {
          for (Index x = 0; x < padding.size[0]; ++x)
          {
            m_AtSamples[padding.Offset({ x, y, z }) * kept + j] =
              centres[j][(z * padding.size[1] + y) * padding.size[0] + x];
          }
        }
      }
    });
  }

  struct Step
  {
    int   number; /**< as in StepWeights: the ends of step n are steps 2n and 2n + 1 */
    int   axis;
    Index shift; /**< from the cell's first corner to the step's */
  };

  std::uint32_t
  WeighBlock(BlockPoints & points, const BlockCells & cells, WeightStream & stream) const override
  {
    alignas(64) std::array<BlockPoints, 2> corners;
    m_Kernels.settle(m_Addressing, points, corners);

    // An upper end has no weight where t is 0, as on the third axis of a 2D image, and is left out.
    // That holds for a whole axis, so the list is a full binary tree: entry s has its ends at 2s + 1 and 2s + 2.
    const std::array<bool, 3>          flat{ false, IsZero(cells.t[1]), IsZero(cells.t[2]) };
    std::array<BlockAxes, StepsInCell> at{ AxesOf(points) };
    std::array<Step, StepsInCell>      steps{ { { 1, 2, 0 } } };
    int                                count = 1;
    for (int s = 0; s < count; ++s)
    {
      Step & step = steps[s];
      while (flat[step.axis])
      {
        step = { 2 * step.number, step.axis - 1, step.shift };
      }
      for (int end = 0; end < 2 && step.axis > 0; ++end, ++count)
      {
        steps[count] = { 2 * step.number + end, step.axis - 1, step.shift + end * m_Addressing.stride[step.axis] };
        at[count] = at[s];
        at[count][step.axis] = &corners[end][step.axis];
      }
    }

    alignas(64) std::array<BlockValues, std::size_t{ StepsInCell } * MaximumSubdomains> d;
    LookUp(m_Kernels, m_Cells.domain, at.data(), count, d.data());
    auto * weights = stream.Take<BlockValues>(StepsInCell);
    if (count < StepsInCell)
    {
      std::fill_n(weights, StepsInCell, BlockValues{});
    }
    StepWeigher weigher(m_Context);
    const auto  dOf = [&](int s) { return &d[Index{ s } * m_Subdomains]; };
    for (int s = 0; s < count; ++s)
    {
      const Step &                           step = steps[s];
      alignas(64) std::array<BlockShares, 2> ends;
      std::array<const BlockValues *, 3>     lowHighAt{ ends[0].data(), ends[1].data(), dOf(s) };
      if (step.axis == 0)
      {
        m_Kernels.fetchEnds(
          &m_AtSamples[step.shift * (m_Subdomains - 1)], m_Subdomains, cells, ends[0].data(), ends[1].data());
      }
      else
      {
        lowHighAt = { dOf(2 * s + 1), dOf(2 * s + 2), dOf(s) };
      }
      weigher.Weigh(at[s], step.axis, cells.t[step.axis], lowHighAt, weights[step.number - 1]);
    }
    weigher.Finish();
    return 1;
  }

  void
  ApplyBlock(std::uint32_t           key,
             const BlockCells &      cells,
             WeightStream &          stream,
             const PreparedSamples & volume,
             float *                 out) const override
  {
    const float * samples = volume.padded.data();
    if (key != 0)
    {
      m_Context.kernels.weighted(samples, m_Addressing.stride, cells, stream.Take<BlockValues>(StepsInCell), out);
    }
    else if (volume.hasMissing)
    {
      const auto & [x, y, z] = cells.t;
      const std::array<BlockValues, StepsInCell> linear{ z, y, y, x, x, x, x };
      m_Context.kernels.weighted(samples, m_Addressing.stride, cells, linear.data(), out);
    }
    else
    {
      Linear(samples, cells, out);
    }
  }

  StepContext  m_Context;
  int          m_Subdomains;
  Array<float> m_AtSamples;
};
} // namespace

std::unique_ptr<TilePath>
MakeGeneralDiliPath(const StepContext & context, const Transform & toSamples, const ParallelFor & parallelFor)
{
  return std::make_unique<GeneralDiliPath>(context, toSamples, parallelFor);
}
} // namespace dii::detail
