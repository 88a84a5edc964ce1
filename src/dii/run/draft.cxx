// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/run/draft.h"

namespace dii::detail
{
namespace
{
/** Stands for the fill value, which is held to no range. */
constexpr double Unfilled = HUGE_VAL;

/** A bound, moved inwards so that storing it in `type` cannot take it out of the range. */
double
Storable(double bound, ScalarType type, float inwards)
{
  if (IsInteger(type))
  {
    return inwards > 0 ? std::ceil(bound) : std::floor(bound);
  }
  if (type == ScalarType::Float64 || std::abs(bound) > std::numeric_limits<float>::max())
  {
    return bound;
  }
  const auto rounded = static_cast<float>(bound);
  return (inwards > 0 ? rounded < bound : rounded > bound) ? std::nextafter(rounded, inwards) : rounded;
}
} // namespace

Draft::Draft(const Region & region)
  : m_Region(region)
{
  RequireMemory(static_cast<double>(Count(region.size)) * sizeof(double), "an output of size " + Describe(region.size));
  values.resize(Count(region.size));
}

Transfer
Draft::From(const PreparedVolume & volume)
{
  return { volume, DenseView(values.data(), m_Region.size), Unfilled };
}

bool
Draft::Deliver(const Region & part, ValueRange range, const Transfer & transfer, const ParallelFor & parallelFor) const
{
  const ScalarType type = transfer.output.type;
  range.low = Storable(range.low, type, HUGE_VALF);
  range.high = Storable(range.high, type, -HUGE_VALF);
  std::atomic<bool> fits{ true };
  const Voxel       offset = Relative(part.start, m_Region.start);
  parallelFor(part.size[0] > 0 ? part.size[2] : 0, [&](Index z) {
    Array<double> row(part.size[0]);
    for (Index y = 0; y < part.size[1]; ++y)
    {
      const double * from = &values[Ravel({ offset[0], offset[1] + y, offset[2] + z }, m_Region.size)];
      std::transform(from, from + part.size[0], row.begin(), [&](double value) {
        return value == Unfilled ? transfer.fill : range.Held(value);
      });
      if (!transfer.Admit(row.data(), part.size[0], transfer.fill))
      {
        fits = false;
      }
      transfer.output.Write({ 0, y, z }, part.size[0], row.data());
    }
  });
  return fits;
}

void
CheckRange(const View & samples, const ValueRange & range, Reporter & reporter)
{
  if (!range.IsSet())
  {
    return;
  }
  Array<float> values(Count(samples.size));
  samples.ReadAll(values.data());
  const auto valid = std::count_if(values.begin(), values.end(), [](float value) { return std::isfinite(value); });
  const auto beyond = std::count_if(values.begin(), values.end(), [&](float value) {
    return std::isfinite(value) && std::abs(range.Held(value) - value) > 1e-6 * std::abs(value);
  });
  // Half of the noise around 0 is negative.
  if (4 * beyond > 3 * valid)
  {
    reporter.Warn(Text("most samples lie beyond the bounds; check the units of ",
                       reporter.Spell("minimum"),
                       " and ",
                       reporter.Spell("maximum")));
  }
}
} // namespace dii::detail
