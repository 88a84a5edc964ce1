#include "dii/base/files.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

namespace dii::detail
{
std::uint64_t
FileSize(const std::string & path)
{
  std::error_code     error;
  const std::uint64_t size = std::filesystem::file_size(path, error);
  if (error || !std::ifstream(path))
  {
    Fail("'", path, "': cannot read the file: ", error ? error.message() : "Permission denied");
  }
  return size;
}

bool
HasExtension(const std::string & path, const std::string & lowerCase)
{
  return path.size() >= lowerCase.size() &&
         std::equal(lowerCase.rbegin(), lowerCase.rend(), path.rbegin(), [](char a, unsigned char b) {
           return a == std::tolower(b);
         });
}

std::string
ReadBytes(const std::string & path, std::size_t most)
{
  std::string bytes(std::min<std::uint64_t>(FileSize(path), most), '\0');
  if (!std::ifstream(path, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(bytes.size())))
  {
    Fail("cannot read it: ", std::strerror(errno));
  }
  return bytes;
}
} // namespace dii::detail
