#ifndef dii_image_geometry_h
#define dii_image_geometry_h

#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace dii::detail
{
/** The core is three-dimensional. A 1D or 2D image has further axes of length 1. */
using Index = std::ptrdiff_t;
using Size = std::array<Index, 3>;
using Voxel = std::array<Index, 3>; /**< the indices of one voxel */
using Point = std::array<double, 3>;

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

struct Region
{
  Voxel start{};
  Size  size{};
};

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
Determinant(const Affine & affine);

/** Empty if `affine` is singular or not finite. */
std::optional<Affine>
Inverse(const Affine & affine);

/** The affine map that agrees with `function` at the origin and along each axis. */
Affine
ProbeAffine(const std::function<Point(const Point &)> & function);

/** Files store geometry in float, so grids meant to line up miss by about 1e-5 voxel, and dili jumps
 * at samples and at the edges of constant regions. Given a map between two grids' indices that lines
 * them up but for such rounding, returns the exact map; any other is returned as it is. */
Affine
Snapped(const Affine & indexMap);

/** Voxels in space. Any shear is allowed. */
struct Grid
{
  Size   size{ 1, 1, 1 };
  Affine toWorld;

  /** Throws if the geometry is singular. */
  Affine
  ToIndex() const;

  Point
  Spacing() const;
};

/** 2D files may leave the direction of their third axis as 0. This makes it a unit normal. */
Grid
WithFlatAxesCompleted(Grid grid);

/** The grid with the given voxel size, one number or one for each axis, that covers `grid` from the same
 * corner. Axes of length 1 stay. */
Grid
WithSpacing(const Grid & grid, const std::vector<double> & given);

/** A map of points: affine, or any thread-safe function. The default is the identity. */
class Transform
{
public:
  using Warp = std::function<Point(const Point &)>;

  Transform() = default;

  Transform(const Affine & affine)
    : m_Affine(affine)
  {}

  explicit Transform(Warp warp)
    : m_Warp(std::move(warp))
  {}

  Point
  operator()(const Point & x) const
  {
    return m_Warp ? m_Warp(x) : m_Affine(x);
  }

  /** Null for a warp. */
  const Affine *
  AsAffine() const
  {
    return m_Warp ? nullptr : &m_Affine;
  }

  /** This transform, and then `next`. */
  Transform
  Then(const Transform & next) const;

private:
  Affine m_Affine;
  Warp   m_Warp;
};

/** From indices of `from` to continuous indices of `to`, where `world` joins their physical spaces. */
Transform
IndexTransform(const Grid & from, const Transform & world, const Grid & to);

Transform
Snapped(const Transform & indexTransform);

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
};

/** The smallest box around the image of `box`. */
Bounds
MapBounds(const Affine & affine, const Bounds & box);
} // namespace dii::detail

#endif
