// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/view.h"

#include "dii/base/error.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <vector>

namespace dii::detail
{
namespace
{
template <typename T>
struct Tag
{
  using Type = T;
};

template <typename TFunction>
auto
WithType(ScalarType type, const TFunction & function)
{
  switch (type)
  {
    case ScalarType::UInt8:
      return function(Tag<std::uint8_t>{});
    case ScalarType::Int8:
      return function(Tag<std::int8_t>{});
    case ScalarType::UInt16:
      return function(Tag<std::uint16_t>{});
    case ScalarType::Int16:
      return function(Tag<std::int16_t>{});
    case ScalarType::UInt32:
      return function(Tag<std::uint32_t>{});
    case ScalarType::Int32:
      return function(Tag<std::int32_t>{});
    case ScalarType::UInt64:
      return function(Tag<std::uint64_t>{});
    case ScalarType::Int64:
      return function(Tag<std::int64_t>{});
    case ScalarType::Float32:
      return function(Tag<float>{});
    default:
      return function(Tag<double>{});
  }
}

template <typename T>
T
Load(const char * address)
{
  T value;
  std::memcpy(&value, address, sizeof(T)); // NumPy arrays need not be aligned
  return value;
}

template <typename T, typename TReal>
T
Convert(TReal value)
{
  if constexpr (std::is_floating_point_v<T>)
  {
    return static_cast<T>(value);
  }
  else
  {
    using Limits = std::numeric_limits<T>;
    const double rounded = std::isnan(value) ? 0.0 : value + std::copysign(0.5, value);
    if (rounded <= static_cast<double>(Limits::min()))
    {
      return Limits::min();
    }
    return rounded >= static_cast<double>(Limits::max()) ? Limits::max() : static_cast<T>(rounded);
  }
}

/** Calls `loop` with the stride as a constant where values are adjacent, so that it vectorises. */
template <typename T, typename TLoop>
void
WithStride(Index stride, const TLoop & loop)
{
  constexpr auto adjacent = static_cast<Index>(sizeof(T));
  if (stride == adjacent)
  {
    loop(std::integral_constant<Index, adjacent>{});
  }
  else
  {
    loop(stride);
  }
}

template <typename TReal>
void
ReadRow(const View & view, const Voxel & first, Index count, TReal * values)
{
  WithType(view.type, [&](auto tag) {
    using T = typename decltype(tag)::Type;
    WithStride<T>(
      view.stride[0],
      [from = view.Address(first), count, values, slope = view.slope, intercept = view.intercept](auto stride) {
        if (slope == 1 && intercept == 0)
        {
          for (Index i = 0; i < count; ++i)
          {
            values[i] = static_cast<TReal>(Load<T>(from + i * stride));
          }
        }
        else
        {
          for (Index i = 0; i < count; ++i)
          {
            values[i] = static_cast<TReal>(static_cast<double>(Load<T>(from + i * stride)) * slope + intercept);
          }
        }
      });
  });
}

template <typename TReal>
void
WriteRow(const View & view, const Voxel & first, Index count, const TReal * values)
{
  if (view.slope != 1 || view.intercept != 0)
  {
    std::vector<double> stored(count);
    std::transform(
      values, values + count, stored.begin(), [&](double value) { return (value - view.intercept) / view.slope; });
    View{ view.data, view.type, view.size, view.stride }.Write(first, count, stored.data());
    return;
  }
  if (view.type == ScalarTypeOf<TReal>() && view.stride[0] == sizeof(TReal))
  {
    std::memcpy(view.Address(first), values, count * sizeof(TReal));
    return;
  }
  WithType(view.type, [&](auto tag) {
    using T = typename decltype(tag)::Type;
    WithStride<T>(view.stride[0], [start = view.Address(first), count, values](auto stride) {
      // Copies, since a store through char could otherwise change what the lambda holds.
      char * const        to = start;
      const TReal * const from = values;
      for (Index i = 0, end = count; i < end; ++i)
      {
        const T value = Convert<T>(from[i]);
        std::memcpy(to + i * stride, &value, sizeof(T));
      }
    });
  });
}
} // namespace

Index
BytesOf(ScalarType type)
{
  return WithType(type, [](auto tag) { return static_cast<Index>(sizeof(typename decltype(tag)::Type)); });
}

double
View::At(const Voxel & index) const
{
  const char * address = Address(index);
  return intercept + slope * WithType(type, [address](auto tag) {
                       return static_cast<double>(Load<typename decltype(tag)::Type>(address));
                     });
}

void
View::Read(const Voxel & first, Index count, float * values) const
{
  ReadRow(*this, first, count, values);
}

void
View::Read(const Voxel & first, Index count, double * values) const
{
  ReadRow(*this, first, count, values);
}

void
View::ReadAll(float * values) const
{
  ForEachVoxel({ {}, { 1, size[1], size[2] } },
               [&](Index row, const Voxel & first) { Read(first, size[0], values + row * size[0]); });
}

void
View::Write(const Voxel & first, Index count, const float * values) const
{
  WriteRow(*this, first, count, values);
}

void
View::Write(const Voxel & first, Index count, const double * values) const
{
  WriteRow(*this, first, count, values);
}

double
View::LargestIn(Index z) const
{
  return WithType(type, [&](auto tag) {
    using T = typename decltype(tag)::Type;
    // Running extremes for each column vectorise, where single ones would not.
    const Index    length = size[0];
    std::vector<T> lowest(length, std::numeric_limits<T>::max());
    std::vector<T> highest(length, std::numeric_limits<T>::lowest());
    for (Index y = 0; y < size[1]; ++y)
    {
      WithStride<T>(stride[0], [&](auto step) {
        const char * __restrict from = Address({ 0, y, z });
        T * __restrict low = lowest.data();
        T * __restrict high = highest.data();
        for (Index i = 0, end = length; i < end; ++i)
        {
          const T value = Load<T>(from + i * step);
          const T finite = value + value * 0; // infinity becomes NaN, which loses both comparisons
          low[i] = finite < low[i] ? finite : low[i];
          high[i] = finite > high[i] ? finite : high[i];
        }
      });
    }
    double largest = 0;
    for (Index i = 0; i < length; ++i)
    {
      if (lowest[i] <= highest[i])
      {
        largest = std::max(largest, intercept + slope * static_cast<double>(slope > 0 ? highest[i] : lowest[i]));
      }
    }
    return largest;
  });
}

View
View::Flipped(int axis) const
{
  View view = *this;
  view.data += (size[axis] - 1) * stride[axis];
  view.stride[axis] = -stride[axis];
  return view;
}

View
View::Permuted(const std::array<int, 3> & order) const
{
  View view = *this;
  for (int axis = 0; axis < 3; ++axis)
  {
    view.size[axis] = size[order[axis]];
    view.stride[axis] = stride[order[axis]];
  }
  return view;
}

void
RequireSize(const char * subject, const View & view, const Size & prepared)
{
  if (view.size != prepared)
  {
    Fail("the ", subject, " is ", Describe(view.size), ", but the geometry was prepared for ", Describe(prepared));
  }
}

View
DenseView(const void * data, ScalarType type, const Size & size, Index components, Index component)
{
  const Index pixel = BytesOf(type) * components;
  char *      first = static_cast<char *>(const_cast<void *>(data)) + BytesOf(type) * component;
  return { first, type, size, { pixel, pixel * size[0], pixel * size[0] * size[1] } };
}
} // namespace dii::detail
