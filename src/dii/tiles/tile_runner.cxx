// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/tiles/tile_runner.h"

#include "dii/image/cell.h"

#include <cstring>

namespace dii::detail
{
namespace
{
/** Weights beyond this are computed again for each volume. A 1 mm head needs under half of it. */
constexpr std::size_t MostKeptBytes = std::size_t{ 512 } << 20;

Voxel
Relative(const Region & tile, const Region & whole, Index y, Index z)
{
  return { tile.start[0] - whole.start[0], tile.start[1] + y - whole.start[1], tile.start[2] + z - whole.start[2] };
}

/** The fast path works in float. Where that would round the fill value, it fills with this NaN instead, whose
 * payload no arithmetic makes, and the exact value is put in as the row is written. */
constexpr std::uint32_t FillMark = 0x7fc0f111;

bool
NeedsExactFill(const Transfer & transfer)
{
  return transfer.output.type != ScalarType::Float32 && !std::isnan(transfer.fill) &&
         static_cast<float>(transfer.fill) != transfer.fill;
}

float
FillFor(const Transfer & transfer)
{
  auto fill = static_cast<float>(transfer.fill);
  if (NeedsExactFill(transfer))
  {
    std::memcpy(&fill, &FillMark, sizeof(fill));
  }
  return fill;
}

void
WriteRow(const Transfer & transfer, const Voxel & first, Index count, const float * values)
{
  if (!NeedsExactFill(transfer))
  {
    transfer.output.Write(first, count, values);
    return;
  }
  Array<double> exact(count);
  for (Index i = 0; i < count; ++i)
  {
    std::uint32_t bits = 0;
    std::memcpy(&bits, &values[i], sizeof(bits));
    exact[i] = bits == FillMark ? transfer.fill : values[i];
  }
  transfer.output.Write(first, count, exact.data());
}
} // namespace

TileRunner::TileRunner(const Interpolator & interpolator,
                       const Size &         samples,
                       OutputVoxels         voxels,
                       const Region &       output,
                       bool                 fast,
                       const ParallelFor &  parallelFor)
  : m_Samples(samples)
  , m_Voxels(std::move(voxels))
  , m_Output(output)
{
  if (fast)
  {
    m_Path = FastPathTo(m_Voxels, interpolator, samples, parallelFor);
    m_TileSize = m_Path->TileSize();
  }
  for (int axis = 0; axis < 3; ++axis)
  {
    m_TileSize[axis] = std::clamp<Index>(output.size[axis], 1, m_TileSize[axis]);
    m_Tiles[axis] = (output.size[axis] + m_TileSize[axis] - 1) / m_TileSize[axis];
  }
}

void
TileRunner::KeepWeights()
{
  if (m_Path && m_KeptOfTile.empty())
  {
    // Memory that is never written costs nothing.
    m_Kept.resize(std::min(MostKeptBytes, Count(m_Tiles) * m_Path->MostWeightBytes(m_TileSize)));
    m_KeptOfTile.resize(Count(m_Tiles), nullptr);
  }
}

bool
TileRunner::Run(const Transfers & transfers, const ParallelFor & parallelFor, const Progress & progress)
{
  m_Fits = true;
  parallelFor(Count(m_Tiles), [&](Index tile) {
    m_Path ? RunFast(tile, transfers) : RunPlain(tile, transfers);
    progress(1 / static_cast<double>(Count(m_Tiles)));
  });
  return m_Fits;
}

template <typename TReal>
void
TileRunner::Finish(const Voxel & first, Index count, const Transfer & transfer, TReal fill, TReal * values)
{
  const MaskedVolume & masked = transfer.volume.samples;
  for (Index x = 0; !masked.leftOut.empty() && x < count; ++x)
  {
    const auto nearest = [&] {
      return Nearest(Locate(m_Voxels.toSamples(ToPoint({ first[0] + x, first[1], first[2] })), m_Samples));
    };
    if (std::isnan(values[x]) && (!masked.hasOtherMissing || masked.leftOut[Ravel(nearest(), m_Samples)] != 0))
    {
      values[x] = fill;
    }
  }
  if (!transfer.Admit(values, count, fill))
  {
    m_Fits = false;
  }
}

Region
TileRunner::Tile(Index number) const
{
  Region tile;
  for (int axis = 0; axis < 3; ++axis)
  {
    const Index offset = number % m_Tiles[axis] * m_TileSize[axis];
    number /= m_Tiles[axis];
    tile.start[axis] = m_Output.start[axis] + offset;
    tile.size[axis] = std::min(m_TileSize[axis], m_Output.size[axis] - offset);
  }
  return tile;
}

char *
TileRunner::WeightsOf(Index tile, Workspace & workspace)
{
  if (!m_KeptOfTile.empty() && m_KeptOfTile[tile])
  {
    return m_KeptOfTile[tile];
  }
  workspace.stream.resize(m_Path->MostWeightBytes(m_TileSize));
  WeightStream stream(workspace.stream.data());
  m_Path->Weigh(Tile(tile), stream);
  if (!m_KeptOfTile.empty())
  {
    if (const std::size_t at = m_KeptBytes.fetch_add(stream.Used()); at + stream.Used() <= m_Kept.size())
    {
      std::copy_n(workspace.stream.data(), stream.Used(), m_Kept.data() + at);
      m_KeptOfTile[tile] = m_Kept.data() + at;
    }
  }
  return workspace.stream.data();
}

void
TileRunner::RunFast(Index tile, const Transfers & transfers)
{
  Workspace workspace;
  if (const std::lock_guard lock(m_WorkspaceMutex); !m_IdleWorkspaces.empty())
  {
    workspace = std::move(m_IdleWorkspaces.back());
    m_IdleWorkspaces.pop_back();
  }

  const Region region = Tile(tile);
  const Index  width = BlocksIn(region.size[0]) * BlockSize;
  const Index  perVolume = width * region.size[1] * region.size[2];
  workspace.values.resize(std::max(workspace.values.size(), perVolume * transfers.size()));
  const WeightStream weights(WeightsOf(tile, workspace));
  for (std::size_t i = 0; i < transfers.size(); ++i)
  {
    m_Path->Apply(
      region, weights, *transfers[i].volume.prepared, FillFor(transfers[i]), &workspace.values[i * perVolume]);
  }

  for (Index z = 0; z < region.size[2]; ++z)
  {
    for (Index y = 0; y < region.size[1]; ++y)
    {
      for (std::size_t i = 0; i < transfers.size(); ++i)
      {
        float * row = &workspace.values[i * perVolume + (z * region.size[1] + y) * width];
        Finish({ region.start[0], region.start[1] + y, region.start[2] + z },
               region.size[0],
               transfers[i],
               FillFor(transfers[i]),
               row);
        WriteRow(transfers[i], Relative(region, m_Output, y, z), region.size[0], row);
      }
    }
  }

  const std::lock_guard lock(m_WorkspaceMutex);
  m_IdleWorkspaces.push_back(std::move(workspace));
}

void
TileRunner::RunPlain(Index tile, const Transfers & transfers)
{
  const Region        region = Tile(tile);
  std::vector<double> row(region.size[0]);
  for (std::size_t i = 0; i < transfers.size(); ++i)
  {
    for (Index y = 0; y < region.size[1]; ++y)
    {
      for (Index x = 0; x < region.size[0]; ++x)
      {
        const Point voxel = ToPoint({ region.start[0] + x, region.start[1] + y, region.start[2] });
        row[x] = ValueOfVoxel(transfers[i].volume, m_Voxels, voxel, transfers[i].fill);
      }
      Finish({ region.start[0], region.start[1] + y, region.start[2] },
             region.size[0],
             transfers[i],
             transfers[i].fill,
             row.data());
      transfers[i].output.Write(Relative(region, m_Output, y, 0), region.size[0], row.data());
    }
  }
}
} // namespace dii::detail
