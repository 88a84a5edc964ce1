// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_dili_formulas_h
#define dii_methods_dili_formulas_h

// The paper's method, a point at a time. docs/method.md has the formulas.

#include "dii/domain/domain.h"
#include "dii/methods/dili/weights.h"

#include <atomic>
#include <mutex>

namespace dii::detail
{
/** d at the centres of the samples, in double. Each row is looked up when it is first asked for, by any thread. */
class DomainAtSamples
{
public:
  DomainAtSamples(const PlacedDomain & placed, const Size & size)
    : domain(placed)
    , m_Size(size)
    , m_Rows(Count(size) * placed.Count() <= MostValues ? size[1] * size[2] : 0)
  {}

  /** `room` is used if there are too many to keep. */
  const double *
  At(const Voxel & sample, Shares & room) const
  {
    if (m_Rows.empty())
    {
      domain.At(ToPoint(sample), room);
      return room.data();
    }
    Row & row = m_Rows[sample[2] * m_Size[1] + sample[1]];
    if (!row.ready.load(std::memory_order_acquire))
    {
      Fill(sample, row);
    }
    return &row.values[sample[0] * domain.Count()];
  }

  const PlacedDomain & domain;

private:
  static constexpr Index MostValues = Index{ 32 } << 20;

  struct Row
  {
    std::atomic<bool>   ready{ false };
    std::vector<double> values;
  };

  void
  Fill(Voxel sample, Row & row) const
  {
    const std::lock_guard lock(m_Mutex);
    for (sample[0] = 0; sample[0] < m_Size[0] && !row.ready; ++sample[0])
    {
      const Shares d = domain.At(ToPoint(sample));
      row.values.insert(row.values.end(), d.begin(), d.begin() + domain.Count());
    }
    row.ready = true;
  }

  Size                     m_Size;
  mutable std::vector<Row> m_Rows;
  mutable std::mutex       m_Mutex;
};

/** Subdomains this close to the largest tie with it. */
constexpr double TieTolerance = 1e-6;
/** A step is balanced where its imbalance, |1 - 2 rho|, is within the tolerance. It must be so this far to one
 * side as well, to count as an interval rather than a crossing. */
constexpr double ProbeStep = 1.0 / 64;

double
Xi(const PlacedDomain & domain, const Settings & settings, const Point & sample, const Point & x);

/** rho of the upper end, for the step along `axis` through `x`, whose lower end is at `k`. */
double
Rho(const PlacedDomain & domain, const Settings & settings, const Point & x, int axis, Index k);

/** The weight of the upper end in one step: rho, or the linear weight t where the domain favours neither end.
 * The step runs along `axis` through `x`, and `position` replaces that coordinate of `x`. */
double
StepWeight(const PlacedDomain & domain, const Settings & settings, Point x, int axis, const Position & position);

StepWeights
DiliWeights(const DomainAtSamples & atSamples, const Settings & settings, const Cell & cell);
} // namespace dii::detail

#endif
