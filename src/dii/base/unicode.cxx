// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/base/unicode.h"

#include "dii/base/byte_order.h"

#include <algorithm>

namespace dii::detail
{
namespace
{
constexpr std::uint32_t Replacement = 0xfffd;

void
AppendCharacter(std::uint32_t code, std::string & text)
{
  const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  text += static_cast<char>(more == 0 ? code : (0xff80U >> more & 0xffU) | code >> 6 * more);
  for (int i = more - 1; i >= 0; --i)
  {
    text += static_cast<char>(0x80U | (code >> 6 * i & 0x3fU));
  }
}

std::string
FromUtf16(const std::string & bytes, bool bigEndian)
{
  const auto unitAt = [&](std::size_t i) -> std::uint32_t {
    return i + 1 < bytes.size() ? Decode<std::uint16_t>(&bytes[i], bigEndian) : 0;
  };
  std::string text;
  for (std::size_t i = 2; i + 1 < bytes.size(); i += 2)
  {
    std::uint32_t code = unitAt(i);
    if (code >> 10 == 0x36 && unitAt(i + 2) >> 10 == 0x37) // a pair of surrogates
    {
      i += 2;
      code = 0x10000 + ((code & 0x3ffU) << 10 | (unitAt(i) & 0x3ffU));
    }
    AppendCharacter(code >> 11 == 0x1b ? Replacement : code, text);
  }
  return text;
}

std::string
FromWindows(const std::string & bytes)
{
  // Elsewhere the code page is Unicode's start.
  constexpr std::u16string_view from128 =
    u"\u20ac\ufffd\u201a\u0192\u201e\u2026\u2020\u2021\u02c6\u2030\u0160\u2039\u0152\ufffd\u017d\ufffd"
    u"\ufffd\u2018\u2019\u201c\u201d\u2022\u2013\u2014\u02dc\u2122\u0161\u203a\u0153\ufffd\u017e\u0178";
  std::string text;
  for (const char c : bytes)
  {
    const std::uint32_t code = static_cast<unsigned char>(c);
    AppendCharacter(code >= 128 && code < 160 ? from128[code - 128] : code, text);
  }
  return text;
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
    length > 0 ? void(valid.append(text, at, length)) : AppendCharacter(Replacement, valid);
    at += std::max<std::size_t>(length, 1);
  }
  return valid;
}

std::string
DecodedFile(const std::string & bytes)
{
  if (const bool bigEndian = bytes.rfind("\xfe\xff", 0) == 0; bigEndian || bytes.rfind("\xff\xfe", 0) == 0)
  {
    return FromUtf16(bytes, bigEndian);
  }
  if (bytes.rfind("\xef\xbb\xbf", 0) == 0)
  {
    return ValidUtf8(bytes.substr(3));
  }
  return ValidUtf8(bytes) == bytes ? bytes : FromWindows(bytes);
}
} // namespace dii::detail
