// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_tiles_output_voxels_h
#define dii_tiles_output_voxels_h

#include "dii/tiles/tile_path.h"

namespace dii::detail
{
/** More would cost much time and change little. Every fast path has tiles at least this long. */
constexpr Index MostPointsInVoxel = 8;

/** Where the voxels of an output lie among the samples. A voxel's value is the mean over a lattice of points in it, by
 * the midpoint rule, so one point along each axis is its centre. Points that have no value are left out of the mean,
 * and the centre alone says whether the voxel is missing or outside the input. */
struct OutputVoxels
{
  /** From indices of the lattice of all points to continuous indices of the samples. */
  Transform
  LatticeToSamples() const;

  /** The points of some voxels. */
  Box
  LatticeOf(const Box & voxels) const;

  /** Whether a voxel has a value from an image of this size, unless samples are missing. */
  bool
  Reaches(const Point & voxel, const Size & samples) const;

  /** Calls visit(point) for each point of a voxel, in continuous indices of the output. */
  template <typename TVisit>
  void
  ForEachPoint(const Point & voxel, const TVisit & visit) const
  {
    ForEachVoxel({ {}, points }, [&](Index, const Voxel & at) {
      const auto along = [&](int axis) {
        return voxel[axis] + (ToPoint(at)[axis] + 0.5) / ToPoint(points)[axis] - 0.5;
      };
      visit(Point{ along(0), along(1), along(2) });
    });
  }

  Transform toSamples; /**< from output indices to continuous indices of the samples */
  Size      points{ 1, 1, 1 };
  bool      areDepths = false; /**< between two surfaces; any one of them then gives a vertex its value */
};

/** One voxel on the plain path. */
double
ValueOfVoxel(const PreparedVolume & volume, const OutputVoxels & voxels, const Point & voxel, double fill);

/** Of one block of voxels, as Interpolator::Uncertainty has it. The errors at a vertex's depths are nearly the same, so
 * its uncertainty is the mean of theirs. */
BlockValues
UncertaintyOfVoxels(const PreparedVolume & volume, const OutputVoxels & voxels, const Point & first, Index count);

/** The path must not outlive the interpolator. */
std::unique_ptr<TilePath>
FastPathTo(const OutputVoxels & voxels,
           const Interpolator & interpolator,
           const Size &         samples,
           const ParallelFor &  parallelFor);
} // namespace dii::detail

#endif
