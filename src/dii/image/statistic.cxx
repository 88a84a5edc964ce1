// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/statistic.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdlib>
#include <sstream>

namespace dii::detail
{
namespace
{
/** NIfTI numbers the distributions and the forms of p from 2 to 24, and AFNI's first numbers are the same. */
std::string
StatisticOfCode(long code)
{
  static const std::map<long, std::string> names{ { 2, "r" }, { 3, "t" },           { 4, "F" },
                                                  { 5, "z" }, { 6, "chi-squared" }, { 22, "p" } };
  if (code < 2 || code > 24)
  {
    return {};
  }
  return names.count(code) != 0 ? names.at(code) : "other";
}

/** nilearn's "stat" is t or F. */
std::string
StatisticOfDescription(const std::string & description)
{
  static const std::map<std::string, std::string> starts{ { "SPM{T", "t" },
                                                          { "SPM{F", "F" },
                                                          { "SPM{Z", "z" },
                                                          { "SPM{X", "chi-squared" },
                                                          { "z_score of contrast", "z" },
                                                          { "stat of contrast", "other" },
                                                          { "p_value of contrast", "p" } };
  const auto                                      found = std::find_if(
    starts.begin(), starts.end(), [&](const auto & each) { return description.rfind(each.first, 0) == 0; });
  return found == starts.end() ? "" : found->second;
}

/** `symbols` has an entry for each volume, as in none;Ttest(12). It may be cut into several quoted parts. */
std::vector<std::string>
StatisticsOfSymbols(std::string symbols)
{
  static const std::map<std::string, long> codes{ { "Correl", 2 }, { "Ttest", 3 }, { "Ftest", 4 },
                                                  { "Zscore", 5 }, { "Chisq", 6 }, { "Pval", 22 } };
  const auto isPadding = [](unsigned char c) { return std::isspace(c) != 0 || c == '"' || c == '\''; };
  symbols.erase(std::remove_if(symbols.begin(), symbols.end(), isPadding), symbols.end());
  std::vector<std::string> statistics;
  std::istringstream       stream(symbols);
  for (std::string symbol; std::getline(stream, symbol, ';');)
  {
    const std::size_t end = symbol.find('(');
    const auto        found = codes.find(symbol.substr(0, end));
    statistics.push_back(found != codes.end() ? StatisticOfCode(found->second)
                                              : (end == std::string::npos ? "" : "other"));
  }
  return statistics;
}

/** For each volume that is a statistic, `numbers` has its number, its code, and the count and the values of its
 * parameters. A number beyond the `volumes` adds one entry. */
std::vector<std::string>
StatisticsOfNumbers(const std::string & numbers, std::size_t volumes)
{
  std::vector<std::string> statistics(volumes);
  std::istringstream       stream(numbers);
  for (double volume = 0, code = 0, count = 0; stream >> volume >> code >> count;)
  {
    const bool isListed = volume >= 0 && volume < static_cast<double>(volumes);
    (isListed ? statistics[static_cast<std::size_t>(volume)] : statistics.emplace_back()) =
      StatisticOfCode(std::lround(code));
    for (double parameter = 0; count > 0 && stream >> parameter;)
    {
      --count;
    }
  }
  return statistics;
}
} // namespace

std::string
FieldIn(const HeaderFields & fields, const std::string & key)
{
  if (fields.count(key) != 0 || fields.count(AfniExtensionKey) == 0)
  {
    return fields.count(key) != 0 ? fields.at(key) : "";
  }
  const std::string & extension = fields.at(AfniExtensionKey);
  const std::size_t   first = extension.find('>', extension.find("atr_name=\"" + key + '"'));
  return first == std::string::npos ? "" : extension.substr(first + 1, extension.find('<', first) - first - 1);
}

std::vector<std::string>
StatisticsIn(const HeaderFields & fields, std::size_t volumes)
{
  for (const std::vector<std::string> & marks :
       { StatisticsOfSymbols(FieldIn(fields, "BRICK_STATSYM")),
         StatisticsOfNumbers(FieldIn(fields, "BRICK_STATAUX"), volumes),
         { StatisticOfCode(std::strtol(FieldIn(fields, "intent_code").c_str(), nullptr, 10)) },
         { StatisticOfDescription(FieldIn(fields, "descrip")) } })
  {
    const auto first = std::find_if(marks.begin(), marks.end(), [](const std::string & each) { return !each.empty(); });
    if (first != marks.end())
    {
      // Another program may have cut volumes out and kept the marks. Any volume may then be a statistic.
      return marks.size() == volumes ? marks : std::vector{ *first };
    }
  }
  return { "" };
}

std::string
StatisticIn(const HeaderFields & fields)
{
  return StatisticsIn(fields, 1).front();
}
} // namespace dii::detail
