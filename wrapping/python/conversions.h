// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef python_conversions_h
#define python_conversions_h

// Between Python's objects and the core's. Arrays have the axes (x, y, z, volume), and space is LPS.

#include "dii/base/error.h"
#include "dii/image/transform.h"
#include "dii/image/view.h"

#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>

#include <algorithm>
#include <memory>

namespace dii::detail
{
namespace nb = nanobind;

using Readable = nb::ndarray<nb::ro, nb::ndim<4>, nb::device::cpu>;
using Writable = nb::ndarray<nb::ndim<4>, nb::device::cpu>;
using Matrix = std::array<std::array<double, 4>, 4>;

template <typename... TScalars>
ScalarType
TypeOf(nb::dlpack::dtype dtype)
{
  ScalarType type{};
  const bool isKnown = ((dtype == nb::dtype<TScalars>() && (type = ScalarTypeOf<TScalars>(), true)) || ...);
  if (!isKnown)
  {
    throw nb::type_error("voxels must be integers, float32 or float64");
  }
  return type;
}

template <typename TArray>
std::vector<View>
ToViews(const TArray & array)
{
  View view;
  view.type = TypeOf<std::uint8_t,
                     std::int8_t,
                     std::uint16_t,
                     std::int16_t,
                     std::uint32_t,
                     std::int32_t,
                     std::uint64_t,
                     std::int64_t,
                     float,
                     double>(array.dtype());
  for (int axis = 0; axis < 3; ++axis)
  {
    view.size[axis] = static_cast<Index>(array.shape(axis));
    view.stride[axis] = array.stride(axis) * BytesOf(view.type);
  }
  std::vector<View> views(array.shape(3), view);
  char *            first = static_cast<char *>(const_cast<void *>(static_cast<const void *>(array.data())));
  for (std::size_t i = 0; i < views.size(); ++i)
  {
    views[i].data = first + static_cast<Index>(i) * array.stride(3) * BytesOf(view.type);
  }
  return views;
}

inline std::vector<View>
ViewsOn(const Readable & array, const Grid & grid)
{
  std::vector<View> views = ToViews(array);
  if (views.empty() || views.front().size != grid.size)
  {
    Fail("the voxels do not fill their grid of ", Describe(grid.size));
  }
  return views;
}

inline Affine
ToAffine(const Matrix & m)
{
  Affine affine;
  for (int i = 0; i < 3; ++i)
  {
    affine.matrix[i] = { m[i][0], m[i][1], m[i][2] };
    affine.offset[i] = m[i][3];
  }
  return affine;
}

inline Matrix
ToMatrix(const Affine & affine)
{
  Matrix m{};
  for (int i = 0; i < 3; ++i)
  {
    m[i] = { affine.matrix[i][0], affine.matrix[i][1], affine.matrix[i][2], affine.offset[i] };
  }
  m[3][3] = 1;
  return m;
}

/** For text that holds the names of files, which need not be UTF-8. */
inline nb::bytes
AsBytes(const std::string & text)
{
  return nb::bytes(text.data(), text.size());
}

inline std::string
AsText(nb::handle given)
{
  const auto bytes = nb::cast<nb::bytes>(given);
  return { bytes.c_str(), bytes.size() };
}

/** An object that any thread may copy and drop. Using it takes the GIL. */
inline std::shared_ptr<nb::object>
Held(nb::object object)
{
  return { new nb::object(std::move(object)), [](nb::object * held) {
            const nb::gil_scoped_acquire gil;
            delete held;
          } };
}

inline Transform::Warp
FromPython(nb::callable function)
{
  return [held = Held(std::move(function))](const Point & x) {
    const nb::gil_scoped_acquire gil;
    return nb::cast<Point>((*held)(x));
  };
}

/** The first voxel of a part of a grid, and its size. */
using BoxPair = std::pair<Voxel, Size>;

inline Box
ToBox(const BoxPair & pair)
{
  return { pair.first, pair.second };
}

inline BoxPair
ToPair(const Box & box)
{
  return { box.start, box.size };
}
} // namespace dii::detail

#endif
