#include "dii/resampler.h"

#include "dii/base/error.h"
#include "dii/fast/tile_path.h"

namespace dii::detail
{
namespace
{
/** Weights beyond this are computed again for each volume. A 1 mm head needs under half of it. */
constexpr std::size_t MostKeptBytes = std::size_t{ 512 } << 20;

/** Sixteen floats fill a cache line of an image whose components lie side by side. */
constexpr std::size_t InterleavedBatch = 16;

Size
Relative(const Region & tile, const Region & whole, Index y, Index z)
{
  return { tile.start[0] - whole.start[0], tile.start[1] + y - whole.start[1], tile.start[2] + z - whole.start[2] };
}
} // namespace

Resampler::Resampler(std::shared_ptr<const Model> model,
                     Transform                    toSamples,
                     const Region &               output,
                     Mode                         mode,
                     const ParallelFor &          parallelFor)
  : m_Model(std::move(model))
  , m_ToSamples(std::move(toSamples))
  , m_Output(output)
  , m_Mode(mode)
{
  if (mode != Mode::Plain)
  {
    m_Path = MakeAlignedPath(*m_Model, m_ToSamples);
    if (!m_Path)
    {
      m_Path = MakeGeneralPath(*m_Model, m_ToSamples, parallelFor);
    }
    m_TileSize = m_Path->TileSize();
  }
  for (int axis = 0; axis < 3; ++axis)
  {
    m_TileSize[axis] = std::clamp<Index>(output.size[axis], 1, m_TileSize[axis]);
    m_Tiles[axis] = (output.size[axis] + m_TileSize[axis] - 1) / m_TileSize[axis];
  }
}

Resampler::~Resampler() = default;

Region
Resampler::Tile(Index number) const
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

void
Resampler::Run(const std::vector<Transfer> & transfers, const ParallelFor & parallelFor, const Progress & progress)
{
  const std::lock_guard lock(m_RunMutex);
  for (const Transfer & transfer : transfers)
  {
    if (transfer.output.size != m_Output.size)
    {
      Fail("the output is ",
           Describe(transfer.output.size),
           ", but the geometry was prepared for ",
           Describe(m_Output.size));
    }
  }
  if (transfers.empty())
  {
    return;
  }

  const View &      lead = transfers.front().output;
  const std::size_t batch = std::abs(lead.stride[0]) > BytesOf(lead.type) ? InterleavedBatch : 1;
  const Index       tiles = Count(m_Tiles);
  if (m_Path && m_KeptOfTile.empty() && (m_Mode == Mode::Series || transfers.size() > batch))
  {
    m_Kept.resize(std::min(MostKeptBytes, tiles * m_Path->MostWeightBytes(m_TileSize))); // costs only as it is filled
    m_KeptOfTile.resize(tiles, nullptr);
  }

  for (std::size_t first = 0; first < transfers.size(); first += batch)
  {
    std::vector<Volume> volumes;
    for (std::size_t i = first; i < std::min(first + batch, transfers.size()); ++i)
    {
      volumes.push_back(m_Model->Prepare(transfers[i].input, parallelFor));
    }
    const double share = static_cast<double>(volumes.size()) / static_cast<double>(transfers.size() * tiles);
    parallelFor(tiles, [&](Index tile) {
      if (m_Path)
      {
        RunFast(tile, &transfers[first], volumes);
      }
      else
      {
        RunPlain(tile, &transfers[first], volumes);
      }
      if (progress)
      {
        progress(share);
      }
    });
  }
}

char *
Resampler::WeightsOf(Index tile, Workspace & workspace)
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
Resampler::RunFast(Index tile, const Transfer * transfers, const std::vector<Volume> & volumes)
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
  workspace.values.resize(std::max(workspace.values.size(), perVolume * volumes.size()));
  const WeightStream weights(WeightsOf(tile, workspace));
  for (std::size_t i = 0; i < volumes.size(); ++i)
  {
    m_Path->Apply(region, weights, volumes[i], static_cast<float>(transfers[i].fill), &workspace.values[i * perVolume]);
  }

  for (Index z = 0; z < region.size[2]; ++z)
  {
    for (Index y = 0; y < region.size[1]; ++y)
    {
      for (std::size_t i = 0; i < volumes.size(); ++i)
      {
        transfers[i].output.Write(Relative(region, m_Output, y, z),
                                  region.size[0],
                                  &workspace.values[i * perVolume + (z * region.size[1] + y) * width]);
      }
    }
  }

  const std::lock_guard lock(m_WorkspaceMutex);
  m_IdleWorkspaces.push_back(std::move(workspace));
}

void
Resampler::RunPlain(Index tile, const Transfer * transfers, const std::vector<Volume> & volumes) const
{
  const Region        region = Tile(tile);
  std::vector<double> row(region.size[0]);
  for (std::size_t i = 0; i < volumes.size(); ++i)
  {
    for (Index y = 0; y < region.size[1]; ++y)
    {
      for (Index x = 0; x < region.size[0]; ++x)
      {
        const Point at = m_ToSamples(ToPoint({ region.start[0] + x, region.start[1] + y, region.start[2] }));
        if (!IsInside(at, m_Model->GetPadding().size))
        {
          row[x] = transfers[i].fill;
        }
        else
        {
          row[x] = m_Model->GetSettings().IsSpline() ? m_Model->Evaluate(volumes[i], at)
                                                     : m_Model->Evaluate(transfers[i].input, at);
        }
      }
      transfers[i].output.Write(Relative(region, m_Output, y, 0), region.size[0], row.data());
    }
  }
}
} // namespace dii::detail
