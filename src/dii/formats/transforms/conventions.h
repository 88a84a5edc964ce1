// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_formats_transforms_conventions_h
#define dii_formats_transforms_conventions_h

// What the numbers in each tool's transform files mean. Each tool or kind of file has its own source file.

#include "dii/formats/transforms/source.h"
#include "dii/image/inversion.h"
#include "dii/options/settings.h"
#include "dii/formats/transforms/freesurfer.h"

#include <algorithm>

namespace dii::detail
{
inline Affine
ToFsl(const Frame & frame)
{
  return ToFsl(frame.grid, frame.voxelSize);
}

/** A matrix of flirt or mcflirt goes from the moving image to the fixed one. This goes the other way, in LPS. */
inline Affine
FromFslMatrix(const Affine & matrix, const Frame & fixed, const Frame & moving)
{
  return Inverted(ToFsl(moving)) * Inverted(matrix) * ToFsl(fixed);
}

/** AFNI's programs ignore an image's obliquity: they keep its first voxel in place, and turn its axes onto those of
 * LPS, in the order that is nearest as a whole. This goes from physical space to that one. */
inline Affine
ToAfni(const Grid & grid)
{
  const Point        spacing = grid.Spacing();
  Affine             cardinal;
  double             best = -1;
  std::array<int, 3> order{ 0, 1, 2 };
  do
  {
    Affine candidate = Translation(grid.toWorld.offset) * Scaling({});
    double nearness = 0;
    for (int axis = 0; axis < 3; ++axis)
    {
      const double along = grid.toWorld.matrix[order[axis]][axis];
      candidate.matrix[order[axis]][axis] = std::copysign(spacing[axis], along);
      nearness += std::abs(along) / spacing[axis];
    }
    if (nearness > best + 1e-6) // of two that tie but for rounding, AFNI takes the first
    {
      best = nearness;
      cardinal = candidate;
    }
  } while (std::next_permutation(order.begin(), order.end()));
  return cardinal * grid.ToIndex();
}

/** An .aff12.1D matrix goes from the base image to the source. */
inline Affine
FromAfniMatrix(const Affine & matrix, const Grid & base, const Grid & source)
{
  return Inverted(ToAfni(source)) * matrix * ToAfni(base);
}

/** A row of an rp_*.txt: shifts in mm, then pitch, roll and yaw in radians. It takes a volume to the first, in RAS. */
Affine
FromSpmParameters(const std::vector<double> & row);

/** The 4x4xN variable `mat` of a MATLAB 5 file: for each volume, from voxel indices that start at 1 to RAS. An entry is
 * empty where SPM goes by the image's header. With no such variable there are no entries. */
std::vector<std::optional<Affine>>
ParseSpmMat(const std::string & bytes, const std::function<std::string(const std::string &)> & inflate);

struct ParsedTransform
{
  std::vector<TransformRecord>     records;
  std::optional<Lta>               lta;
  std::optional<Affine>            registerDat;
  std::vector<std::vector<double>> rows;                     /**< of bare numbers, all of one length */
  Convention                       maker = Convention::Auto; /**< of the rows, if their comments name it */
  bool                             commented = false;

  /** Each row of 12 as a matrix, or the 3 or 4 rows of 4 as one. */
  std::vector<Affine>
  Matrices() const;
};

/** Tells by the content whether this is ITK text, ITK's binary .mat, an LTA, a register.dat or bare numbers, and sets
 * that one member. */
ParsedTransform
ParseTransform(const std::string & bytes);

/** A transform from a file. A warp comes with a grid over which it is defined. */
struct Mapping
{
  Transform transform;
  Grid      extent{};
  int       dimension = 3;
  bool      isItks = false; /**< whether it joins the spaces in which ITK places images */
};

/** The transforms of an ITK file, in its order. A composite, or a B-spline with its bulk transform, has become one. */
std::vector<Mapping>
FromRecords(std::vector<TransformRecord> records,
            TransformSource &            source,
            const Settings &             settings,
            Reporter &                   reporter);

/** An image of displacements or positions, by the convention that its header shows, else by that of the settings. FSL's
 * fields need the `moving` image. */
Mapping
FromField(const std::string &          path,
          FieldImage                   field,
          const std::optional<Frame> & moving,
          const Settings &             settings,
          Reporter &                   reporter);
} // namespace dii::detail

#endif
