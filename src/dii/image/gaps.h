// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_gaps_h
#define dii_image_gaps_h

#include "dii/image/view.h"
#include "dii/base/memory.h"

#include <cstdint>
#include <vector>

namespace dii::detail
{
/** 1 at each sample that is not finite. */
std::vector<std::uint8_t>
MissingIn(const Array<float> & values);

/** Those of the `missing` samples that are more than `reach` from a valid one, along some axis. */
std::vector<std::uint8_t>
BeyondReach(const Size & size, std::vector<std::uint8_t> missing, Index reach);

/** The samples, in which Gaps has filled those within `reach` of a valid one. */
Array<float>
Extrapolated(const View & samples, Index reach);

/** What is filled in within `reach` depends on no sample further away than this, along any axis. */
inline Index
ExtrapolationHalo(Index reach)
{
  return 3 * reach;
}

/** Fills missing samples from the valid ones, for methods that read beyond a cell's corners. Gaps
 * close layer by layer, each sample taking the mean of its face neighbours in earlier layers. That is
 * linear in the valid samples and keeps a constant constant. */
class Gaps
{
public:
  /** `missing` is 1 at each missing sample, axis 0 fastest. */
  Gaps(const Size & size, std::vector<std::uint8_t> missing);

  const std::vector<std::uint8_t> &
  Missing() const
  {
    return m_Missing;
  }

  void
  Fill(float * values) const;

private:
  struct Source
  {
    std::int32_t sample;
    std::uint8_t neighbours; /**< a bit for each of m_Steps */
  };

  std::vector<std::uint8_t> m_Missing;
  std::array<Index, 6>      m_Steps;
  std::vector<Source>       m_Order;
};
} // namespace dii::detail

#endif
