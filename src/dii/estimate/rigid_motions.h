// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_estimate_rigid_motions_h
#define dii_estimate_rigid_motions_h

#include "dii/image/grid.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace dii::detail
{
/** The rigid motions that keep a grid in its own line, plane or space: a shift along each of its axes, and a turn
 * for each pair of them, about its centre. */
class RigidMotions
{
public:
  explicit RigidMotions(const Grid & grid);

  std::size_t
  Count() const
  {
    return m_Shifts.size() + m_Turns.size();
  }

  std::size_t
  Shifts() const
  {
    return m_Shifts.size();
  }

  /** The amounts are physical lengths, and then radians. */
  Affine
  Motion(const std::vector<double> & amounts) const;

  /** How a unit of motion `number` moves a physical point, to first order. */
  Point
  Velocity(std::size_t number, const Point & x) const;

  const Point &
  Centre() const
  {
    return m_Centre;
  }

private:
  Point              m_Centre;
  std::vector<Point> m_Shifts;
  std::vector<Point> m_Turns;
};

inline Point
Unit(const Point & vector)
{
  const double length = Length(vector);
  return { vector[0] / length, vector[1] / length, vector[2] / length };
}

inline RigidMotions::RigidMotions(const Grid & grid)
  : m_Centre(
      grid.toWorld(Scaling({ 0.5, 0.5, 0.5 })(ToPoint({ grid.size[0] - 1, grid.size[1] - 1, grid.size[2] - 1 }))))
{
  for (int axis = 0; axis < 3; ++axis)
  {
    if (grid.size[axis] > 1)
    {
      for (const Point & other : m_Shifts)
      {
        m_Turns.push_back(Unit(Cross(other, grid.toWorld.Column(axis))));
      }
      m_Shifts.push_back(Unit(grid.toWorld.Column(axis)));
    }
  }
}

inline Affine
RigidMotions::Motion(const std::vector<double> & amounts) const
{
  Point shift{};
  Point turn{};
  for (std::size_t n = 0; n < Count(); ++n)
  {
    const bool isShift = n < m_Shifts.size();
    for (int i = 0; i < 3; ++i)
    {
      (isShift ? shift : turn)[i] += amounts[n] * (isShift ? m_Shifts[n] : m_Turns[n - m_Shifts.size()])[i];
    }
  }
  // Rodrigues' formula, a column at a time.
  const double angle = Length(turn);
  Affine       rotation;
  for (int j = 0; j < 3 && angle > 0; ++j)
  {
    const Point once = Cross(Unit(turn), Affine().Column(j));
    const Point twice = Cross(Unit(turn), once);
    for (int i = 0; i < 3; ++i)
    {
      rotation.matrix[i][j] += std::sin(angle) * once[i] + (1 - std::cos(angle)) * twice[i];
    }
  }
  return Translation(shift) * Translation(m_Centre) * rotation * Translation(Difference({}, m_Centre));
}

inline Point
RigidMotions::Velocity(std::size_t number, const Point & x) const
{
  return number < m_Shifts.size() ? m_Shifts[number]
                                  : Cross(m_Turns[number - m_Shifts.size()], Difference(x, m_Centre));
}

/** The angle of a rigid motion, in radians. */
inline double
TurnOf(const Affine & rigid)
{
  return std::acos(std::clamp((rigid.matrix[0][0] + rigid.matrix[1][1] + rigid.matrix[2][2] - 1) / 2, -1.0, 1.0));
}

/** The furthest that a motion takes a corner of a grid, measured after an affine from its space. */
inline double
Travel(const Affine & motion, const Grid & grid, const Affine & measure)
{
  double furthest = 0;
  ForEachVoxel({ {}, { 2, 2, 2 } }, [&](Index, const Voxel & at) {
    const Point corner = grid.toWorld(Scaling(ToPoint(at))(Difference(ToPoint(grid.size), { 1, 1, 1 })));
    furthest = std::max(furthest, Length(Difference(measure(motion(corner)), measure(corner))));
  });
  return furthest;
}
} // namespace dii::detail

#endif
