// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/gaps.h"

#include <algorithm>

namespace dii::detail
{
std::vector<std::uint8_t>
MissingIn(const Array<float> & values)
{
  std::vector<std::uint8_t> missing(values.size());
  std::transform(values.begin(), values.end(), missing.begin(), [](float value) { return !std::isfinite(value); });
  return missing;
}

std::vector<std::uint8_t>
BeyondReach(const Size & size, std::vector<std::uint8_t> missing, Index reach)
{
  const Size strides{ 1, size[0], size[0] * size[1] };
  for (int axis = 0; axis < 3 && reach > 0; ++axis)
  {
    const std::vector<std::uint8_t> before = missing;
    Size                            lines = size;
    lines[axis] = 1;
    ForEachVoxel({ {}, lines }, [&](Index, const Voxel & first) {
      for (const bool rising : { true, false })
      {
        for (Index k = 0, distance = reach; k < size[axis]; ++k)
        {
          const Index i = Ravel(first, size) + (rising ? k : size[axis] - 1 - k) * strides[axis];
          distance = before[i] == 0 ? 0 : distance + 1;
          missing[i] = distance <= reach ? 0 : missing[i];
        }
      }
    });
  }
  return missing;
}

Array<float>
Extrapolated(const View & samples, Index reach)
{
  Array<float> values(Count(samples.size));
  samples.ReadAll(values.data());
  const Gaps gaps(samples.size, MissingIn(values));
  gaps.Fill(values.data());
  const std::vector<std::uint8_t> beyond = BeyondReach(samples.size, gaps.Missing(), reach);
  for (std::size_t i = 0; i < beyond.size(); ++i)
  {
    values[i] = beyond[i] != 0 ? NAN : values[i];
  }
  return values;
}

Gaps::Gaps(const Size & size, std::vector<std::uint8_t> missing)
  : m_Missing(std::move(missing))
  , m_Steps{ -1, 1, -size[0], size[0], -size[0] * size[1], size[0] * size[1] }
{
  constexpr std::int32_t    unreached = -1;
  std::vector<std::int32_t> layer(m_Missing.size(), unreached);
  std::vector<std::int32_t> queue;
  for (std::size_t i = 0; i < m_Missing.size(); ++i)
  {
    if (m_Missing[i] == 0)
    {
      layer[i] = 0;
      queue.push_back(static_cast<std::int32_t>(i));
    }
  }

  for (std::size_t next = 0; next < queue.size(); ++next)
  {
    const std::int32_t sample = queue[next];
    const Size         at{ sample % size[0], sample / size[0] % size[1], sample / size[0] / size[1] };
    unsigned           neighbours = 0;
    for (int side = 0; side < 6; ++side)
    {
      if (at[side / 2] == (side % 2 == 0 ? 0 : size[side / 2] - 1))
      {
        continue;
      }
      const auto other = static_cast<std::int32_t>(sample + m_Steps[side]);
      if (layer[other] == unreached)
      {
        layer[other] = layer[sample] + 1;
        queue.push_back(other);
      }
      neighbours |= layer[other] < layer[sample] ? 1U << side : 0;
    }
    if (layer[sample] > 0)
    {
      m_Order.push_back({ sample, static_cast<std::uint8_t>(neighbours) });
    }
  }
}

void
Gaps::Fill(float * values) const
{
  if (m_Order.empty()) // nothing is valid, or nothing is missing
  {
    for (std::size_t i = 0; i < m_Missing.size(); ++i)
    {
      values[i] = m_Missing[i] == 0 ? values[i] : 0;
    }
  }
  for (const Source & source : m_Order)
  {
    double sum = 0;
    int    count = 0;
    for (int side = 0; side < 6; ++side)
    {
      if ((source.neighbours >> side & 1) != 0)
      {
        sum += values[source.sample + m_Steps[side]];
        ++count;
      }
    }
    values[source.sample] = static_cast<float>(sum / count);
  }
}
} // namespace dii::detail
