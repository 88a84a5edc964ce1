// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_study_rigid_motions_h
#define dii_study_rigid_motions_h

#include "dii/image/grid.h"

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

/** The angle of a rigid motion, in radians. */
double
TurnOf(const Affine & rigid);
} // namespace dii::detail

#endif
