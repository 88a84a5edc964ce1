#include "dii/fast/tile_path.h"

#include <cstring>

namespace dii::detail
{
namespace
{
constexpr BlockBits WholeBlock = (BlockBits{ 1 } << BlockSize) - 1;

/** The stream has one of these for each block. Then, for each block with a point inside, come its cells
 * and its weights: dili's steps, or for each subdomain of `weights` its d less the outer value. */
struct BlockHeader
{
  BlockBits     inside;
  std::uint32_t weights; /**< 0 where the domain is outer; else 1, or for unmix a bit a subdomain */
};

bool
IsZero(const BlockValues & values)
{
  static constexpr BlockValues zeros{};
  return std::memcmp(values.data(), zeros.data(), sizeof(zeros)) == 0; // NOLINT(bugprone-suspicious-memory-comparison)
}

class GeneralPath : public TilePath
{
public:
  GeneralPath(const Model & model, Transform toSamples, const ParallelFor & parallelFor)
    : m_Model(model)
    , m_Kernels(ChooseKernels())
    , m_ToSamples(std::move(toSamples))
    , m_Addressing{ model.GetPadding().size, model.GetPadding().stride, model.GetPadding().origin, model.GetCellRule() }
    , m_Subdomains(model.GetDomain().Count())
  {
    if (model.GetSettings().method == Method::Dili && m_Subdomains > 1)
    {
      TabulateDomain(parallelFor);
    }
  }

  Size
  TileSize() const override
  {
    return { 256, 8, 8 };
  }

  std::size_t
  MostWeightBytes(const Size & tile) const override
  {
    const Index blocks = Blocks(tile);
    const Index weights = m_Model.GetSettings().IsSpline() ? m_Subdomains : StepsInCell;
    return WeightStream::BytesFor<BlockHeader>(blocks) + blocks * (sizeof(BlockCells) + weights * sizeof(BlockValues));
  }

  void
  Weigh(const Region & tile, WeightStream & stream) const override
  {
    auto *                  header = stream.Take<BlockHeader>(Blocks(tile.size));
    alignas(64) BlockPoints points;
    for (Index z = 0; z < tile.size[2]; ++z)
    {
      for (Index y = 0; y < tile.size[1]; ++y)
      {
        for (Index x = 0; x < tile.size[0]; x += BlockSize, ++header)
        {
          Place({ tile.start[0] + x, tile.start[1] + y, tile.start[2] + z }, tile.size[0] - x, points);
          *header = { m_Kernels.locate(m_Addressing, points, *stream.Peek<BlockCells>()), 0 };
          if (header->inside == 0)
          {
            continue;
          }
          const BlockCells & cells = *stream.Take<BlockCells>();
          if (AnyVaries(m_Model.VaryingCells(), cells))
          {
            header->weights =
              m_Model.GetSettings().IsSpline() ? WeighUnmix(points, stream) : WeighDili(points, cells, stream);
          }
        }
      }
    }
  }

  void
  Apply(const Region & tile, WeightStream stream, const Volume & volume, float fill, float * out) const override
  {
    const Index  blocks = Blocks(tile.size);
    const auto * headers = stream.Take<BlockHeader>(blocks);
    for (Index b = 0; b < blocks; ++b, out += BlockSize)
    {
      const BlockHeader header = headers[b];
      if (header.inside != 0)
      {
        const BlockCells & cells = *stream.Take<BlockCells>();
        if (m_Model.GetSettings().IsSpline())
        {
          ApplyUnmix(header, cells, stream, volume, out);
        }
        else
        {
          ApplyDili(header, cells, stream, volume, out);
        }
        if (volume.hasMissing)
        {
          m_Kernels.maskMissing(volume.samples.data(), m_Addressing.stride, cells, out);
        }
      }
      if (header.inside != WholeBlock)
      {
        for (int i = 0; i < BlockSize; ++i)
        {
          out[i] = (header.inside >> i & 1) != 0 ? out[i] : fill;
        }
      }
    }
  }

private:
  static Index
  Blocks(const Size & tile)
  {
    return BlocksIn(tile[0]) * tile[1] * tile[2];
  }

  void
  Place(const Voxel & first, Index remaining, BlockPoints & points) const
  {
    const Point rowStart = ToPoint({ 0, first[1], first[2] });
    if (const Affine * affine = m_ToSamples.AsAffine())
    {
      m_Kernels.line((*affine)(rowStart), affine->Column(0), first[0], points);
    }
    else
    {
      m_Kernels.line(rowStart, { 1, 0, 0 }, first[0], points);
      MapPoints(m_ToSamples, AxesOf(points), static_cast<int>(std::min<Index>(remaining, BlockSize)), points);
    }
  }

  /** d at the samples, which the steps along axis 0 have for their ends. */
  void
  TabulateDomain(const ParallelFor & parallelFor)
  {
    const Padding & padding = m_Model.GetPadding();
    const Index     kept = m_Subdomains - 1;
    const Fractions centres = SampleDomain(m_Model.GetDomain(), padding.size, Sampling::Point, parallelFor);
    m_AtSamples.assign(padding.count * kept + 4, 0.0f);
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
  WeighDili(BlockPoints & points, const BlockCells & cells, WeightStream & stream) const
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
    LookUp(m_Kernels, m_Model.GetDomain(), at.data(), count, d.data());
    auto * weights = stream.Take<BlockValues>(StepsInCell);
    if (count < StepsInCell)
    {
      std::fill_n(weights, StepsInCell, BlockValues{});
    }
    const auto dOf = [&](int s) { return &d[Index{ s } * m_Subdomains]; };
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
      WeighStep(m_Kernels, m_Model, at[s], step.axis, cells.t[step.axis], lowHighAt, weights[step.number - 1]);
    }
    return 1;
  }

  std::uint32_t
  WeighUnmix(const BlockPoints & points, WeightStream & stream) const
  {
    alignas(64) BlockShares d;
    LookUp(m_Kernels, m_Model.GetDomain(), AxesOf(points), d.data());
    const std::vector<float> & outer = m_Model.GetDomain().domain->Outer();
    std::uint32_t              present = 0;
    for (std::size_t j = 0; j < outer.size(); ++j)
    {
      BlockValues & excess = *stream.Peek<BlockValues>();
      std::transform(d[j].begin(), d[j].end(), excess.begin(), [base = outer[j]](float share) { return share - base; });
      if (!IsZero(excess))
      {
        stream.Take<BlockValues>();
        present |= std::uint32_t{ 1 } << j;
      }
    }
    return present;
  }

  void
  ApplyDili(BlockHeader header, const BlockCells & cells, WeightStream & stream, const Volume & volume, float * out)
    const
  {
    const float * samples = volume.samples.data();
    if (header.weights != 0)
    {
      m_Kernels.weighted(samples, m_Addressing.stride, cells, stream.Take<BlockValues>(StepsInCell), out);
    }
    else if (volume.hasMissing)
    {
      const auto & [x, y, z] = cells.t;
      const std::array<BlockValues, StepsInCell> hat{ z, y, y, x, x, x, x };
      m_Kernels.weighted(samples, m_Addressing.stride, cells, hat.data(), out);
    }
    else
    {
      m_Kernels.spline(1, samples, m_Addressing.stride, cells, nullptr, out);
    }
  }

  void
  ApplyUnmix(BlockHeader header, const BlockCells & cells, WeightStream & stream, const Volume & volume, float * out)
    const
  {
    const int order = m_Model.GetSettings().order;
    m_Kernels.spline(order, volume.splines[0].data(), m_Addressing.stride, cells, nullptr, out);
    for (std::size_t j = 1; header.weights != 0; ++j, header.weights >>= 1)
    {
      if ((header.weights & 1) != 0)
      {
        m_Kernels.spline(order, volume.splines[j].data(), m_Addressing.stride, cells, stream.Take<BlockValues>(), out);
      }
    }
    if (m_Model.GetSettings().clamp)
    {
      BlockValues lowest;
      BlockValues highest;
      m_Kernels.spline(1, volume.lowest.data(), m_Addressing.stride, cells, nullptr, lowest.data());
      m_Kernels.spline(1, volume.highest.data(), m_Addressing.stride, cells, nullptr, highest.data());
      for (int i = 0; i < BlockSize; ++i)
      {
        out[i] = std::min(std::max(out[i], lowest[i]), highest[i]);
      }
    }
  }

  const Model &   m_Model;
  const Kernels & m_Kernels;
  Transform       m_ToSamples;
  Addressing      m_Addressing;
  int             m_Subdomains;
  Array<float>    m_AtSamples;
};
} // namespace

std::unique_ptr<TilePath>
MakeGeneralPath(const Model & model, const Transform & toSamples, const ParallelFor & parallelFor)
{
  return std::make_unique<GeneralPath>(model, toSamples, parallelFor);
}
} // namespace dii::detail
