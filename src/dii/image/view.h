// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_view_h
#define dii_image_view_h

#include "dii/image/geometry.h"

#include <cstdint>
#include <type_traits>

namespace dii::detail
{
enum class ScalarType : std::uint8_t
{
  UInt8,
  Int8,
  UInt16,
  Int16,
  UInt32,
  Int32,
  UInt64,
  Int64,
  Float32,
  Float64
};

template <typename T>
constexpr ScalarType
ScalarTypeOf()
{
  static_assert(std::is_arithmetic_v<T> && sizeof(T) <= 8, "Pixels must be made of integers, floats or doubles.");
  if (std::is_floating_point_v<T>)
  {
    return sizeof(T) == 4 ? ScalarType::Float32 : ScalarType::Float64;
  }
  const int width = (sizeof(T) > 1) + (sizeof(T) > 2) + (sizeof(T) > 4);
  return static_cast<ScalarType>(2 * width + std::is_signed_v<T>);
}

inline bool
IsInteger(ScalarType type)
{
  return type < ScalarType::Float32;
}

Index
BytesOf(ScalarType type);

/** One scalar image in memory that somebody else owns: any type, any strides. */
struct View
{
  char *     data = nullptr;
  ScalarType type = ScalarType::Float32;
  Size       size{ 1, 1, 1 };
  Size       stride{}; /**< in bytes */
  /** Values are slope * stored + intercept. */
  double slope = 1;
  double intercept = 0;

  char *
  Address(const Voxel & index) const
  {
    return data + index[0] * stride[0] + index[1] * stride[1] + index[2] * stride[2];
  }

  double
  At(const Voxel & index) const;

  /** `count` values along axis 0. */
  void
  Read(const Voxel & first, Index count, float * values) const;

  void
  Read(const Voxel & first, Index count, double * values) const;

  /** Every value, axis 0 fastest. */
  void
  ReadAll(float * values) const;

  /** Integers are rounded and clamped, and NaN becomes 0 in them. */
  void
  Write(const Voxel & first, Index count, const float * values) const;

  void
  Write(const Voxel & first, Index count, const double * values) const;

  /** The largest finite value in plane `z`, or 0. */
  double
  LargestIn(Index z) const;

  View
  Flipped(int axis) const;

  /** Axis i of the result is axis order[i] of this view. */
  View
  Permuted(const std::array<int, 3> & order) const;
};

/** Throws unless the view has the size that a geometry was prepared for. */
void
RequireSize(const char * subject, const View & view, const Size & prepared);

/** One component of pixels that lie side by side, axis 0 fastest. */
View
DenseView(const void * data, ScalarType type, const Size & size, Index components = 1, Index component = 0);

template <typename T>
View
DenseView(const T * data, const Size & size, Index components = 1, Index component = 0)
{
  return DenseView(data, ScalarTypeOf<T>(), size, components, component);
}
} // namespace dii::detail

#endif
