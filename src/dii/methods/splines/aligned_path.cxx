// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/domain_cells.h"
#include "dii/tiles/aligned_tile.h"
#include "dii/image/spline.h"
#include "dii/methods/splines/mixture.h"

namespace dii::detail
{
namespace
{
constexpr Stencil SplineStencil{ SplineCells, 1, 2, false };

/** Blocks of a row. */
struct Run
{
  std::int16_t first = 0;
  std::int16_t end = 0;

  Index
  Count() const
  {
    return end - first;
  }

  void
  Include(const Run & other)
  {
    if (other.Count() > 0)
    {
      *this = Count() > 0 ? Run{ std::min(first, other.first), std::max(end, other.end) } : other;
    }
  }
};

/** The weights of the four coefficients around each position of a tile. */
struct TileTaps
{
  TileTaps(const AlignedTile & tile, int order)
    : x(tile.blocks)
  {
    const auto tapsAt = [order](const Position & position) {
      const auto exact = order == 3 ? CubicWeights(position.t) : std::array{ 0.0, 1 - position.t, position.t, 0.0 };
      Taps       taps{};
      std::transform(
        exact.begin(), exact.end(), taps.begin(), [](double weight) { return static_cast<float>(weight); });
      return taps;
    };
    for (Index i = 0; i < tile.blocks * BlockSize; ++i)
    {
      const Taps taps = tapsAt(tile.Lane(i));
      for (std::size_t tap = 0; tap < taps.size(); ++tap)
      {
        x[i / BlockSize][tap][i % BlockSize] = taps[tap];
      }
    }
    std::transform(tile.y.at.begin(), tile.y.at.end(), std::back_inserter(y), tapsAt);
    std::transform(tile.z.at.begin(), tile.z.at.end(), std::back_inserter(z), tapsAt);
  }

  Array<BlockTaps>  x;
  std::vector<Taps> y;
  std::vector<Taps> z;
};

/** One spline over some blocks of a tile's rows, after the first two passes. */
class SplinePlanes
{
public:
  SplinePlanes(const DomainKernels & kernels,
               const AlignedTile &   tile,
               const TileTaps &      taps,
               const Padding &       padding,
               const Array<float> &  coefficients,
               const Run &           run)
    : m_Kernels(kernels)
    , m_Tile(tile)
    , m_Taps(taps)
    , m_First(run.first)
    , m_Width(run.Count() * BlockSize)
    , m_Planes(tile.z.Lines() * tile.y.Count() * m_Width)
  {
    const AxisPositions & y = tile.y;
    Array<float>          lines(y.Lines() * m_Width);
    for (Index plane = 0; plane < tile.z.Lines() && m_Width > 0; ++plane)
    {
      for (Index line = 0; line < y.Lines(); ++line)
      {
        const float * row = &coefficients[padding.Offset({ -1, y.lines[line], tile.z.lines[plane] })];
        kernels.tapsAlongRow(row, &tile.cells[m_First], &taps.x[m_First], run.Count(), &lines[line * m_Width]);
      }
      for (Index j = 0; j < y.Count(); ++j)
      {
        kernels.tapsAcrossRows(&lines[y.lineOf[j] * m_Width],
                               m_Width,
                               taps.y[j],
                               nullptr,
                               run.Count(),
                               &m_Planes[(plane * y.Count() + j) * m_Width]);
      }
    }
  }

  /** The third pass, for a run within the planes' own. With `factors`, it is multiplied by those and added to `row`. */
  void
  Row(Index j, Index k, const Run & run, const BlockValues * factors, float * row) const
  {
    const Index apart = m_Tile.y.Count() * m_Width;
    if (run.Count() > 0)
    {
      m_Kernels.tapsAcrossRows(&m_Planes[m_Tile.z.lineOf[k] * apart + j * m_Width + (run.first - m_First) * BlockSize],
                               apart,
                               m_Taps.z[k],
                               factors,
                               run.Count(),
                               row + Index{ run.first } * BlockSize);
    }
  }

private:
  const DomainKernels & m_Kernels;
  const AlignedTile &   m_Tile;
  const TileTaps &      m_Taps;
  Index                 m_First;
  Index                 m_Width;
  Array<float>          m_Planes;
};

/** The stream starts with a run for each row and stored subdomain, and the weights of those runs follow. */
class AlignedSplinePath : public TilePath
{
public:
  AlignedSplinePath(const DomainCells & cells, int order, const Affine & toSamples)
    : m_Cells(cells)
    , m_Kernels(ChooseDomainKernels())
    , m_Order(order)
    , m_Kept(cells.domain.Count() - 1)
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
    const Index runs = tile[1] * tile[2] * m_Kept;
    return WeightStream::BytesFor<Run>(runs) + WeightStream::BytesFor<BlockValues>(runs * BlocksIn(tile[0]) + 1);
  }

  void
  Weigh(const Box & region, WeightStream & stream) const override
  {
    const AlignedTile          tile(m_ToSamples, m_Cells.padding.size, SplineStencil, region);
    const std::vector<float> & outer = m_Cells.domain.domain->Outer();
    Run *                      runs = stream.Take<Run>(tile.y.Count() * tile.z.Count() * m_Kept);
    Array<BlockCoordinates>    x(tile.blocks);
    for (Index i = 0; i < tile.blocks * BlockSize; ++i)
    {
      x[i / BlockSize][i % BlockSize] = tile.Lane(i).Coordinate();
    }
    Array<BlockValues> d(tile.blocks * (m_Kept + 1));
    ForEachVoxel({ {}, { tile.IsEmpty() ? 0 : 1, tile.y.Count(), tile.z.Count() } }, [&](Index, const Voxel & row) {
      const Position &                            y = tile.y.at[row[1]];
      const Position &                            z = tile.z.at[row[2]];
      const Run                                   varying = VaryingRun(tile, m_Cells.padding.Offset({ 0, y.k, z.k }));
      alignas(64) std::array<BlockCoordinates, 2> across;
      across[0].fill(y.Coordinate());
      across[1].fill(z.Coordinate());
      for (Index b = varying.first; b < varying.end; ++b)
      {
        LookUp(m_Kernels, m_Cells.domain, { &x[b], across.data(), &across[1] }, &d[b * (m_Kept + 1)]);
      }
      for (Index j = 0; j < m_Kept; ++j, ++runs)
      {
        *runs = {};
        for (auto b = varying.first; b < varying.end; ++b)
        {
          const BlockValues & shares = d[b * (m_Kept + 1) + j];
          BlockValues &       excess = stream.Peek<BlockValues>()[runs->Count() > 0 ? b - runs->first : 0];
          runs->Include(m_Kernels.subtract(shares, outer[j], excess) ? Run{ b, static_cast<std::int16_t>(b + 1) }
                                                                     : Run());
        }
        stream.Take<BlockValues>(runs->Count());
      }
    });
  }

  void
  Apply(const Box & region, WeightStream stream, const PreparedSamples & samples, float fill, float * out)
    const override
  {
    const auto &    splines = static_cast<const Splines &>(samples);
    const Padding & padding = m_Cells.padding;
    AlignedTile     tile(m_ToSamples, padding.size, SplineStencil, region);
    if (!tile.Start(m_Kernels, padding, samples, fill, out))
    {
      return;
    }
    const Index    count = tile.y.Count() * tile.z.Count() * m_Kept;
    const Run *    runs = stream.Take<Run>(count);
    const Run      whole{ 0, static_cast<std::int16_t>(tile.blocks) };
    const TileTaps taps(tile, m_Order);

    std::vector<SplinePlanes> planes;
    planes.reserve(m_Kept + 1);
    planes.emplace_back(m_Kernels, tile, taps, padding, splines.coefficients[0], whole);
    for (Index j = 0; j < m_Kept; ++j)
    {
      Run needed;
      for (Index i = j; i < count; i += m_Kept)
      {
        needed.Include(runs[i]);
      }
      planes.emplace_back(m_Kernels, tile, taps, padding, splines.coefficients[j + 1], needed);
    }
    const Run          clamped = splines.lowest.empty() ? Run() : whole;
    const TileTaps     linear = splines.lowest.empty() ? taps : TileTaps(tile, 1);
    const SplinePlanes lowest(m_Kernels, tile, linear, padding, splines.lowest, clamped);
    const SplinePlanes highest(m_Kernels, tile, linear, padding, splines.highest, clamped);
    Array<float>       low(clamped.Count() * BlockSize);
    Array<float>       high(low.size());

    tile.Write(out, [&](Index j, Index k, float * row) {
      planes[0].Row(j, k, whole, nullptr, row);
      for (Index n = 1; n <= m_Kept; ++n, ++runs)
      {
        planes[n].Row(j, k, *runs, stream.Take<BlockValues>(runs->Count()), row);
      }
      lowest.Row(j, k, clamped, nullptr, low.data());
      highest.Row(j, k, clamped, nullptr, high.data());
      Clamp(low.data(), high.data(), clamped.Count() * BlockSize, row);
    });
  }

private:
  Run
  VaryingRun(const AlignedTile & tile, Index rowOffset) const
  {
    Run run{ 0, static_cast<std::int16_t>(tile.blocks) };
    while (run.Count() > 0 && !AnyVaries(&m_Cells.varying[rowOffset], tile.cells[run.first]))
    {
      ++run.first;
    }
    while (run.Count() > 0 && !AnyVaries(&m_Cells.varying[rowOffset], tile.cells[run.end - 1]))
    {
      --run.end;
    }
    return run;
  }

  const DomainCells &   m_Cells;
  const DomainKernels & m_Kernels;
  int                   m_Order;
  Index                 m_Kept;
  Affine                m_ToSamples;
};
} // namespace

std::unique_ptr<TilePath>
MakeAlignedSplinePath(const DomainCells & cells, int order, const Affine & toSamples)
{
  return std::make_unique<AlignedSplinePath>(cells, order, toSamples);
}
} // namespace dii::detail
