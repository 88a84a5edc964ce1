// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "io/image_formats.h"

#include <filesystem>

namespace dii::detail
{
int
ImageHeader::DimensionToWrite() const
{
  for (int axis = dimension; axis < 3; ++axis)
  {
    if (grid.size[axis] > 1 || grid.toWorld.offset[axis] != 0 || grid.toWorld.matrix[axis][0] != 0 ||
        grid.toWorld.matrix[axis][dimension - 1] != 0)
    {
      return 3;
    }
  }
  return dimension;
}

void
RequireSaneSize(const ImageHeader & header)
{
  std::vector<Index> lengths(header.grid.size.begin(), header.grid.size.end());
  lengths.insert(lengths.end(), header.series.begin(), header.series.end());
  double count = 1;
  for (const Index length : lengths)
  {
    if (length < 1)
    {
      Fail("the header is corrupt: it gives an axis the size ", length);
    }
    count *= static_cast<double>(length);
  }
  if (count > 0x1p48)
  {
    Fail("the header is corrupt: it claims a size of ", count, " voxels");
  }
}

std::pair<std::string, std::string>
DetachedData(const std::string & path)
{
  const auto        data = std::filesystem::path(path).replace_extension(".raw");
  const std::string name = data.filename().string();
  // In these headers a % makes the name a pattern, and a leading LIST a list.
  if (name.find_first_of("\r\n%") != std::string::npos || name.rfind("LIST", 0) == 0 || name.front() == ' ')
  {
    Fail("this name cannot stand in a detached header; choose another, or a format of one file");
  }
  return { data.string(), name };
}

ScalarType
TypeFromCode(const std::array<int, 10> & codes, int code, const std::string & name)
{
  const auto index = std::find(codes.begin(), codes.end(), code) - codes.begin();
  if (code < 0 || index == 10)
  {
    Fail("its voxel type (", name, ") is not a real number of 8 to 64 bits");
  }
  return static_cast<ScalarType>(index);
}
} // namespace dii::detail
