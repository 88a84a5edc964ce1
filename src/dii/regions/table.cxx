// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/table.h"

#include "dii/base/error.h"
#include "dii/base/unicode.h"

#include <algorithm>
#include <iomanip>

namespace dii::detail
{
namespace
{
constexpr const char * Unknown = "n/a";

std::string
Field(Index number, char)
{
  return Text(number);
}

std::string
Field(double number, char)
{
  return std::isfinite(number) ? Text(std::setprecision(8), number) : Unknown;
}

std::string
Field(const std::string & name, char separator)
{
  std::string text = OnOneLine(name);
  text.erase(0, text.find_first_not_of(' '));
  if (text.empty())
  {
    return Unknown;
  }
  // A spreadsheet takes what starts with one of these for a formula, and may split a .csv at its own separator.
  text.insert(0, text.find_first_of("=+-@") == 0 ? "'" : "");
  if (text.find_first_of(separator == ',' ? "\",;" : "\"") == std::string::npos)
  {
    return text;
  }
  return Text(std::quoted(text, '"', '"'));
}
} // namespace

std::string
OnOneLine(const std::string & name)
{
  std::string text = ValidUtf8(name);
  std::replace_if(
    text.begin(), text.end(), [](char c) { return static_cast<unsigned char>(c) < ' ' || c == 0x7f; }, ' ');
  for (const std::string ending : { "\xc2\x85", "\xe2\x80\xa8", "\xe2\x80\xa9" }) // Unicode's other ends of lines
  {
    for (std::size_t at = text.find(ending); at != std::string::npos; at = text.find(ending, at))
    {
      text.replace(at, ending.size(), " ");
    }
  }
  return text;
}

std::string
TableAsText(const RegionTable & table, char separator)
{
  std::string text;
  const auto  addLine = [&](const auto & fieldOf) {
    for (const TableColumn & column : TableColumns)
    {
      text += fieldOf(column) + (&column == &TableColumns.back() ? '\n' : separator);
    }
  };
  addLine([](const TableColumn & column) { return std::string(column.title); });
  for (const RegionRow & row : table)
  {
    addLine([&](const TableColumn & column) {
      return std::visit([&](auto member) { return Field(row.*member, separator); }, column.member);
    });
  }
  return text;
}
} // namespace dii::detail
