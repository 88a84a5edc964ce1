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
  /** The result gets the offset and keeps to the range of the volume's summary, unless it is to stay `raw`. */
  Transfer(const PreparedVolume & from, const View & to, double outside, bool raw = false);

  /** Stands for the fill value, which is held to no range. */
  static constexpr double Unfilled = HUGE_VAL;

  /** Writes a row of raw values, which it changes. Returns false if the output's type could not hold some. */
  bool
  Write(const Voxel & first, Index count, double * values) const;

  const PreparedVolume & volume;
  View                   output;
  double                 fill; /**< for output outside the input */
  double                 offset = 0;
  ValueRange             range;
  /** An output of integers clamps values between these to its range, and admits no others. */
  double lowest = -HUGE_VAL;
  double highest = HUGE_VAL;

  /** Whether the fill value can mark a missing voxel among integers. 0 would pass for a value. */
  bool
  Marks() const
  {
    return std::abs(fill) >= 1;
  }

  /** Readies a row for the output, and returns whether that can hold it. */
  template <typename TReal>
  bool
  Admit(TReal * values, Index count) const
  {
    bool fits = true;
    for (Index i = 0; IsInteger(output.type) && i < count; ++i)
    {
      fits = fits && (std::isnan(values[i]) ? Marks() : values[i] >= lowest && values[i] <= highest);
      values[i] = std::isnan(values[i]) ? static_cast<TReal>(fill) : values[i];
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
             const Box &          output,
             bool                 fast,
             const ParallelFor &  parallelFor);

  const Box &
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

  Box
  Tile(Index number) const;

  char *
  WeightsOf(Index tile, Workspace & workspace);

  void
  RunFast(Index tile, const Transfers & transfers);

  void
  RunPlain(Index tile, const Transfers & transfers);

  /** Puts `fill` in a row of the output where the nearest sample is left out. */
  template <typename TReal>
  void
  FillLeftOut(const Voxel & first, Index count, const MaskedVolume & samples, TReal fill, TReal * values) const;

  OutputVoxels              m_Voxels;
  Box                       m_Output;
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
