// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/tiles/aligned_tile.h"
#include "dii/methods/dili/fast_paths.h"

namespace dii::detail
{
namespace
{
constexpr Stencil DiliStencil{ DiliCells, 0, 1, true };

/** The stream holds the weights of the three passes in turn, a row at a time, without the rows where t is 0. */
class TileWeigher
{
public:
  TileWeigher(const StepContext & context, const AlignedTile & passes)
    : m_Weigher(context)
    , m_Domain(context.cells.domain)
    , m_Kernels(context.kernels)
    , m_Passes(passes)
    , m_Subdomains(context.cells.domain.Count())
    , m_X(passes.blocks)
    , m_Ends{ Array<BlockCoordinates>(passes.blocks), Array<BlockCoordinates>(passes.blocks) }
    , m_Y(Repeated(passes.y))
    , m_Z(Repeated(passes.z))
    , m_RowsInPlane(passes.y.Lines() + passes.y.Count())
    , m_Known(passes.z.Lines() * m_RowsInPlane * passes.blocks, nullptr)
  {
    m_Store.reserve(m_Known.size() * m_Subdomains);
    for (Index i = 0; i < passes.blocks * BlockSize; ++i)
    {
      const Position & lane = passes.Lane(i);
      m_X[i / BlockSize][i % BlockSize] = lane.Coordinate();
      for (int end = 0; end < 2; ++end)
      {
        m_Ends[end][i / BlockSize][i % BlockSize] = static_cast<double>(lane.k + end);
      }
    }
    for (const Index z : passes.z.lines)
    {
      for (const Index y : passes.y.lines)
      {
        for (const BlockCells & cells : passes.cells)
        {
          m_Varies.push_back(
            AnyVaries(context.cells.varying.data() + context.cells.padding.Offset({ 0, y, z }), cells) ? 1 : 0);
        }
      }
    }
  }

  void
  Weigh(WeightStream & stream)
  {
    const AxisPositions & y = m_Passes.y;
    const AxisPositions & z = m_Passes.z;
    for (Index plane = 0; plane < z.Lines(); ++plane)
    {
      for (Index line = 0; line < y.Lines(); ++line)
      {
        for (Index b = 0; b < m_Passes.blocks; ++b)
        {
          WeighAlongRow(plane, line, b, *stream.Take<BlockValues>());
        }
      }
    }

    for (Index plane = 0; plane < z.Lines(); ++plane)
    {
      for (Index j = 0; j < y.Count(); ++j)
      {
        WeighBetweenRows(
          y.at[j].t, plane, y.lineOf[j], stream, [&](Index b, const BlockValues & t, BlockValues & weight) {
            const Index row = y.Lines() + j;
            m_Weigher.Weigh(InPlane(plane, row, b),
                            1,
                            t,
                            { At(plane, y.lineOf[j], b), At(plane, y.lineOf[j] + 1, b), At(plane, row, b) },
                            weight);
          });
      }
    }

    alignas(64) BlockShares d;
    for (Index k = 0; k < z.Count(); ++k)
    {
      for (Index j = 0; j < y.Count(); ++j)
      {
        WeighBetweenRows(
          z.at[k].t, z.lineOf[k], y.lineOf[j], stream, [&](Index b, const BlockValues & t, BlockValues & weight) {
            const BlockAxes points = InPlane(z.Lines() + k, y.Lines() + j, b);
            LookUp(m_Kernels, m_Domain, points, d.data());
            const Index row = y.at[j].t > 0 ? y.Lines() + j : y.lineOf[j];
            m_Weigher.Weigh(points, 2, t, { At(z.lineOf[k], row, b), At(z.lineOf[k] + 1, row, b), d.data() }, weight);
          });
      }
    }
    m_Weigher.Finish();
  }

private:
  bool
  Varies(Index plane, Index line, Index b) const
  {
    return m_Varies[(plane * m_Passes.y.Lines() + line) * m_Passes.blocks + b] != 0;
  }

  /** Rows and planes are numbered with the lines of samples first, and then the output's positions. */
  static Array<BlockCoordinates>
  Repeated(const AxisPositions & axis)
  {
    Array<BlockCoordinates> blocks(axis.Lines() + axis.Count());
    for (Index i = 0; i < axis.Lines() + axis.Count(); ++i)
    {
      blocks[i].fill(i < axis.Lines() ? static_cast<double>(axis.lines[i]) : axis.at[i - axis.Lines()].Coordinate());
    }
    return blocks;
  }

  BlockAxes
  InPlane(Index plane, Index row, Index b) const
  {
    return { &m_X[b], &m_Y[row], &m_Z[plane] };
  }

  /** d on a row of a plane of samples. Several steps read it, so it is looked up once. */
  const BlockValues *
  At(Index plane, Index row, Index b)
  {
    BlockValues *& d = m_Known[(plane * m_RowsInPlane + row) * m_Passes.blocks + b];
    if (!d)
    {
      m_Store.resize(m_Store.size() + m_Subdomains);
      d = &m_Store[m_Store.size() - m_Subdomains];
      LookUp(m_Kernels, m_Domain, InPlane(plane, row, b), d);
    }
    return d;
  }

  void
  WeighAlongRow(Index plane, Index line, Index b, BlockValues & weight)
  {
    const BlockCells & cells = m_Passes.cells[b];
    weight = cells.t[0];
    if (!Varies(plane, line, b))
    {
      return;
    }
    const BlockAxes                        points = InPlane(plane, line, b);
    alignas(64) std::array<BlockShares, 2> ends;
    for (int end = 0; end < 2; ++end)
    {
      LookUp(m_Kernels, m_Domain, { &m_Ends[end][b], points[1], points[2] }, ends[end].data());
    }
    m_Weigher.Weigh(points, 0, cells.t[0], { ends[0].data(), ends[1].data(), At(plane, line, b) }, weight);
  }

  template <typename TWeighBlock>
  void
  WeighBetweenRows(double fraction, Index plane, Index line, WeightStream & stream, const TWeighBlock & weighBlock)
    const
  {
    BlockValues t;
    t.fill(static_cast<float>(fraction));
    for (Index b = 0; b < m_Passes.blocks && fraction > 0; ++b)
    {
      BlockValues & weight = *stream.Take<BlockValues>();
      if (Varies(plane, line, b))
      {
        weighBlock(b, t, weight);
      }
      else
      {
        weight = t;
      }
    }
  }

  StepWeigher                            m_Weigher;
  const PlacedDomain &                   m_Domain;
  const DiliKernels &                    m_Kernels;
  const AlignedTile &                    m_Passes;
  int                                    m_Subdomains;
  Array<BlockCoordinates>                m_X;
  std::array<Array<BlockCoordinates>, 2> m_Ends;
  Array<BlockCoordinates>                m_Y;
  Array<BlockCoordinates>                m_Z;
  std::vector<std::uint8_t>              m_Varies;
  Index                                  m_RowsInPlane;
  std::vector<BlockValues *>             m_Known;
  Array<BlockValues>                     m_Store; /**< reserved in full, so that pointers into it hold */
};

class AlignedDiliPath : public TilePath
{
public:
  AlignedDiliPath(const StepContext & context, const Affine & toSamples)
    : m_Context(context)
    , m_Kernels(context.kernels)
    , m_ToSamples(toSamples)
  {}

  Size
  TileSize() const override
  {
    return AlignedTile::LargestSize;
  }

  std::size_t
  MostWeightBytes(const Size & tile) const override
  {
    // A position reads at most two lines: 4 rows in the first pass, 2 in the second and 1 in the third.
    return WeightStream::BytesFor<BlockValues>(7 * BlocksIn(tile[0]) * tile[1] * tile[2]);
  }

  void
  Weigh(const Box & tile, WeightStream & stream) const override
  {
    if (const AlignedTile passes(m_ToSamples, m_Context.cells.padding.size, DiliStencil, tile); !passes.IsEmpty())
    {
      TileWeigher(m_Context, passes).Weigh(stream);
    }
  }

  void
  Apply(const Box & tile, WeightStream stream, const PreparedSamples & volume, float fill, float * out) const override
  {
    const Padding & padding = m_Context.cells.padding;
    AlignedTile     passes(m_ToSamples, padding.size, DiliStencil, tile);
    if (!passes.Start(m_Kernels, padding, volume, fill, out))
    {
      return;
    }
    const AxisPositions & y = passes.y;
    const AxisPositions & z = passes.z;
    const Index           width = passes.blocks * BlockSize;
    const auto            between = [&](const Position & position, const float * low, Index apart, float * to) {
      if (position.t == 0)
      {
        std::copy_n(low, width, to);
      }
      else
      {
        m_Kernels.betweenRows(low, low + apart, stream.Take<BlockValues>(passes.blocks), passes.blocks, to);
      }
    };

    Array<float> lines(z.Lines() * y.Lines() * width);
    for (Index i = 0; i < z.Lines() * y.Lines(); ++i)
    {
      const float * samples = &volume.padded[padding.Offset({ 0, y.lines[i % y.Lines()], z.lines[i / y.Lines()] })];
      m_Kernels.alongRow(
        samples, passes.cells.data(), stream.Take<BlockValues>(passes.blocks), passes.blocks, &lines[i * width]);
    }

    Array<float> planes(z.Lines() * y.Count() * width);
    for (Index plane = 0; plane < z.Lines(); ++plane)
    {
      for (Index j = 0; j < y.Count(); ++j)
      {
        between(
          y.at[j], &lines[(plane * y.Lines() + y.lineOf[j]) * width], width, &planes[(plane * y.Count() + j) * width]);
      }
    }

    passes.Write(out, [&](Index j, Index k, float * row) {
      between(z.at[k], &planes[(z.lineOf[k] * y.Count() + j) * width], y.Count() * width, row);
    });
  }

private:
  StepContext         m_Context;
  const DiliKernels & m_Kernels;
  Affine              m_ToSamples;
};
} // namespace

std::unique_ptr<TilePath>
MakeAlignedDiliPath(const StepContext & context, const Affine & toSamples)
{
  return std::make_unique<AlignedDiliPath>(context, toSamples);
}
} // namespace dii::detail
