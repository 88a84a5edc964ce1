// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/names.h"

#include "dii/base/unicode.h"
#include "dii/transforms/text.h"

#include <algorithm>
#include <charconv>
#include <optional>

namespace dii::detail
{
namespace
{
using Record = std::vector<std::string>;

/** A whole number, which a spreadsheet may have written as 12.0. */
std::optional<Index>
WholeNumber(const std::string & word)
{
  Index        number = 0;
  const char * last = word.data() + word.size();
  const auto [end, error] = std::from_chars(word.data(), last, number);
  const bool isWhole = end == last || (*end == '.' && std::all_of(end + 1, last, [](char c) { return c == '0'; }));
  return error == std::errc() && isWhole ? std::optional(number) : std::nullopt;
}

/** One record, from `at` to the end of its line. A field that starts with a quote runs to the next that is not doubled.
 */
Record
NextRecord(const std::string & text, char separator, std::size_t & at)
{
  Record record(1);
  for (bool quoted = false; at < text.size() || quoted; ++at)
  {
    if (at == text.size())
    {
      Fail("the quote that opens ", Quoted(record.back()), " is never closed");
    }
    const char c = text[at];
    if (c == '"' && quoted && text[at + 1] == '"')
    {
      record.back() += text[at++];
    }
    else if (c == '"' && (quoted || record.back().find_first_not_of(' ') == std::string::npos))
    {
      quoted = !quoted;
    }
    else if (quoted || (c != separator && c != '\n'))
    {
      record.back() += c;
    }
    else if (c == '\n')
    {
      break;
    }
    else
    {
      record.emplace_back();
    }
  }
  std::transform(record.begin(), record.end(), record.begin(), Trimmed);
  return record;
}

/** Moves to the next line that is neither a comment, nor empty but for separators. Returns whether there is one. */
bool
SkipToRecord(const std::string & text, std::size_t & at)
{
  for (; at < text.size(); at = std::min(text.find('\n', at), text.size()) + 1)
  {
    const std::size_t first = text.find_first_not_of(" \t,;\"", at);
    if (first != std::string::npos && text[first] != '\n' && text[first] != '#' && text.compare(first, 4, "sep=") != 0)
    {
      return true;
    }
  }
  return false;
}

/** In a line with no separators but spaces, the name is what lies between the label and the colour. ITK-SNAP quotes it.
 */
Record
FromWords(const std::string & line)
{
  std::istringstream stream(line);
  Record             words;
  for (std::string word; stream >> word && word.front() != '#';)
  {
    words.push_back(word);
  }
  if (words.empty())
  {
    return { line };
  }
  if (const std::size_t open = line.find('"'), close = line.rfind('"'); open < close)
  {
    return { words.front(), line.substr(open + 1, close - open - 1) };
  }
  const auto numbers = std::find_if_not(words.rbegin(), words.rend() - 1, WholeNumber) - words.rbegin();
  // PETSurfer's tables have a tissue type from 1 after the colour, whose fourth number is 0.
  const bool hasType = numbers == 5 && words.size() == 7 && words[5] == "0" && words[6] != "0";
  const auto colour = numbers >= 3 ? std::min<Index>(numbers, hasType ? 5 : 4) : 0;
  return { words.front(), Joined(Record(words.begin() + 1, words.end() - colour), " ") };
}

std::size_t
ColumnCalled(const Record & header, std::initializer_list<const char *> titles)
{
  for (const char * title : titles)
  {
    const auto found =
      std::find_if(header.begin(), header.end(), [&](const std::string & field) { return LowerCase(field) == title; });
    if (found != header.end())
    {
      return found - header.begin();
    }
  }
  Fail("its first line, ",
       Quoted(Joined(header, " ")),
       ", neither starts with a label nor names the columns index and name");
}
} // namespace

RegionNames
ParseRegionNames(const std::string & bytes)
{
  std::string text;
  char        before = 0;
  for (const char c : DecodedFile(bytes))
  {
    text += c == '\n' && before == '\r' ? "" : std::string(1, c == '\r' ? '\n' : c);
    before = c;
  }
  std::size_t at = 0;
  if (!SkipToRecord(text, at))
  {
    Fail("it holds no names");
  }
  const std::string first = text.substr(at, text.find('\n', at) - at);
  const std::size_t cut = first.find('\t') != std::string::npos ? first.find('\t') : first.find_first_of(",;");
  const char        separator = cut == std::string::npos ? ' ' : first[cut];
  const auto        isFree = [&](const std::string & line) {
    const Record words = FromWords(line.substr(0, line.find(separator == '\t' ? '\n' : separator)));
    return separator == ' ' || (WholeNumber(words.front()) && (separator == '\t' || !words.back().empty()));
  };

  std::size_t       body = at;
  const Record      header = NextRecord(text, separator, body);
  const bool        hasHeader = !WholeNumber(header.front()) && !WholeNumber(FromWords(first).front());
  const std::size_t labelAt = hasHeader ? ColumnCalled(header, { "index", "label", "id" }) : 0;
  const std::size_t nameAt = hasHeader ? ColumnCalled(header, { "name" }) : 1;
  const bool        byWords = !hasHeader && isFree(first);

  RegionNames names;
  for (at = hasHeader ? body + 1 : at; SkipToRecord(text, at); ++at)
  {
    const std::size_t start = at;
    Record            record;
    if (byWords)
    {
      at = std::min(text.find('\n', at), text.size());
      record = FromWords(text.substr(start, at - start));
    }
    else
    {
      record = NextRecord(text, separator, at);
    }
    record.resize(std::max({ record.size(), labelAt + 1, nameAt + 1 }));
    const std::optional<Index> label = WholeNumber(record[labelAt]);
    if (!label)
    {
      Fail("the line ", Quoted(text.substr(start, at - start)), " has no whole number for its label");
    }
    if (const auto [entry, isNew] = names.emplace(*label, record[nameAt]); !isNew && entry->second != record[nameAt])
    {
      Fail("label ", *label, " is named both ", Quoted(entry->second), " and ", Quoted(record[nameAt]));
    }
  }
  return names;
}
} // namespace dii::detail
