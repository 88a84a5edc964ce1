// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/statistic.h"

#include <cstdlib>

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

/** `symbols` has an entry for each volume, as in none;Ttest(12). */
std::string
StatisticOfSymbols(const std::string & symbols)
{
  static const std::map<std::string, long> codes{ { "Correl", 2 }, { "Ttest", 3 }, { "Ftest", 4 },
                                                  { "Zscore", 5 }, { "Chisq", 6 }, { "Pval", 22 } };
  const std::size_t                        end = symbols.find('(');
  if (end == std::string::npos)
  {
    return {};
  }
  const std::size_t first = symbols.find_last_of(";\"' \n", end) + 1;
  const auto        found = codes.find(symbols.substr(first, end - first));
  return found == codes.end() ? "other" : StatisticOfCode(found->second);
}

/** `numbers` has a volume's number, its code, and its parameters, for each volume that is a statistic. */
std::string
StatisticOfNumbers(const std::string & numbers)
{
  char * rest = nullptr;
  std::strtod(numbers.c_str(), &rest); // NOLINT(bugprone-unused-return-value,cert-err33-c)
  return StatisticOfCode(std::strtol(rest, nullptr, 10));
}
} // namespace

std::string
StatisticIn(const HeaderFields & fields)
{
  const auto field = [&](const std::string & key) { return fields.count(key) != 0 ? fields.at(key) : std::string(); };
  const auto attribute = [&, extension = field(AfniExtensionKey)](const std::string & name) {
    const std::size_t first = extension.find('>', extension.find("atr_name=\"" + name + '"'));
    return first == std::string::npos ? field(name)
                                      : extension.substr(first + 1, extension.find('<', first) - first - 1);
  };
  const std::string description = field("descrip");
  const std::size_t spm =
    description.rfind("SPM{", 0) == 0 ? std::string("TFZX").find(description[4]) : std::string::npos;
  for (const std::string & found : { StatisticOfCode(std::strtol(field("intent_code").c_str(), nullptr, 10)),
                                     StatisticOfCode(spm == std::string::npos ? 0 : 3 + static_cast<long>(spm)),
                                     StatisticOfSymbols(attribute("BRICK_STATSYM")),
                                     StatisticOfNumbers(attribute("BRICK_STATAUX")) })
  {
    if (!found.empty())
    {
      return found;
    }
  }
  return {};
}
} // namespace dii::detail
