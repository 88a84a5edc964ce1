#include "dii/methods/dili/fast_paths.h"

namespace dii::detail
{
void
StepWeigher::operator()(const BlockAxes &                          points,
                        int                                        axis,
                        const BlockValues &                        t,
                        const std::array<const BlockValues *, 3> & lowHighAt,
                        BlockValues &                              weight) const
{
  const PlacedDomain & domain = cells.domain;
  const auto [low, high, at] = lowHighAt;
  const StepBits here = kernels.step(settings, domain.Count(), low, high, at, t, weight);
  if ((here.balanced | here.unsure) == 0)
  {
    return;
  }

  // Where the ends are balanced, look to each side to tell an interval from a crossing.
  const auto positionOf = [&](int i) { return Locate((*points[axis])[i], cells.padding.size[axis], DiliCells); };
  BlockBits  linear = 0;
  BlockBits  unsure = here.unsure;
  for (const double side : { -ProbeStep, ProbeStep })
  {
    if (const BlockBits open = here.balanced & ~linear; open != 0)
    {
      BlockCoordinates moved = *points[axis];
      for (int i = 0; i < BlockSize; ++i)
      {
        if ((open >> i & 1) != 0)
        {
          moved[i] = static_cast<double>(positionOf(i).k) + std::clamp(positionOf(i).t + side, 0.0, 1.0);
        }
      }
      BlockAxes probes = points;
      probes[axis] = &moved;
      BlockShares d;
      BlockValues unused;
      LookUp(kernels, domain, probes, d.data());
      const StepBits there = kernels.step(settings, domain.Count(), low, high, d.data(), t, unused);
      linear |= there.balanced & open;
      unsure |= there.unsure & open;
    }
  }
  for (int i = 0; i < BlockSize; ++i)
  {
    if ((linear >> i & 1) != 0)
    {
      weight[i] = t[i];
    }
    else if ((unsure >> i & 1) != 0)
    {
      weight[i] = static_cast<float>(StepWeight(domain, settings, PointOf(points, i), axis, positionOf(i)));
    }
  }
}
} // namespace dii::detail
