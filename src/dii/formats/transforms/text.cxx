// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/formats/transforms/text.h"

#include "dii/base/unicode.h"

#include <algorithm>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <iomanip>

namespace dii::detail
{
namespace
{
/** Replaces each character of a text by what a function makes of it and of its code point. */
template <typename TFunction>
std::string
Translated(const std::string & given, const TFunction & function)
{
  const std::string text = ValidUtf8(given);
  std::string       result;
  for (std::size_t at = 0; at < text.size();)
  {
    const std::string character = text.substr(at, CharacterLength(std::string_view(text).substr(at)));
    result += function(character, CodePoint(character));
    at += character.size();
  }
  return result;
}

/** Documents and web pages have their own dashes and spaces, and marks that take no room. */
std::string
AsTyped(const std::string & character, std::uint32_t code)
{
  if (code == 0x2212 || (code >= 0x2010 && code <= 0x2013) || code == 0xfe63 || code == 0xff0d)
  {
    return "-";
  }
  if (code == 0xa0 || (code >= 0x2000 && code <= 0x200a) || code == 0x202f || code == 0x205f || code == 0x3000)
  {
    return " ";
  }
  return (code >= 0x200b && code <= 0x200f) || code == 0x2060 || code == 0xfeff ? "" : character;
}
} // namespace

bool
StartsWith(const std::string & text, const std::string & start)
{
  return text.rfind(start, 0) == 0;
}

std::string
Quoted(const std::string & text)
{
  int        count = 0;
  const auto shown = [&](const std::string & character, std::uint32_t code) {
    if (const bool isCut = ++count > 40; isCut || (code >= ' ' && code <= '~'))
    {
      return isCut ? "" : character;
    }
    // These could steer a terminal, or turn the line round.
    const bool acts = code < 0xa0 || (code >= 0x2028 && code <= 0x202e) || (code >= 0x2060 && code <= 0x206f);
    return Text(acts ? "" : character, "<U+", std::hex, std::uppercase, std::setw(4), std::setfill('0'), code, '>');
  };
  return "'" + Translated(text.substr(0, 200), shown) + "'";
}

Lines
DecodeText(const std::string & bytes, std::string * comments)
{
  std::string text = DecodedFile(bytes);
  if (std::any_of(text.begin(), text.end(), [](unsigned char c) { return c > 0x7f; }))
  {
    text = Translated(text, AsTyped);
  }
  std::replace(text.begin(), text.end(), '\r', '\n');
  Lines              lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);)
  {
    if (comments)
    {
      *comments += line.substr(std::min(line.find('#'), line.size()));
    }
    if (line = Trimmed(line.substr(0, line.find('#'))); !line.empty())
    {
      lines.push_back(line);
    }
  }
  return lines;
}

std::vector<double>
Numbers(const std::string & text)
{
  std::vector<double> numbers;
  std::istringstream  stream(text);
  // libc++ has no from_chars for double, and strtod goes by the locale that the host has set.
  const std::string point = std::localeconv()->decimal_point; // NOLINT(concurrency-mt-unsafe)
  for (std::string word; stream >> word;)
  {
    std::string local = word;
    if (const std::size_t at = local.find('.'); at != std::string::npos)
    {
      local.replace(at, 1, point);
    }
    char * end = nullptr;
    numbers.push_back(std::strtod(local.c_str(), &end));
    if (end != local.c_str() + local.size() || !std::isfinite(numbers.back()) ||
        (point != "." && word.find(point) != std::string::npos))
    {
      Fail(Quoted(word), " is not a finite number");
    }
  }
  return numbers;
}

std::vector<double>
Numbers(const std::string & text, std::size_t count)
{
  std::vector<double> numbers = Numbers(text);
  if (numbers.size() != count)
  {
    Fail("the line ", Quoted(text), " has ", numbers.size(), " numbers, not ", count);
  }
  return numbers;
}

std::pair<std::string, std::string>
KeyAndValue(const std::string & line, char separator)
{
  const std::size_t at = line.find(separator);
  return { Trimmed(line.substr(0, at)), at == std::string::npos ? "" : Trimmed(line.substr(at + 1)) };
}

Affine
ParseMatrix(const Lines & lines, std::size_t first)
{
  if (lines.size() < first + 4)
  {
    Fail("the file ends before the four rows of its matrix do");
  }
  return FromRows({ Numbers(lines[first], 4),
                    Numbers(lines[first + 1], 4),
                    Numbers(lines[first + 2], 4),
                    Numbers(lines[first + 3], 4) });
}

Affine
FromRows(const std::vector<std::vector<double>> & rows)
{
  Affine affine;
  for (std::size_t i = 0; i < 3; ++i)
  {
    const std::vector<double> & row = rows.at(i);
    affine.matrix[i] = { row[0], row[1], row[2] };
    affine.offset[i] = row[3];
  }
  const std::vector<double> last = rows.size() > 3 ? rows[3] : std::vector<double>{ 0, 0, 0, 1 };
  if (std::abs(last[0]) + std::abs(last[1]) + std::abs(last[2]) + std::abs(last[3] - 1) >
      1e-4) // tools print as few as five decimals
  {
    Fail("the last row of the matrix is not 0 0 0 1");
  }
  return affine;
}
} // namespace dii::detail
