// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_tiles_block_path_h
#define dii_tiles_block_path_h

#include "dii/domain/domain_cells.h"
#include "dii/tiles/tile_path.h"

namespace dii::detail
{
/** The fast path for any transform. It places each block of output points in its cells, and deals with points
 * outside the image and with missing samples. A method adds how to weigh a block and apply the weights. */
class BlockPath : public TilePath
{
public:
  Size
  TileSize() const final
  {
    return { 256, 8, 8 };
  }

  std::size_t
  MostWeightBytes(const Size & tile) const final;

  void
  Weigh(const Box & tile, WeightStream & stream) const final;

  void
  Apply(const Box & tile, WeightStream stream, const PreparedSamples & samples, float fill, float * out) const final;

protected:
  /** WeighBlock writes at most `mostWeights` BlockValues. */
  BlockPath(const DomainCells & cells, const CellRule & rule, Transform toSamples, int mostWeights);

  /** Called only where the domain varies. Returns a key that tells ApplyBlock what was written. */
  virtual std::uint32_t
  WeighBlock(BlockPoints & points, const BlockCells & cells, WeightStream & stream) const = 0;

  /** The key is 0 where the domain does not vary. */
  virtual void
  ApplyBlock(std::uint32_t           key,
             const BlockCells &      cells,
             WeightStream &          stream,
             const PreparedSamples & samples,
             float *                 out) const = 0;

  void
  Linear(const float * array, const BlockCells & cells, float * out) const
  {
    m_Kernels.splines(1, &array, 1, m_Addressing.stride, cells, nullptr, out);
  }

  const DomainCells &   m_Cells;
  const DomainKernels & m_Kernels;
  Addressing            m_Addressing;

private:
  Transform m_ToSamples;
  int       m_MostWeights;
};
} // namespace dii::detail

#endif
