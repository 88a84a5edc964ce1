// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/tiles/tile_runner.h"

#include "dii/base/widened.h"

#include <cstring>
#include <limits>

namespace dii::detail
{
namespace
{
/** Weights beyond this are computed again for each volume. A 1 mm head needs under half of it. */
constexpr std::size_t MostKeptBytes = std::size_t{ 512 } << 20;

Voxel
Relative(const Box & tile, const Box & whole, Index y, Index z)
{
  return { tile.start[0] - whole.start[0], tile.start[1] + y - whole.start[1], tile.start[2] + z - whole.start[2] };
}

/** A bound, moved inwards so that storing it in `type` cannot take it out of the range. */
double
Storable(double bound, ScalarType type, float inwards)
{
  if (IsInteger(type))
  {
    return inwards > 0 ? std::ceil(bound) : std::floor(bound);
  }
  if (type == ScalarType::Float64 || std::abs(bound) > std::numeric_limits<float>::max())
  {
    return bound;
  }
  const auto rounded = static_cast<float>(bound);
  return (inwards > 0 ? rounded < bound : rounded > bound) ? std::nextafter(rounded, inwards) : rounded;
}

/** The fast path works in float. Where a row must be finished in double, it fills with this NaN, whose payload no
 * arithmetic makes. */
constexpr std::uint32_t FillMark = 0x7fc0f111;

bool
NeedsDouble(const Transfer & transfer)
{
  const auto rounds = [](double value) { return !std::isnan(value) && static_cast<float>(value) != value; };
  return transfer.offset != 0 || rounds(transfer.range.low) || rounds(transfer.range.high) ||
         (rounds(transfer.fill) && transfer.output.type != ScalarType::Float32) || transfer.fill < transfer.range.low ||
         transfer.fill > transfer.range.high;
}

float
FillFor(const Transfer & transfer)
{
  auto fill = static_cast<float>(transfer.fill);
  if (NeedsDouble(transfer))
  {
    std::memcpy(&fill, &FillMark, sizeof(fill));
  }
  return fill;
}

/** As Transfer::Write, for the fast path. */
bool
WriteRow(const Transfer & transfer, const Voxel & first, Index count, float * values)
{
  if (!NeedsDouble(transfer))
  {
    const auto low = static_cast<float>(transfer.range.low);
    const auto high = static_cast<float>(transfer.range.high);
    Widened([=, end = values + (transfer.range.IsSet() ? count : 0)] {
      std::transform(values, end, values, [low, high](float value) { return std::min(std::max(value, low), high); });
    });
    const bool fits = transfer.Admit(values, count);
    transfer.output.Write(first, count, values);
    return fits;
  }
  Array<double> exact(count);
  for (Index i = 0; i < count; ++i)
  {
    std::uint32_t bits = 0;
    std::memcpy(&bits, &values[i], sizeof(bits));
    exact[i] = bits == FillMark ? Transfer::Unfilled : values[i];
  }
  return transfer.Write(first, count, exact.data());
}
} // namespace

Transfer::Transfer(const PreparedVolume & from, const View & to, double outside, bool raw)
  : volume(from)
  , output(to)
  , fill(outside)
{
  if (!raw)
  {
    offset = from.samples.summary.offset;
    range.low = Storable(from.samples.summary.range.low, to.type, HUGE_VALF);
    range.high = Storable(from.samples.summary.range.high, to.type, -HUGE_VALF);
  }
}

bool
Transfer::Write(const Voxel & first, Index count, double * values) const
{
  std::transform(values, values + count, values, [this](double value) {
    return value == Unfilled ? fill : range.Held(value + offset);
  });
  const bool fits = Admit(values, count);
  output.Write(first, count, values);
  return fits;
}

TileRunner::TileRunner(const Interpolator & interpolator,
                       const Size &         samples,
                       OutputVoxels         voxels,
                       const Box &          output,
                       bool                 fast,
                       const ParallelFor &  parallelFor)
  : m_Voxels(std::move(voxels))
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
TileRunner::FillLeftOut(const Voxel & first, Index count, const MaskedVolume & samples, TReal fill, TReal * values)
  const
{
  if (samples.leftOut.empty())
  {
    return;
  }
  if (!samples.hasOtherMissing)
  {
    Widened([=] {
      std::transform(values, values + count, values, [fill](TReal value) { return std::isnan(value) ? fill : value; });
    });
    return;
  }
  for (Index x = 0; x < count; ++x)
  {
    if (std::isnan(values[x]) && samples.Fills(m_Voxels.toSamples(ToPoint({ first[0] + x, first[1], first[2] }))))
    {
      values[x] = fill;
    }
  }
}

Box
TileRunner::Tile(Index number) const
{
  Box tile;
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

  const Box   region = Tile(tile);
  const Index width = BlocksIn(region.size[0]) * BlockSize;
  const Index perVolume = width * region.size[1] * region.size[2];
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
        FillLeftOut({ region.start[0], region.start[1] + y, region.start[2] + z },
                    region.size[0],
                    transfers[i].volume.samples,
                    FillFor(transfers[i]),
                    row);
        if (!WriteRow(transfers[i], Relative(region, m_Output, y, z), region.size[0], row))
        {
          m_Fits = false;
        }
      }
    }
  }

  const std::lock_guard lock(m_WorkspaceMutex);
  m_IdleWorkspaces.push_back(std::move(workspace));
}

void
TileRunner::RunPlain(Index tile, const Transfers & transfers)
{
  const Box           region = Tile(tile);
  std::vector<double> row(region.size[0]);
  for (std::size_t i = 0; i < transfers.size(); ++i)
  {
    for (Index y = 0; y < region.size[1]; ++y)
    {
      for (Index x = 0; x < region.size[0]; ++x)
      {
        const Point voxel = ToPoint({ region.start[0] + x, region.start[1] + y, region.start[2] });
        row[x] = ValueOfVoxel(transfers[i].volume, m_Voxels, voxel, Transfer::Unfilled);
      }
      FillLeftOut({ region.start[0], region.start[1] + y, region.start[2] },
                  region.size[0],
                  transfers[i].volume.samples,
                  Transfer::Unfilled,
                  row.data());
      if (!transfers[i].Write(Relative(region, m_Output, y, 0), region.size[0], row.data()))
      {
        m_Fits = false;
      }
    }
  }
}
} // namespace dii::detail
