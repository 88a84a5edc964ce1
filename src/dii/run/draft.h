// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_run_draft_h
#define dii_run_draft_h

#include "dii/base/reporter.h"
#include "dii/options/value_range.h"
#include "dii/tiles/tile_runner.h"

namespace dii::detail
{
/** One volume of the output in double, for as long as it takes to make it keep to the settings. A voxel that has no
 * value from the samples is not finite. */
class Draft
{
public:
  explicit Draft(const Region & region);

  /** For a TileRunner on the draft's region. */
  Transfer
  From(const PreparedVolume & volume);

  /** Writes a part of it within the range, and with the transfer's fill. Returns false if the output's type could not
   * hold some values. */
  bool
  Deliver(const Region & part, ValueRange range, const Transfer & transfer, const ParallelFor & parallelFor) const;

  Array<double> values;

private:
  Region m_Region;
};

/** Warns if most of the samples are out of the range, as they are when its units are not theirs. */
void
CheckRange(const View & samples, const ValueRange & range, Reporter & reporter);
} // namespace dii::detail

#endif
