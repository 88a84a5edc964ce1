// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_domain_at_samples_h
#define dii_domain_domain_at_samples_h

#include "dii/domain/domain.h"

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
} // namespace dii::detail

#endif
