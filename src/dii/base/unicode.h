// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_base_unicode_h
#define dii_base_unicode_h

#include <cstdint>
#include <string>
#include <string_view>

namespace dii::detail
{
/** The length of the UTF-8 character that starts `text`, or 0 if it is not one. */
std::size_t
CharacterLength(std::string_view text);

/** The code point of one whole UTF-8 character. */
std::uint32_t
CodePoint(std::string_view character);

/** Bytes that are not UTF-8 become the replacement character. */
std::string
ValidUtf8(const std::string & text);

/** The text of a file as UTF-8, with no byte-order mark. Throws unless the file is UTF-8, or what such a mark declares.
 */
std::string
DecodedFile(const std::string & bytes);

/** The same, from the file's name. Throws if it has more than `most` bytes. */
std::string
ReadText(const std::string & path, std::size_t most);
} // namespace dii::detail

#endif
