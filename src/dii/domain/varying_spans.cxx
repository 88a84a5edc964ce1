// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/map_stack.h"

#include <algorithm>
#include <cstring>

namespace dii::detail
{
namespace
{
/** The bytes that one or more adjacent views hold in each voxel. */
struct ByteColumn
{
  View  view;
  Index width;

  /** How many voxels in a run from `start`, by `step` bytes, equal voxel (0, 0, 0). */
  Index
  CountEqual(const char * start, Index step, Index count) const
  {
    const auto equalAt = [&](Index i) { return std::memcmp(start + i * step, view.data, width) == 0; };
    if (count <= 0 || !equalAt(0))
    {
      return 0;
    }
    Index last = 0;
    // A packed stretch is constant if it equals itself moved by one voxel. Halve it to find its end.
    for (Index stretch = count - 1; std::abs(step) == width && stretch > 0;
         stretch = std::min((stretch + 1) / 2, stretch - 1))
    {
      const Index  length = std::min(stretch, count - 1 - last);
      const char * low = start + (step > 0 ? last : last + length) * step;
      if (std::memcmp(low, low + width, length * width) == 0)
      {
        last += length;
      }
      if (last == count - 1)
      {
        return count;
      }
    }
    while (last + 1 < count && equalAt(last + 1))
    {
      ++last;
    }
    return last + 1;
  }
};
} // namespace

std::vector<Span>
VaryingSpans(const std::vector<View> & views, const ParallelFor & parallelFor)
{
  std::vector<ByteColumn> columns;
  for (const View & view : views)
  {
    const bool sameStride = !columns.empty() && columns.back().view.stride == view.stride;
    if (sameStride && view.data == columns.back().view.data + columns.back().width)
    {
      columns.back().width += BytesOf(view.type);
    }
    else if (!(sameStride && view.data == columns.back().view.data && BytesOf(view.type) <= columns.back().width))
    {
      columns.push_back({ view, BytesOf(view.type) });
    }
  }

  const Size &      size = views.front().size;
  std::vector<Span> spans(size[1] * size[2]);
  parallelFor(size[2], [&](Index z) {
    for (Index y = 0; y < size[1]; ++y)
    {
      Index before = size[0];
      Index after = size[0];
      for (const ByteColumn & column : columns)
      {
        const Index step = column.view.stride[0];
        before = column.CountEqual(column.view.Address({ 0, y, z }), step, before);
        if (before < size[0])
        {
          after = column.CountEqual(column.view.Address({ size[0] - 1, y, z }), -step, after);
        }
      }
      spans[z * size[1] + y] = { before, size[0] - 1 - after };
    }
  });
  return spans;
}
} // namespace dii::detail
