// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/dili/formulas.h"

#include <algorithm>

namespace dii::detail
{
namespace
{
/** xi = weight / (1 + exp(exponent)), kept apart so that a ratio of two survives any gamma. */
struct Similarity
{
  double weight;
  double exponent;
};

template <typename TCount>
Similarity
Compare(const double * sample, const double * at, TCount count, const Settings & settings)
{
  double largest = sample[0];
  double second = -1;
  double own = at[0];
  double smallest = at[0];
  double distance = std::abs(at[0] - sample[0]);
  for (int j = 1; j < count; ++j)
  {
    own = sample[j] > largest ? at[j] : own;
    second = std::max(second, std::min(largest, sample[j]));
    largest = std::max(largest, sample[j]);
    distance += std::abs(at[j] - sample[j]);
    smallest = std::min(smallest, at[j]);
  }
  return { settings.adaptation == Adaptation::Maximal ? std::max(0.0, 1 - distance * (1.0 / count)) : 1.0,
           -settings.gamma * ((second >= largest - TieTolerance ? smallest : own) - 0.5) };
}

double
UpperShare(const Similarity & low, const Similarity & high)
{
  // Both weights vanish where the point is wholly unlike both ends; what is left is rounding.
  if (low.weight + high.weight <= TieTolerance)
  {
    return 0.5;
  }
  double a = low.weight;
  double b = high.weight;
  if (low.exponent != high.exponent)
  {
    const double largest = std::max(low.exponent, high.exponent);
    const double shift = largest > 100 ? largest : 0; // to stay far from overflow
    const double one = shift > 0 ? std::exp(-shift) : 1;
    a *= one + std::exp(high.exponent - shift);
    b *= one + std::exp(low.exponent - shift);
  }
  return a + b > 0 ? b / (a + b) : 0.5;
}

/** One 1D step, along `axis` through a point, from the sample `k`. */
struct Step
{
  Shares
  DomainAt(double t) const
  {
    Point x = through;
    x[axis] = static_cast<double>(k) + std::clamp(t, 0.0, 1.0);
    return domain.At(x);
  }

  /** From d at its two ends and at a point. */
  double
  Rho(const double * low, const double * high, const double * at) const
  {
    const auto rho = [&](auto count) {
      return UpperShare(Compare(low, at, count, settings), Compare(high, at, count, settings));
    };
    const int count = domain.Count(); // the loops over the usual numbers are unrolled
    return count == 3 ? rho(std::integral_constant<int, 3>())
                      : (count == 4 ? rho(std::integral_constant<int, 4>()) : rho(count));
  }

  double
  Weight(const double * low, const double * high, const double * at, double t) const
  {
    if (std::equal(low, low + domain.Count(), high))
    {
      return t; // equal ends are balanced throughout
    }
    const auto   balanced = [&](double rho) { return std::abs(1 - 2 * rho) <= settings.tolerance; };
    const auto   balancedAt = [&](double probe) { return balanced(Rho(low, high, DomainAt(probe).data())); };
    const double rho = Rho(low, high, at);
    return balanced(rho) && (balancedAt(t - ProbeStep) || balancedAt(t + ProbeStep)) ? t : rho;
  }

  const PlacedDomain & domain;
  const Settings &     settings;
  const Point &        through;
  int                  axis;
  Index                k;
};

/** The points of two steps are the ends of the step above them, so d is looked up once at each. */
struct CellWeigher
{
  /** Weighs a step and those below it. Returns d at its point, for which `room` may be used. */
  template <int VAxis>
  const double *
  Weigh(const Point & x, Voxel corner, int step, Shares & room)
  {
    if constexpr (VAxis < 0)
    {
      return atSamples.At(corner, room);
    }
    else
    {
      const Position & position = cell[VAxis];
      const auto       end = [&](int which, Shares & roomOfEnd) {
        Point at = x;
        corner[VAxis] = position.k + which;
        at[VAxis] = static_cast<double>(corner[VAxis]);
        return Weigh<VAxis - 1>(at, corner, 2 * step + which, roomOfEnd);
      };
      if (position.t == 0)
      {
        return end(0, room);
      }
      std::array<Shares, 2> rooms; // NOLINT(cppcoreguidelines-pro-type-member-init)
      domain.At(x, room);
      const double * low = end(0, rooms[0]);
      const double * high = end(1, rooms[1]);
      weights[step] = Step{ domain, settings, x, VAxis, position.k }.Weight(low, high, room.data(), position.t);
      return room.data();
    }
  }

  const PlacedDomain &    domain;
  const DomainAtSamples & atSamples;
  const Settings &        settings;
  const Cell &            cell;
  StepWeights             weights{};
};
} // namespace

double
Xi(const PlacedDomain & domain, const Settings & settings, const Point & sample, const Point & x)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    if (std::abs(x[axis] - sample[axis]) >= 1)
    {
      return 0;
    }
  }
  const Similarity similarity = Compare(domain.At(sample).data(), domain.At(x).data(), domain.Count(), settings);
  return similarity.weight / (1 + std::exp(similarity.exponent));
}

double
Rho(const PlacedDomain & domain, const Settings & settings, const Point & x, int axis, Index k)
{
  const Step step{ domain, settings, x, axis, k };
  return step.Rho(
    step.DomainAt(0).data(), step.DomainAt(1).data(), step.DomainAt(x[axis] - static_cast<double>(k)).data());
}

double
StepWeight(const PlacedDomain & domain, const Settings & settings, Point x, int axis, const Position & position)
{
  const Step step{ domain, settings, x, axis, position.k };
  return position.t == 0
           ? 0
           : step.Weight(
               step.DomainAt(0).data(), step.DomainAt(1).data(), step.DomainAt(position.t).data(), position.t);
}

StepWeights
DiliWeights(const DomainAtSamples & atSamples, const Settings & settings, const Cell & cell)
{
  CellWeigher weigher{ atSamples.domain, atSamples, settings, cell };
  Shares      room; // NOLINT(cppcoreguidelines-pro-type-member-init)
  weigher.Weigh<2>(Coordinates(cell), {}, 1, room);
  return weigher.weights;
}
} // namespace dii::detail
