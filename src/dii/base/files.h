// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_base_files_h
#define dii_base_files_h

#include "dii/base/error.h"

#include <cstdint>
#include <filesystem>

namespace dii::detail
{
/** Names are UTF-8 on Windows, whatever its code page, and elsewhere the bytes that the system takes. */
std::filesystem::path
ToPath(const std::string & name);

std::string
ToName(const std::filesystem::path & path);

/** Up to `most` bytes from the start of a file. */
std::string
ReadBytes(const std::string & path, std::size_t most);

/** Throws, with the reason, unless `path` is a file that can be read. */
std::uint64_t
FileSize(const std::string & path);

bool
HasExtension(const std::string & path, const std::string & lowerCase);

/** Calls `function`, and puts the file's name before any error. */
template <typename TFunction>
decltype(auto)
ForFile(const std::string & path, const TFunction & function)
{
  return About("'" + path + "'", function);
}
} // namespace dii::detail

#endif
