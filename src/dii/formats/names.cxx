// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/formats/names.h"

#include "dii/formats/transforms/text.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

namespace dii::detail
{
namespace
{
using Record = std::vector<std::string>;
using Records = std::vector<Record>;

/** The titles of the two columns, best first, in lower case and with only their letters. */
const Record LabelTitles{ "index", "labelvalue", "label", "id", "labelid", "value", "number" };
const Record NameTitles{ "name", "labelname", "regionname", "label", "region", "structure" };

/** A colour is at least red, green and blue. */
constexpr std::ptrdiff_t ColourNumbers = 3;

/** A whole number, which a spreadsheet may have written as 12.0, or NumPy as 1.2e+01. */
std::optional<Index>
WholeNumber(const std::string & word)
{
  constexpr double   largest = 0x1p53; // up to which a double holds every one
  std::istringstream stream(word);
  stream.imbue(std::locale::classic());
  double     number = 0;
  const bool isWhole = stream >> number && stream.eof() && std::abs(number) <= largest && number == std::round(number);
  return isWhole ? std::optional(static_cast<Index>(number)) : std::nullopt;
}

/** With a decimal point or comma, or an exponent. */
bool
IsNumber(const std::string & word)
{
  return word.find_first_not_of("+-.,0123456789eE") == std::string::npos &&
         word.find_first_of("0123456789") < word.find_first_of("eE");
}

bool
HasNumber(const Record & record)
{
  return std::any_of(record.begin(), record.end(), IsNumber);
}

std::ptrdiff_t
NumbersAtEnd(const Record & words)
{
  return std::find_if_not(words.rbegin(), words.rend(), IsNumber) - words.rbegin();
}

/** One record, from `at` to the end of its line. A field that starts with a quote runs to the next that is not doubled.
 * With a space for the `separator`, the fields are words, and a comment may follow the numbers. */
Record
NextRecord(const std::string & text, char separator, std::size_t & at)
{
  Record record(1);
  for (bool quoted = false; at < text.size() && (quoted || text[at] != '\n'); ++at)
  {
    const char c = text[at];
    const auto isFirst = [&] { return record.back().find_first_not_of(" \t") == std::string::npos; };
    if (c == '"' && quoted && text[at + 1] == '"')
    {
      record.back() += text[at++];
    }
    else if (c == '"' && (quoted || isFirst()))
    {
      quoted = !quoted;
    }
    else if (!quoted && (c == separator || (separator == ' ' && c == '\t')))
    {
      record.resize(record.size() + (separator == ' ' && isFirst() ? 0 : 1));
    }
    else if (!quoted && separator == ' ' && c == '#' && isFirst() && record.size() > 2 &&
             (text[at + 1] == ' ' || IsNumber(record.end()[-2])))
    {
      at = std::min(text.find('\n', at), text.size()) - 1;
    }
    else
    {
      record.back() += c;
    }
    if (quoted && at + 1 == text.size())
    {
      Fail("the quote that opens ", Quoted(record.back()), " is never closed");
    }
  }
  std::transform(record.begin(), record.end(), record.begin(), Trimmed);
  while (!record.empty() && record.back().empty())
  {
    record.pop_back();
  }
  return record;
}

/** All but comments and empty rows. */
Records
Split(const std::string & text, char separator)
{
  Records records;
  for (std::size_t at = 0; at < text.size(); ++at)
  {
    if (const std::size_t first = text.find_first_not_of(" \t,;\"", at);
        first == std::string::npos || text[first] == '\n' || text[first] == '#')
    {
      at = std::min(text.find('\n', at), text.size());
    }
    else if (Record record = NextRecord(text, separator, at); !record.empty())
    {
      records.push_back(std::move(record));
    }
  }
  return records;
}

/** The fields of one line, with no regard to quotes. */
Record
FieldsOf(std::string line, char separator)
{
  line.erase(std::remove(line.begin(), line.end(), '"'), line.end());
  const Records records = Split(line, separator);
  return records.empty() ? Record() : records.front();
}

/** The columns that have one of the `titles`, best first. */
std::vector<std::size_t>
ColumnsCalled(Record header, const Record & titles)
{
  for (std::string & title : header)
  {
    title = LowerCase(title);
    title.erase(std::remove_if(title.begin(), title.end(), [](char c) { return c < 'a' || c > 'z'; }), title.end());
  }
  std::vector<std::size_t> columns;
  for (const std::string & title : titles)
  {
    if (const auto found = std::find(header.begin(), header.end(), title); found != header.end())
    {
      columns.push_back(found - header.begin());
    }
  }
  return columns;
}

bool
IsHeader(const Record & record)
{
  return record.size() > 1 && !HasNumber(record) &&
         !(ColumnsCalled(record, LabelTitles).empty() && ColumnsCalled(record, NameTitles).empty());
}

/** What sets apart the first line that is a header or has a label. */
char
SeparatorOf(const std::string & text)
{
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);)
  {
    const Record words = FieldsOf(line, ' ');
    const bool   startsWithLabel = words.size() > 1 && WholeNumber(words.front());
    for (const char separator : { '\t', ';', ',' })
    {
      const Record fields = FieldsOf(line, separator);
      if (IsHeader(fields) || (fields.size() > 1 && (startsWithLabel ? IsNumber(fields.front()) : HasNumber(fields))))
      {
        return separator;
      }
    }
    if (startsWithLabel)
    {
      break;
    }
  }
  return ' ';
}

struct Table
{
  Record  header; /**< it may be empty */
  Records rows;

  /** Lines above the header, or else above the first number, are a title. The last of those may be a header too. */
  Table(const std::string & text, char separator)
    : rows(Split(text, separator))
  {
    const auto found = std::find_if(rows.begin(), rows.end(), IsHeader);
    const auto first = std::find_if(rows.begin(), rows.end(), [&](const Record & row) {
      return separator == ' ' ? IsNumber(row.front()) : HasNumber(row);
    });
    const auto body =
      found < first || (found != rows.end() && separator != ' ' && found + 1 != rows.end()) ? found + 1 : first;
    header = body != rows.begin() && body[-1].size() > 1 ? body[-1] : Record();
    rows.erase(rows.begin(), body);
  }

  /** Whether the rows are of one length, and no field holds a colour along with a name. */
  bool
  IsRegular(std::size_t width) const
  {
    const auto isMixed = [](const std::string & field) {
      const Record words = FieldsOf(field, ' ');
      return NumbersAtEnd(words) >= ColourNumbers && !IsNumber(words.front());
    };
    return std::all_of(rows.begin(), rows.end(), [&](const Record & row) {
      return row.size() == width && std::none_of(row.begin(), row.end(), isMixed);
    });
  }

  std::string
  Field(std::size_t row, std::size_t column) const
  {
    return column < rows[row].size() ? rows[row][column] : "";
  }
};

/** Where only spaces set words apart, a name is all the words between the numbers. Those are the label, and a colour
 * before or after the name, or a code after it. Leaves each row a label and a name. */
void
JoinWords(Records & rows)
{
  std::ptrdiff_t        before = PTRDIFF_MAX; // the numbers that every row starts with
  std::size_t           opaque = 0;           // rows whose colour has no fourth number
  std::size_t           coded = 0;
  std::set<std::string> secondWords;
  for (const Record & words : rows)
  {
    before = std::min(before, std::find_if_not(words.begin(), words.end(), IsNumber) - words.begin());
    opaque += NumbersAtEnd(words) == ColourNumbers ? 1 : 0;
    coded += words.size() == 3 && NumbersAtEnd(words) == 1 ? 1 : 0;
    secondWords.insert(words[std::min<std::size_t>(1, words.size() - 1)]);
  }
  // In "Area 4" and "Area 6" the number is part of the name. A code is not needed to tell the names apart.
  const bool hasCodes = 2 * coded > rows.size() && secondWords.size() == rows.size();
  for (Record & words : rows)
  {
    const std::ptrdiff_t numbers = NumbersAtEnd(words);
    // A colour may have a fourth number for opacity. In PETSurfer's tables that is 0, and a tissue type from 1 follows.
    const bool           hasType = numbers == 5 && words.size() == 7 && words[5] == "0" && words[6] != "0";
    const std::ptrdiff_t most = hasType ? 5 : ColourNumbers + (2 * opaque > rows.size() ? 0 : 1);
    const std::ptrdiff_t colour = numbers >= ColourNumbers ? std::min(numbers, most) : 0;
    const auto           first = words.begin() + std::max<std::ptrdiff_t>(before, 1);
    const auto last = words.end() - (before > ColourNumbers ? 0 : (hasCodes && words.size() == 3 ? numbers : colour));
    words = { words.front(), Joined(Record(first, std::max(first, last)), " ") };
  }
}

Table
TableIn(const std::string & text)
{
  const char separator = SeparatorOf(text);
  Table      table(text, separator);
  if (separator == '\t' && !IsHeader(table.header) && !table.rows.empty())
  {
    // Without a header, tabs may only serve to line up words, as in colour tables that were typed.
    Table typed = table;
    for (Record & row : typed.rows)
    {
      row.erase(std::remove(row.begin(), row.end(), ""), row.end());
    }
    if (typed.IsRegular(typed.rows.front().size()))
    {
      return table.IsRegular(table.header.size()) ? table : typed;
    }
    table = Table(text, ' ');
  }
  else if (separator != ' ' ||
           (IsHeader(table.header) && table.IsRegular(table.header.size()) &&
            !ColumnsCalled(table.header, LabelTitles).empty() && !ColumnsCalled(table.header, NameTitles).empty()))
  {
    return table;
  }
  table.header.clear();
  JoinWords(table.rows);
  return table;
}

/** The column of the labels and that of the names. */
std::pair<std::size_t, std::size_t>
ColumnsOf(const Table & table, std::size_t width)
{
  std::vector<std::size_t>           numbers(width);
  std::vector<std::set<std::string>> texts(width);
  for (const Record & row : table.rows)
  {
    for (std::size_t i = 0; i < std::min(width, row.size()); ++i)
    {
      numbers[i] += IsNumber(row[i]) ? 1 : 0;
      if (const Record words = FieldsOf(row[i], ' '); !std::all_of(words.begin(), words.end(), IsNumber))
      {
        texts[i].insert(row[i]);
      }
    }
  }
  // A column with no title comes last: that is where pandas and R number the rows.
  std::vector<std::size_t> labels = ColumnsCalled(table.header, LabelTitles);
  for (const bool titled : { true, false })
  {
    for (std::size_t i = 0; i < width; ++i)
    {
      labels.insert(labels.end(), titled == (table.header.empty() || !table.header[i].empty()) ? 1 : 0, i);
    }
  }
  const auto label =
    std::find_if(labels.begin(), labels.end(), [&](std::size_t i) { return 2 * numbers[i] >= table.rows.size(); });
  if (label == labels.end())
  {
    Fail("no column holds labels; it needs the columns index and name");
  }
  for (const std::size_t name : ColumnsCalled(table.header, NameTitles))
  {
    if (name != *label && (!texts[name].empty() || LowerCase(table.header[name]) == NameTitles.front()))
    {
      return { *label, name };
    }
  }
  const auto merit = [&](std::size_t i) {
    return std::pair(i == *label ? 0 : texts[i].size(), -std::abs(static_cast<Index>(i - *label)));
  };
  std::size_t name = 0;
  for (std::size_t i = 1; i < width; ++i)
  {
    name = merit(i) > merit(name) ? i : name;
  }
  if (merit(name).first == 0)
  {
    Fail("no column holds names; it needs the columns index and name");
  }
  return { *label, name };
}
} // namespace

RegionNames
ParseRegionNames(const std::string & text)
{
  std::string lines;
  char        before = 0;
  for (const char c : text)
  {
    lines += c == '\n' && before == '\r' ? "" : std::string(1, c == '\r' ? '\n' : c);
    before = c;
  }
  const Table table = TableIn(lines);
  if (table.rows.empty())
  {
    Fail("it holds no names with labels; it needs the columns index and name");
  }
  const std::size_t width = (table.header.empty() ? table.rows.front() : table.header).size();
  const auto [labelAt, nameAt] = ColumnsOf(table, width);

  RegionNames names;
  for (std::size_t i = 0; i < table.rows.size(); ++i)
  {
    const std::optional<Index> label = WholeNumber(table.Field(i, labelAt));
    if (!label || table.rows[i].size() > width)
    {
      Fail("the line ",
           Quoted(Joined(table.rows[i], " ")),
           label ? " has more fields than the first; put a name that holds the separator in quotes"
                 : " has no whole number for its label");
    }
    const std::string name = table.Field(i, nameAt);
    if (const auto [entry, isNew] = names.emplace(*label, name); !isNew && entry->second != name)
    {
      Fail("label ", *label, " is named both ", Quoted(entry->second), " and ", Quoted(name));
    }
  }
  return names;
}

RegionNames
NamesInOrder(const std::vector<std::string> & list, const std::vector<Index> & labels)
{
  const std::size_t first = LowerCase(list.at(0)) == "background" ? 1 : 0;
  const bool        hasOneEach = list.size() - first == labels.size();
  if (!hasOneEach && (first == 0 || labels.front() < 0 || labels.back() >= static_cast<Index>(list.size())))
  {
    Fail("the list has ",
         list.size() - first,
         " names for ",
         labels.size(),
         " labels that run from ",
         labels.front(),
         " to ",
         labels.back(),
         "; give the labels too, in a dict or a DataFrame");
  }
  RegionNames names;
  for (std::size_t i = 0; i < labels.size(); ++i)
  {
    names[labels[i]] = list[hasOneEach ? first + i : labels[i]];
  }
  return names;
}
} // namespace dii::detail
