// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_geometry_h
#define dii_image_geometry_h

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>

namespace dii::detail
{
/** The core is three-dimensional. A 1D or 2D image has further axes of length 1. */
using Index = std::ptrdiff_t;
using Size = std::array<Index, 3>;
using Voxel = std::array<Index, 3>; /**< the indices of one voxel */
using Point = std::array<double, 3>;

constexpr double Pi = 3.14159265358979323846;

/** Coordinates this close, in voxels, differ by rounding in double alone. */
constexpr double PositionNoise = 1e-9;

inline Index
Count(const Size & size)
{
  return size[0] * size[1] * size[2];
}

inline Point
ToPoint(const Voxel & index)
{
  return { static_cast<double>(index[0]), static_cast<double>(index[1]), static_cast<double>(index[2]) };
}

/** The voxel that comes `number`th when axis 0 runs fastest. */
inline Voxel
Unravel(Index number, const Size & size)
{
  return { number % size[0], number / size[0] % size[1], number / size[0] / size[1] };
}

inline Index
Ravel(const Voxel & voxel, const Size & size)
{
  return (voxel[2] * size[1] + voxel[1]) * size[0] + voxel[0];
}

/** As "197x233x189". */
std::string
Describe(const Size & size);

/** ITK's rule: a grid reaches half a voxel beyond its samples, and is open at the top. */
inline bool
IsInside(double x, Index size)
{
  return x >= -0.5 - PositionNoise && x < static_cast<double>(size) - 0.5 - PositionNoise;
}

inline bool
IsInside(const Point & x, const Size & size)
{
  return IsInside(x[0], size[0]) && IsInside(x[1], size[1]) && IsInside(x[2], size[2]);
}

struct Box
{
  Voxel start{};
  Size  size{};

  bool
  operator==(const Box & other) const
  {
    return start == other.start && size == other.size;
  }
};

/** Calls visit(number, voxel) for each voxel of a region, axis 0 fastest. */
template <typename TVisit>
void
ForEachVoxel(const Box & region, const TVisit & visit)
{
  Index number = 0;
  for (Index z = 0; z < region.size[2]; ++z)
  {
    for (Index y = 0; y < region.size[1]; ++y)
    {
      for (Index x = 0; x < region.size[0]; ++x)
      {
        visit(number++, Voxel{ region.start[0] + x, region.start[1] + y, region.start[2] + z });
      }
    }
  }
}

struct Affine
{
  std::array<Point, 3> matrix{ { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } };
  Point                offset{};

  Point
  operator()(const Point & x) const
  {
    Point y = offset;
    for (int i = 0; i < 3; ++i)
    {
      y[i] += matrix[i][0] * x[0] + matrix[i][1] * x[1] + matrix[i][2] * x[2];
    }
    return y;
  }

  bool
  operator==(const Affine & other) const
  {
    return matrix == other.matrix && offset == other.offset;
  }

  Point
  Column(int axis) const
  {
    return { matrix[0][axis], matrix[1][axis], matrix[2][axis] };
  }
};

/** `outer` after `inner`. */
Affine
operator*(const Affine & outer, const Affine & inner);

Affine
Translation(const Point & by);

Affine
Scaling(const Point & by);

/** Between RAS and LPS, either way. */
inline Affine
FlipRasLps()
{
  return Scaling({ -1, -1, 1 });
}

double
Length(const Point & vector);

inline Point
Difference(const Point & a, const Point & b)
{
  return { a[0] - b[0], a[1] - b[1], a[2] - b[2] };
}

inline Voxel
Relative(const Voxel & a, const Voxel & b)
{
  return { a[0] - b[0], a[1] - b[1], a[2] - b[2] };
}

inline Point
Cross(const Point & a, const Point & b)
{
  return { a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0] };
}

double
Determinant(const Affine & affine);

/** Empty if `affine` is singular or not finite. */
std::optional<Affine>
Inverse(const Affine & affine);

struct Bounds
{
  Point low;
  Point high;

  void
  Include(const Point & x)
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      low[axis] = x[axis] < low[axis] ? x[axis] : low[axis];
      high[axis] = x[axis] > high[axis] ? x[axis] : high[axis];
    }
  }

  void
  Include(const Bounds & box)
  {
    Include(box.low);
    Include(box.high);
  }
};

/** Includes nothing yet. */
constexpr Bounds NoBounds{ { HUGE_VAL, HUGE_VAL, HUGE_VAL }, { -HUGE_VAL, -HUGE_VAL, -HUGE_VAL } };

/** The smallest box around the image of `box`. */
Bounds
MapBounds(const Affine & affine, const Bounds & box);
} // namespace dii::detail

#endif
