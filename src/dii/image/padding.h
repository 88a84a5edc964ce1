// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_padding_h
#define dii_image_padding_h

#include "dii/base/memory.h"
#include "dii/image/view.h"

namespace dii::detail
{
/** Where the samples lie in an array that has a margin around them, so that evaluation needs no
 * boundary cases. Axes 1 and 2 have a stride of 0 and no margin if their length is 1. */
struct Padding
{
  /** A cubic spline reaches two samples from a point in the rim. */
  static constexpr Index Margin = 2;

  explicit Padding(const Size & samples);

  Index
  Offset(const Voxel & index) const
  {
    return origin + index[0] + index[1] * stride[1] + index[2] * stride[2];
  }

  /** An array whose samples and margin are yet to be filled. */
  Array<float>
  Allocate() const;

  /** Copies `samples` into a new `array`, with NaN for every missing one. Returns whether there is any. */
  bool
  CopyIn(const View & samples, Array<float> & array) const;

  enum class Edge : std::uint8_t
  {
    Hold,
    Mirror
  };

  /** The first `filled` entries beyond the samples are left as they are, along each axis longer than 1. */
  void
  FillMargin(Array<float> & array, Edge edge, Index filled = 0) const;

  Size  size;
  Size  stride{};
  Index origin = 0;
  Index count = 0;
};

/** The sample that stands at `index` when a line is mirrored about its first and last samples. */
Index
Mirror(Index index, Index size);
} // namespace dii::detail

#endif
