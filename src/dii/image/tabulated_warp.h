// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_tabulated_warp_h
#define dii_image_tabulated_warp_h

#include "dii/image/transform.h"

#include <atomic>
#include <cmath>
#include <mutex>

namespace dii::detail
{
/** A warp that is dear to apply, interpolated linearly from its values on a grid. Those are computed a brick at a time,
 * when a point first falls in it, so a slice of a large image costs little. It is thread-safe. */
class TabulatedWarp
{
public:
  TabulatedWarp(Transform::Warp warp, const Bounds & box, double spacing, double tolerance = HUGE_VAL);

  /** There is no value beyond the box, or in a brick where the warp bends so much that it would miss the tolerance. */
  std::optional<Point>
  operator()(const Point & x) const;

private:
  struct Brick
  {
    std::atomic<bool>                 isReady{ false };
    std::vector<std::array<float, 3>> nodes; /**< less the first, so that float keeps them precise; or none */
    Point                             first{};
  };

  const Brick &
  BrickAt(const Voxel & place) const;

  Transform::Warp            m_Warp;
  Point                      m_Origin;
  double                     m_Spacing;
  double                     m_Tolerance;
  Size                       m_Size{}; /**< in bricks */
  mutable std::vector<Brick> m_Bricks;
  mutable std::mutex         m_Mutex;
};
} // namespace dii::detail

#endif
