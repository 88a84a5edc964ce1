// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/base/unicode.h"

#include "dii/base/byte_order.h"
#include "dii/base/files.h"

#include <algorithm>
#include <optional>

namespace dii::detail
{
namespace
{
/** Nothing, unless the bytes are whole characters in that form. */
template <typename TUnit>
std::optional<std::string>
ToUtf8(const std::string & bytes, bool bigEndian)
{
  std::basic_string<TUnit> units(bytes.size() / sizeof(TUnit), 0);
  for (std::size_t i = 0; i < units.size(); ++i)
  {
    units[i] = Decode<TUnit>(&bytes[i * sizeof(TUnit)], bigEndian);
  }
  try
  {
    // Of the standard library's conversions between the forms of Unicode, only that of paths is not deprecated.
    return bytes.size() % sizeof(TUnit) == 0 ? std::optional(ToName(units)) : std::nullopt;
  }
  catch (const std::runtime_error &)
  {
    return std::nullopt;
  }
}
} // namespace

std::size_t
CharacterLength(std::string_view text)
{
  const auto byte = [&](std::size_t i) -> unsigned {
    return i < text.size() ? static_cast<unsigned char>(text[i]) : 0;
  };
  const unsigned    lead = byte(0);
  const std::size_t length = lead < 0x80 ? 1 : (lead < 0xc2 || lead > 0xf4 ? 0 : 2 + (lead >= 0xe0) + (lead >= 0xf0));
  // After four of the leads the range is narrower, which rules out long forms, surrogates and what is beyond Unicode.
  bool valid = length < 2 || (byte(1) >= (lead == 0xe0 ? 0xa0 : (lead == 0xf0 ? 0x90 : 0)) &&
                              byte(1) <= (lead == 0xed ? 0x9f : (lead == 0xf4 ? 0x8f : 0xff)));
  for (std::size_t i = 1; i < length; ++i)
  {
    valid = valid && byte(i) >> 6 == 2;
  }
  return valid ? length : 0;
}

std::uint32_t
CodePoint(std::string_view character)
{
  std::uint32_t code =
    static_cast<unsigned char>(character[0]) & (character.size() > 1 ? 0x7fU >> character.size() : 0x7fU);
  for (const char c : character.substr(1))
  {
    code = code << 6 | (static_cast<unsigned char>(c) & 0x3fU);
  }
  return code;
}

std::string
ValidUtf8(const std::string & text)
{
  std::string valid;
  for (std::size_t at = 0; at < text.size();)
  {
    const std::size_t length = CharacterLength(std::string_view(text).substr(at));
    valid += length > 0 ? std::string_view(text).substr(at, length) : "\xef\xbf\xbd";
    at += std::max<std::size_t>(length, 1);
  }
  return valid;
}

std::string
DecodedFile(const std::string & bytes)
{
  using namespace std::string_view_literals;
  const auto                 startsWith = [&](std::string_view mark) { return bytes.rfind(mark, 0) == 0; };
  std::optional<std::string> text = bytes.substr(startsWith("\xef\xbb\xbf") ? 3 : 0);
  if (startsWith("\0\0\xfe\xff"sv) || startsWith("\xff\xfe\0\0"sv))
  {
    text = ToUtf8<char32_t>(bytes.substr(4), bytes[0] == '\0');
  }
  else if (startsWith("\xfe\xff") || startsWith("\xff\xfe"))
  {
    text = ToUtf8<char16_t>(bytes.substr(2), bytes[0] == '\xfe');
  }
  if (!text || ValidUtf8(*text) != *text || text->find('\0') != std::string::npos)
  {
    Fail("it is not text in UTF-8, nor in an encoding that a byte-order mark declares; save it as UTF-8");
  }
  return *text;
}

std::string
ReadText(const std::string & path, std::size_t most)
{
  if (FileSize(path) > most)
  {
    Fail("it is larger than ", most >> 20, " MB, which is the limit for such a file");
  }
  return DecodedFile(ReadBytes(path, most));
}
} // namespace dii::detail
