// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_tiles_tile_runner_h
#define dii_tiles_tile_runner_h

#include "dii/tiles/output_voxels.h"

#include <atomic>

namespace dii::detail
{
/** One volume to resample, and where to. */
struct Transfer
{
  const PreparedVolume & volume;
  View                   output;
  double                 fill = 0; /**< for output outside the input */
  /** An output of integers clamps values between these to its range, and admits no others. */
  double lowest = -HUGE_VAL;
  double highest = HUGE_VAL;

  /** Whether the fill value can mark a missing voxel among integers. 0 would pass for a value. */
  bool
  Marks() const
  {
    return std::abs(fill) >= 1;
  }

  /** Readies a row for the output, and returns whether that can hold it. `mark` stands for the fill value. */
  template <typename TReal>
  bool
  Admit(TReal * values, Index count, TReal mark) const
  {
    bool fits = true;
    for (Index i = 0; IsInteger(output.type) && i < count; ++i)
    {
      fits = fits && (std::isnan(values[i]) ? Marks() : values[i] >= lowest && values[i] <= highest);
      values[i] = std::isnan(values[i]) ? mark : values[i];
    }
    return fits;
  }
};

using Transfers = std::vector<Transfer>;

/** Fills one region of the output tile by tile, on the fast path or the plain one. */
class TileRunner
{
public:
  TileRunner(const Interpolator & interpolator,
             const Size &         samples,
             OutputVoxels         voxels,
             const Region &       output,
             bool                 fast,
             const ParallelFor &  parallelFor);

  const Region &
  Output() const
  {
    return m_Output;
  }

  /** From now on, weights are kept for later volumes. */
  void
  KeepWeights();

  /** The progress adds up to 1. Returns false if some values were not admitted. */
  bool
  Run(const Transfers & transfers, const ParallelFor & parallelFor, const Progress & progress);

private:
  struct Workspace
  {
    Array<char>  stream;
    Array<float> values;
  };

  Region
  Tile(Index number) const;

  char *
  WeightsOf(Index tile, Workspace & workspace);

  void
  RunFast(Index tile, const Transfers & transfers);

  void
  RunPlain(Index tile, const Transfers & transfers);

  /** Puts `fill` in a row of the output where the nearest sample is left out, and admits the row. */
  template <typename TReal>
  void
  Finish(const Voxel & first, Index count, const Transfer & transfer, TReal fill, TReal * values);

  Size                      m_Samples;
  OutputVoxels              m_Voxels;
  Region                    m_Output;
  std::unique_ptr<TilePath> m_Path;
  Size                      m_TileSize{ 256, 8, 1 };
  Size                      m_Tiles{};

  std::atomic<bool> m_Fits{ true };

  Array<char>              m_Kept;
  std::atomic<std::size_t> m_KeptBytes{ 0 };
  std::vector<char *>      m_KeptOfTile;

  std::vector<Workspace> m_IdleWorkspaces;
  std::mutex             m_WorkspaceMutex;
};
} // namespace dii::detail

#endif
