// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/padding.h"

#include "dii/base/error.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace dii::detail
{
Padding::Padding(const Size & samples)
  : size(samples)
  , count(1)
{
  if (Count(size) == 0)
  {
    Fail("the image has no voxels");
  }
  for (int axis = 0; axis < 3; ++axis)
  {
    if (axis == 0 || size[axis] > 1)
    {
      stride[axis] = count;
      origin += Margin * count;
      count *= size[axis] + 2 * Margin;
    }
  }
  if (count > std::numeric_limits<std::int32_t>::max())
  {
    Fail("a volume of ", Describe(size), " has more than 2^31 voxels");
  }
}

Array<float>
Padding::Allocate() const
{
  Array<float> array(count + Overread);
  std::fill_n(array.begin() + count, Overread, 0.0f);
  return array;
}

bool
Padding::CopyIn(const View & samples, Array<float> & array) const
{
  array = Allocate();
  int missing = 0;
  for (Index z = 0; z < size[2]; ++z)
  {
    for (Index y = 0; y < size[1]; ++y)
    {
      float * row = &array[Offset({ 0, y, z })];
      samples.Read({ 0, y, z }, size[0], row);
      for (Index x = 0; x < size[0]; ++x)
      {
        row[x] += row[x] * 0; // turns infinity into NaN
        missing |= static_cast<int>(std::isnan(row[x]));
      }
    }
  }
  FillMargin(array, Edge::Hold);
  return missing != 0;
}

Index
Mirror(Index index, Index size)
{
  const Index period = std::max<Index>(2 * size - 2, 1);
  index = std::abs(index) % period;
  return index < size ? index : period - index;
}

void
Padding::FillMargin(Array<float> & array, Edge edge, Index filled) const
{
  // Along `axis`, whole slabs of the axes before it are copied, with their margins.
  const auto rim = [&](int axis) { return size[axis] > 1 ? filled : 0; };
  const auto extend = [&](int axis, float * first) {
    const Index n = size[axis];
    for (const Index to : { Index{ -2 }, Index{ -1 }, n, n + 1 })
    {
      const Index from = edge == Edge::Mirror ? Mirror(to, n) : std::clamp<Index>(to, -rim(axis), n - 1 + rim(axis));
      std::copy_n(first + from * stride[axis], from == to ? 0 : stride[axis], first + to * stride[axis]);
    }
  };
  for (Index z = -rim(2); z < size[2] + rim(2); ++z)
  {
    for (Index y = -rim(1); y < size[1] + rim(1); ++y)
    {
      extend(0, &array[Offset({ 0, y, z })]);
    }
    extend(1, &array[Offset({ -Margin, 0, z })]);
  }
  extend(2, &array[Offset({ -Margin, -Margin, 0 })]);
}
} // namespace dii::detail
