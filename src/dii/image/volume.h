// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_volume_h
#define dii_image_volume_h

// A volume as the methods see it. One pass finds its marks for no data, its mask of zeros, its sign and its offset.

#include "dii/base/error.h"
#include "dii/base/memory.h"
#include "dii/base/reporter.h"
#include "dii/image/grid.h"
#include "dii/image/marks.h"
#include "dii/image/view.h"
#include "dii/image/zeros.h"
#include "dii/options/value_range.h"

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

  /** The measured deviation of each sample's noise. Where it is not above 0, the sample is left out. There may be one
   * for all volumes, or one for each by its number. */
  std::shared_ptr<const Array<float>>                  noise{};
  std::map<Index, std::shared_ptr<const Array<float>>> noiseOf{};

  Masking
  For(Index volume) const
  {
    return { value, outsideOf ? outsideOf(volume) : outside, region, {}, noiseOf.empty() ? noise : noiseOf.at(volume) };
  }

  bool
  IsSet() const
  {
    return value || outside || noise;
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

/** What the pass finds in a volume, or in a part of one. It does not see what the user leaves out. */
struct VolumeTally
{
  VolumeTally() = default;

  /** `samples` start at the image's voxel `first`. */
  VolumeTally(const View & samples, const Voxel & first, const Masking & masking, const ValueRange & bounds);

  void
  Add(const VolumeTally & part);

  ValueTally values;
  ZeroTally  zeros;
  Index      valid = 0;        /**< how many samples are finite and not 0, counted only if there are bounds */
  Index      beyondBounds = 0; /**< and how many of those lie beyond them */

  DII_MEMBERS(values, zeros, valid, beyondBounds)
};

/** What follows for the run. */
struct VolumeSummary
{
  Marks                marks;
  std::vector<ZeroRun> mask;
  /** It is taken off the samples and put back on the result, since the methods work in float. */
  double     offset = 0;
  ValueRange range;  /**< of the result */
  Extent     values; /**< of the samples that are not left out */

  DII_MEMBERS(marks, mask, offset, range, values)
};

/** The tally is of the `whole` volume. In a climate field, 0 is a value like any other. */
VolumeSummary
Summarise(const VolumeTally & tally, const Box & whole, const Settings & settings, bool isField, Reporter & reporter);

/** A volume less its offset, in which the samples that are left out are NaN. With nothing to change, it is the volume
 * itself. */
class MaskedVolume
{
public:
  /** `samples` start at the image's voxel `first`. With `own`, they are copied even if nothing changes. */
  MaskedVolume(const View &    samples,
               const Voxel &   first,
               const Masking & masking = {},
               VolumeSummary   found = {},
               bool            own = false);

  /** Whether a point that has no value gets the fill value. It stays NaN if the input was. */
  bool
  Fills(const Point & x) const;

  View                      view;
  VolumeSummary             summary;
  Array<float>              noise;   /**< the deviation of each sample's; empty unless it was measured */
  std::vector<std::uint8_t> leftOut; /**< for each sample; empty if none can be */
  bool                      hasOtherMissing = false; /**< NaN that was there before, and is not left out */

private:
  Array<double> m_Values;
  Array<float>  m_Floats; /**< in their place, for floats that need no offset */
};

/** Gives a `part` of a volume, by its number in the series. */
using ReadVolume = std::function<MaskedVolume(Index volume, const Box & part, bool own)>;
} // namespace dii::detail

#endif
