// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/study/rigid_motions.h"

#include <algorithm>

namespace dii::detail
{
namespace
{
Point
Unit(const Point & vector)
{
  const double length = Length(vector);
  return { vector[0] / length, vector[1] / length, vector[2] / length };
}
} // namespace

RigidMotions::RigidMotions(const Grid & grid)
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

Affine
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

Point
RigidMotions::Velocity(std::size_t number, const Point & x) const
{
  return number < m_Shifts.size() ? m_Shifts[number]
                                  : Cross(m_Turns[number - m_Shifts.size()], Difference(x, m_Centre));
}

double
TurnOf(const Affine & rigid)
{
  return std::acos(std::clamp((rigid.matrix[0][0] + rigid.matrix[1][1] + rigid.matrix[2][2] - 1) / 2, -1.0, 1.0));
}
} // namespace dii::detail
