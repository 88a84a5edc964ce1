// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_tiles_tile_path_h
#define dii_tiles_tile_path_h

#include "dii/domain/look_up.h"
#include "dii/tiles/interpolator.h"

namespace dii::detail
{
/** A tile's weights: records laid end to end in memory that the caller provides, and read back in the same
 * order. Each starts on a cache line of 64 bytes. */
class WeightStream
{
public:
  explicit WeightStream(char * data)
    : m_Start(data)
    , m_Next(data)
  {}

  template <typename T>
  static std::size_t
  BytesFor(Index count)
  {
    return (count * sizeof(T) + 63) / 64 * 64;
  }

  template <typename T>
  T *
  Peek() const
  {
    return reinterpret_cast<T *>(m_Next);
  }

  template <typename T>
  T *
  Take(Index count = 1)
  {
    T * records = Peek<T>();
    m_Next += BytesFor<T>(count);
    return records;
  }

  std::size_t
  Used() const
  {
    return m_Next - m_Start;
  }

private:
  char * m_Start;
  char * m_Next;
};

inline Index
BlocksIn(Index points)
{
  return (points + BlockSize - 1) / BlockSize;
}

/** The fast path over one tile of the output, in two stages: what depends on the maps and geometry goes
 * to a stream, which is then applied to any number of volumes. Both are thread-safe. */
class TilePath
{
public:
  virtual ~TilePath() = default;

  /** Small enough that a tile's stream and values stay in the processor's cache. */
  virtual Size
  TileSize() const = 0;

  /** The most bytes that Weigh writes for a tile of this size. */
  virtual std::size_t
  MostWeightBytes(const Size & tile) const = 0;

  virtual void
  Weigh(const Box & tile, WeightStream & stream) const = 0;

  /** Writes the tile's rows to `out`, each padded to whole blocks. */
  virtual void
  Apply(const Box & tile, WeightStream stream, const PreparedSamples & samples, float fill, float * out) const = 0;
};

inline bool
AnyVaries(const std::uint8_t * varying, const BlockCells & cells)
{
  unsigned any = 0;
  for (const std::int32_t offset : cells.offset)
  {
    any |= varying[offset];
  }
  return any != 0;
}
} // namespace dii::detail

#endif
