// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/tiles/block_path.h"

namespace dii::detail
{
namespace
{
constexpr BlockBits WholeBlock = (BlockBits{ 1 } << BlockSize) - 1;

/** The stream starts with one of these for each block. Then each block with a point inside has its cells, and
 * whatever the method wrote. */
struct BlockHeader
{
  BlockBits     inside;
  std::uint32_t key;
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
  alignas(64) BlockPoints points;
  for (Index z = 0; z < tile.size[2]; ++z)
  {
    for (Index y = 0; y < tile.size[1]; ++y)
    {
      for (Index x = 0; x < tile.size[0]; x += BlockSize, ++header)
      {
        const Voxel first{ tile.start[0] + x, tile.start[1] + y, tile.start[2] + z };
        PlaceRow(m_Kernels, m_ToSamples, ToPoint(first), tile.size[0] - x, points);
        *header = { m_Kernels.locate(m_Addressing, points, *stream.Peek<BlockCells>()), 0 };
        if (header->inside == 0)
        {
          continue;
        }
        const BlockCells & cells = *stream.Take<BlockCells>();
        if (AnyVaries(m_Cells.varying.data(), cells))
        {
          header->key = WeighBlock(points, cells, stream);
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
  for (Index b = 0; b < blocks; ++b, out += BlockSize)
  {
    const BlockHeader header = headers[b];
    if (header.inside != 0)
    {
      const BlockCells & cells = *stream.Take<BlockCells>();
      ApplyBlock(header.key, cells, stream, samples, out);
      if (samples.hasMissing)
      {
        m_Kernels.maskMissing(samples.padded.data(), m_Addressing.stride, cells, out);
      }
    }
    if (header.inside != WholeBlock)
    {
      FillOutside(header.inside, fill, out);
    }
  }
}
} // namespace dii::detail
