// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/base/files.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>

namespace dii::detail
{
std::filesystem::path
ToPath(const std::string & name)
{
#ifdef _WIN32
  return std::filesystem::u8path(name);
#else
  return name;
#endif
}

std::string
ToName(const std::filesystem::path & path)
{
  const auto name = path.u8string();
  return { name.begin(), name.end() };
}

std::uint64_t
FileSize(const std::string & path)
{
  std::error_code     error;
  const std::uint64_t size = std::filesystem::file_size(ToPath(path), error);
  if (error || !std::ifstream(ToPath(path)))
  {
    Fail("'", path, "': cannot read the file: ", error ? error.message() : "Permission denied");
  }
  return size;
}

bool
HasExtension(const std::string & path, const std::string & lowerCase)
{
  return path.size() >= lowerCase.size() && LowerCase(path.substr(path.size() - lowerCase.size())) == lowerCase;
}

std::string
ReadBytes(const std::string & path, std::size_t most)
{
  std::string bytes(std::min<std::uint64_t>(FileSize(path), most), '\0');
  if (!std::ifstream(ToPath(path), std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(bytes.size())))
  {
    Fail("cannot read it: ", std::strerror(errno));
  }
  return bytes;
}
} // namespace dii::detail
