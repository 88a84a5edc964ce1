// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/transforms/text.h"

#include "dii/base/unicode.h"

#include <algorithm>
#include <cmath>
#include <locale>

namespace dii::detail
{
bool
StartsWith(const std::string & text, const std::string & start)
{
  return text.rfind(start, 0) == 0;
}

std::string
Trimmed(const std::string & text)
{
  const std::size_t first = text.find_first_not_of(" \t");
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(" \t") + 1 - first);
}

std::string
Quoted(std::string text)
{
  text.resize(std::min<std::size_t>(text.size(), 40));
  std::replace_if(text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return "'" + text + "'";
}

Lines
DecodeText(const std::string & bytes, std::string * comments)
{
  std::string text = DecodedFile(bytes);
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
  std::istringstream  number; // libc++ has no from_chars for double
  number.imbue(std::locale::classic());
  for (std::string word; stream >> word;)
  {
    number.clear();
    number.str(word);
    if (!(number >> numbers.emplace_back()) || !number.eof() || !std::isfinite(numbers.back()))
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
