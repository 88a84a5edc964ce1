// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_masking_h
#define dii_image_masking_h

#include "dii/base/error.h"
#include "dii/base/memory.h"
#include "dii/image/grid.h"
#include "dii/image/view.h"

#include <functional>
#include <memory>

namespace dii::detail
{
/** Which samples the user wants left out. They count as missing, but give the fill value rather than NaN. */
struct Masking
{
  std::optional<double> value;
  /** For each sample of `region`, whether it lies outside the mask. */
  std::shared_ptr<const std::vector<std::uint8_t>> outside;

  Box region;

  /** If the volumes move, this gives each its own `outside`. */
  std::function<std::shared_ptr<const std::vector<std::uint8_t>>(Index volume)> outsideOf;

  Masking
  For(Index volume) const
  {
    return { value, outsideOf ? outsideOf(volume) : outside, region, {} };
  }

  bool
  IsSet() const
  {
    return value || outside;
  }

  /** Makes NaN of those in a row of the `samples`, which starts at the image's voxel `first`. It also sets their flags,
   * if there are any. */
  void
  LeaveOut(const View & samples, const Voxel & first, Array<double> & row, std::uint8_t * flags) const;
};

/** The samples whose nearest voxel of the mask is 0 or missing, or that lie beyond it. */
std::shared_ptr<const std::vector<std::uint8_t>>
OutsideMask(const std::vector<View> & mask, const Grid & maskGrid, const Grid & image);

/** Whether every voxel is 0 or not finite. */
bool
IsEmpty(const View & image);
} // namespace dii::detail

#endif
