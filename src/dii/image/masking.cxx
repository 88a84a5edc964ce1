// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/masking.h"

#include "dii/image/cell.h"
#include "dii/image/marks.h"

#include <algorithm>

namespace dii::detail
{
std::shared_ptr<const std::vector<std::uint8_t>>
OutsideMask(const std::vector<View> & mask, const Grid & maskGrid, const Grid & image)
{
  if (mask.size() != 1)
  {
    Fail("a mask must have one volume, not ", mask.size());
  }
  const Marks  marks = TallyOf(mask[0]).Sort().marks;
  const Affine toMask = maskGrid.ToIndex() * image.toWorld;
  auto         outside = std::make_shared<std::vector<std::uint8_t>>(Count(image.size));
  ForEachVoxel({ {}, image.size }, [&](Index i, const Voxel & at) {
    const Point  x = toMask(ToPoint(at));
    const double value = IsInside(x, maskGrid.size) ? mask[0].At(Nearest(Locate(x, maskGrid.size))) : 0;
    (*outside)[i] = std::abs(value) > 0 && !marks.Holds(value) ? 0 : 1;
  });
  return outside;
}

void
Masking::LeaveOut(const View & samples, const Voxel & first, Array<double> & row, std::uint8_t * flags) const
{
  // A value that a file holds in float, or as a scaled integer, is seldom just what the user types.
  const double marked = value.value_or(0);
  const double slack = IsInteger(samples.type) && samples.slope != 1
                         ? std::abs(samples.slope) / 2
                         : (samples.type == ScalarType::Float32 && std::isfinite(marked) ? 1e-7 * std::abs(marked) : 0);
  const Index  start = Ravel(Relative(first, region.start), region.size);
  for (Index x = 0; x < samples.size[0] && IsSet(); ++x)
  {
    const bool isMarked =
      value && (std::isfinite(marked) ? std::abs(row[x] - marked) <= slack : !std::isfinite(row[x]));
    if (isMarked || (outside && (*outside)[start + x] != 0))
    {
      row[x] = NAN;
      if (flags)
      {
        flags[x] = 1;
      }
    }
  }
}

bool
IsEmpty(const View & image)
{
  // It starts in the middle, where a head is.
  const Index   rows = image.size[1] * image.size[2];
  const Index   middle = image.size[2] / 2 * image.size[1] + image.size[1] / 2;
  Array<double> row(image.size[0]);
  for (Index r = middle; r < middle + rows; ++r)
  {
    image.Read({ 0, r % image.size[1], r % rows / image.size[1] }, image.size[0], row.data());
    if (std::any_of(row.begin(), row.end(), [](double value) { return std::isfinite(value) && value != 0; }))
    {
      return false;
    }
  }
  return true;
}

} // namespace dii::detail
