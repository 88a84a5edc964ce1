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

  Region region;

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
};

/** The samples whose nearest voxel of the mask is 0 or NaN, or that lie beyond it. */
std::shared_ptr<const std::vector<std::uint8_t>>
OutsideMask(const std::vector<View> & mask, const Grid & maskGrid, const Grid & image);

/** A volume in which the samples that are left out are NaN. With no masking, it is the volume itself. */
class MaskedVolume
{
public:
  /** `samples` start at the image's voxel `first`. With `own`, they are copied even if there is no masking. */
  MaskedVolume(const View & samples, const Masking & masking, const Voxel & first, bool own = false);

  View                      view;
  std::vector<std::uint8_t> leftOut;                 /**< for each sample; empty with no masking */
  bool                      hasOtherMissing = false; /**< NaN that was there before, and is not left out */

private:
  Array<double> m_Values;
  Array<float>  m_Floats; /**< in their place, for a plain copy of floats */
};

/** Whether every voxel is 0 or not finite. */
bool
IsEmpty(const View & image);

/** Whether much of the volume is exactly 0, and ends abruptly at values as large as those further in. */
bool
LooksMasked(const View & samples);
} // namespace dii::detail

#endif
