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

Similarity
Compare(const Shares & sample, const Shares & at, int count, const Settings & settings)
{
  int    largest = 0;
  double distance = 0;
  double smallest = at[0];
  for (int j = 0; j < count; ++j)
  {
    largest = sample[j] > sample[largest] ? j : largest;
    distance += std::abs(at[j] - sample[j]);
    smallest = std::min(smallest, at[j]);
  }
  const auto nearLargest = [&](double share) { return share >= sample[largest] - TieTolerance; };
  const bool tied = std::count_if(sample.begin(), sample.begin() + count, nearLargest) > 1;
  return { settings.adaptation == Adaptation::Maximal ? std::max(0.0, 1 - distance / count) : 1.0,
           -settings.gamma * ((tied ? smallest : at[largest]) - 0.5) };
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
    const double shift = std::max({ low.exponent, high.exponent, 0.0 });
    const double one = std::exp(-shift);
    a *= one + std::exp(high.exponent - shift);
    b *= one + std::exp(low.exponent - shift);
  }
  return a + b > 0 ? b / (a + b) : 0.5;
}

/** One 1D step, with the domain read at its two ends. */
class Step
{
public:
  Step(const PlacedDomain & domain, const Settings & settings, const Point & x, int axis, Index k)
    : m_Domain(domain)
    , m_Settings(settings)
    , m_Through(x)
    , m_Axis(axis)
    , m_Start(static_cast<double>(k))
    , m_Low(DomainAt(0))
    , m_High(DomainAt(1))
  {}

  double
  Rho(double t) const
  {
    const Shares at = DomainAt(std::clamp(t, 0.0, 1.0));
    return UpperShare(Compare(m_Low, at, m_Domain.Count(), m_Settings),
                      Compare(m_High, at, m_Domain.Count(), m_Settings));
  }

  double
  Weight(double t) const
  {
    if (std::equal(m_Low.begin(), m_Low.begin() + m_Domain.Count(), m_High.begin()))
    {
      return t; // equal ends are balanced throughout
    }
    const auto   balanced = [&](double rho) { return std::abs(1 - 2 * rho) <= m_Settings.tolerance; };
    const double rho = Rho(t);
    return balanced(rho) && (balanced(Rho(t - ProbeStep)) || balanced(Rho(t + ProbeStep))) ? t : rho;
  }

private:
  Shares
  DomainAt(double t) const
  {
    Point x = m_Through;
    x[m_Axis] = m_Start + t;
    return m_Domain.At(x);
  }

  const PlacedDomain & m_Domain;
  const Settings &     m_Settings;
  Point                m_Through;
  int                  m_Axis;
  double               m_Start;
  Shares               m_Low;
  Shares               m_High;
};

template <int VAxis>
void
Weigh(const PlacedDomain & domain,
      const Settings &     settings,
      const Cell &         cell,
      Point                x,
      int                  step,
      StepWeights &        weights)
{
  weights[step] = StepWeight(domain, settings, x, VAxis, cell[VAxis]);
  if constexpr (VAxis > 0)
  {
    for (int end = 0; end < (cell[VAxis].t > 0 ? 2 : 1); ++end)
    {
      x[VAxis] = static_cast<double>(cell[VAxis].k + end);
      Weigh<VAxis - 1>(domain, settings, cell, x, 2 * step + end, weights);
    }
  }
}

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
  const Similarity similarity = Compare(domain.At(sample), domain.At(x), domain.Count(), settings);
  return similarity.weight / (1 + std::exp(similarity.exponent));
}

double
Rho(const PlacedDomain & domain, const Settings & settings, const Point & x, int axis, Index k)
{
  return Step(domain, settings, x, axis, k).Rho(x[axis] - static_cast<double>(k));
}

double
StepWeight(const PlacedDomain & domain, const Settings & settings, Point x, int axis, const Position & position)
{
  return position.t == 0 ? 0 : Step(domain, settings, x, axis, position.k).Weight(position.t);
}

StepWeights
DiliWeights(const PlacedDomain & domain, const Settings & settings, const Cell & cell)
{
  StepWeights weights{};
  Weigh<2>(domain, settings, cell, Coordinates(cell), 1, weights);
  return weights;
}

} // namespace dii::detail
