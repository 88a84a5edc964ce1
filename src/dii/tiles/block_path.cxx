// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/tiles/block_path.h"

namespace dii::detail
{
namespace
{
/** The stream starts with one of these for each block. If any block has a point inside, the cells of all such blocks
 * follow, and then what the method wrote. The cells lie together so that they are quick to read when the weights of
 * masked blocks are skipped. */
struct BlockHeader
{
  BlockBits     inside;
  std::uint32_t key;
  std::uint32_t bytes; /**< that the method wrote */
};

Index
Blocks(const Size & tile)
{
  return BlocksIn(tile[0]) * tile[1] * tile[2];
}
} // namespace

BlockPath::BlockPath(const DomainCells & cells, const CellRule & rule, Transform toSamples, int mostWeights)
  : m_Cells(cells)
  , m_Kernels(ChooseDomainKernels())
  , m_Addressing(AddressingOf(cells.padding, rule))
  , m_ToSamples(std::move(toSamples))
  , m_MostWeights(mostWeights)
{}

std::size_t
BlockPath::MostWeightBytes(const Size & tile) const
{
  return WeightStream::BytesFor<BlockHeader>(Blocks(tile)) +
         Blocks(tile) * (sizeof(BlockCells) + m_MostWeights * sizeof(BlockValues));
}

void
BlockPath::Weigh(const Box & tile, WeightStream & stream) const
{
  auto *                  header = stream.Take<BlockHeader>(Blocks(tile.size));
  const auto *            firstCells = stream.Peek<BlockCells>();
  auto *                  nextCells = stream.Peek<BlockCells>();
  alignas(64) BlockPoints points;
  for (Index z = 0; z < tile.size[2]; ++z)
  {
    for (Index y = 0; y < tile.size[1]; ++y)
    {
      for (Index x = 0; x < tile.size[0]; x += BlockSize, ++header)
      {
        const Voxel first{ tile.start[0] + x, tile.start[1] + y, tile.start[2] + z };
        PlaceRow(m_Kernels, m_ToSamples, ToPoint(first), tile.size[0] - x, points);
        *header = { m_Kernels.locate(m_Addressing, points, *nextCells), 0, 0 };
        if (header->inside == 0)
        {
          continue;
        }
        if (nextCells == firstCells)
        {
          stream.Take<BlockCells>(Blocks(tile.size)); // room for the cells of every block
        }
        const BlockCells & cells = *nextCells++;
        if (AnyVaries(m_Cells.varying.data(), cells))
        {
          const std::size_t before = stream.Used();
          header->key = WeighBlock(points, cells, stream);
          header->bytes = static_cast<std::uint32_t>(stream.Used() - before);
        }
      }
    }
  }
}

void
BlockPath::Apply(const Box & tile, WeightStream stream, const PreparedSamples & samples, float fill, float * out) const
{
  const Index  blocks = Blocks(tile.size);
  const auto * headers = stream.Take<BlockHeader>(blocks);
  const bool   hasCells =
    std::any_of(headers, headers + blocks, [](const BlockHeader & each) { return each.inside != 0; });
  const auto * nextCells = stream.Take<BlockCells>(hasCells ? blocks : 0);
  for (Index b = 0; b < blocks; ++b, out += BlockSize)
  {
    const BlockHeader header = headers[b];
    if (header.inside != 0)
    {
      const BlockCells & cells = *nextCells++;
      const BlockBits    valued =
        samples.hasMissing ? m_Kernels.valued(samples.padded.data(), m_Addressing.stride, cells) : WholeBlock;
      if (WeightStream weights(stream.Take<char>(header.bytes)); valued != 0)
      {
        ApplyBlock(header.key, cells, weights, samples, out);
      }
      FillOutside(valued, NAN, out);
    }
    FillOutside(header.inside, fill, out);
  }
}
} // namespace dii::detail
