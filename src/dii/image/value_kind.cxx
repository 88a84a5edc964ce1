// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/image/value_kind.h"

#include "dii/base/error.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdlib>
#include <iterator>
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

using Words = std::vector<std::string>;

/** In lower case. White space and the `separators` set them apart. */
Words
WordsIn(std::string text, const std::string & separators = "_-,()")
{
  std::replace_if(text.begin(), text.end(), [&](char c) { return separators.find(c) != std::string::npos; }, ' ');
  std::istringstream stream(LowerCase(text));
  return { std::istream_iterator<std::string>(stream), {} };
}

bool
HasAny(const Words & words, const Words & wanted)
{
  return std::find_first_of(words.begin(), words.end(), wanted.begin(), wanted.end()) != words.end();
}

/** By NIfTI's intents LABEL and NEURONAME, a Slicer segmentation's first segment, AFNI's tables, or CF's flags (3.5)
 * and its standard names for classes. */
bool
HoldsLabels(const HeaderFields & fields)
{
  const Words marks{ "Segment0_ID", "Segment0_LabelValue", "VALUE_LABEL_DTABLE", "ATLAS_LABEL_TABLE",
                     "flag_values", "flag_masks",          "flag_meanings" };
  return std::any_of(marks.begin(), marks.end(), [&](const auto & key) { return !FieldIn(fields, key).empty(); }) ||
         HasAny({ FieldIn(fields, "intent_code") }, { "1002", "1003" }) ||
         HasAny(WordsIn(FieldIn(fields, "standard_name"), ""),
                { "area_type",
                  "land_cover",
                  "land_cover_lccs",
                  "predominant_precipitation_type_at_surface",
                  "region",
                  "sea_ice_classification",
                  "soil_type",
                  "status_flag",
                  "surface_cover",
                  "thermodynamic_phase_of_cloud_water_particles_at_cloud_top" });
}

/** The words for standard names pick out those in version 93 of CF's table that go round a circle. A file that has no
 * such name may tell by its units or its long name. */
bool
HoldsAngles(const HeaderFields & attributes)
{
  const Words standard = WordsIn(FieldIn(attributes, "standard_name"));
  const Words described = WordsIn(FieldIn(attributes, "long_name"));
  const Words units = WordsIn(FieldIn(attributes, "units"));
  const Words derived{ "derivative", "deviation", "distribution", "error", "observations", "spread" };
  if (HasAny(standard, derived))
  {
    return false;
  }
  if (HasAny(standard, { "direction", "azimuth", "course", "orientation", "yaw", "rotation" }))
  {
    return !HasAny(standard, { "rate" });
  }
  const bool isAngular = units.size() == 1 && HasAny(units, { "deg", "degree", "degrees", "rad", "radian", "radians" });
  const bool isFromNorth = HasAny(units, { "degree", "degrees" }) && HasAny(units, { "true" });
  return !HasAny(described, derived) && (isFromNorth || (isAngular && HasAny(described, { "direction" })));
}

/** CF's table has x and y for the grid's axes, and once had grid_eastward and grid_northward. Some such names are of no
 * vector. */
bool
HoldsComponents(const HeaderFields & attributes)
{
  const Words name = WordsIn(FieldIn(attributes, "standard_name"));
  return (HasAny(name, { "x", "y" }) || (HasAny(name, { "grid" }) && HasAny(name, { "eastward", "northward" }))) &&
         !HasAny(name, { "coordinate", "error", "length", "observations", "square", "streamfunction" });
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

std::vector<ValueKind>
KindsIn(const HeaderFields & fields, std::size_t volumes)
{
  if (HoldsLabels(fields))
  {
    return { ValueKind::Label };
  }
  std::vector<ValueKind> kinds;
  for (const std::string & statistic : StatisticsIn(fields, volumes))
  {
    kinds.push_back(statistic.empty() ? ValueKind::Mean : ValueKind::Statistic);
  }
  kinds.resize(std::equal(kinds.begin() + 1, kinds.end(), kinds.begin()) ? 1 : kinds.size());
  return kinds;
}

ValueKind
KindOfVariable(const HeaderFields & attributes, const std::vector<std::string> & axes)
{
  const ValueKind ofCells = KindOfCells(FieldIn(attributes, "cell_methods"), axes);
  if (HoldsLabels(attributes))
  {
    return ValueKind::Label;
  }
  if (ofCells == ValueKind::Sum || FieldIn(attributes, "standard_name") == "cell_area")
  {
    return ValueKind::Sum;
  }
  if (HoldsAngles(attributes))
  {
    return ValueKind::Angle;
  }
  return HoldsComponents(attributes) ? ValueKind::Component : ofCells;
}

ValueKind
KindOfCells(const std::string & cellMethods, const std::vector<std::string> & axes)
{
  // As in "time: mean (interval: 1 hr) lat: lon: point". A method is the first word after its names (CF 7.3).
  std::string text;
  int         depth = 0;
  for (const char c : cellMethods)
  {
    depth += c == '(' ? 1 : 0;
    text += depth > 0 ? " " : (c == ':' ? " : " : std::string(1, c));
    depth -= c == ')' ? 1 : 0;
  }
  Words names(axes.size());
  std::transform(axes.begin(), axes.end(), names.begin(), LowerCase);
  const Words words = WordsIn(text, ",;");
  Words       methods;
  bool        applies = false;
  for (std::size_t i = 0; i < words.size(); ++i)
  {
    if (i + 1 < words.size() && words[i + 1] == ":")
    {
      applies = applies || HasAny(names, { words[i] });
    }
    else if (words[i] != ":" && applies)
    {
      methods.push_back(words[i]);
      applies = false;
    }
  }
  if (HasAny(methods, { "sum" }))
  {
    return ValueKind::Sum;
  }
  return HasAny(methods, { "point" }) ? ValueKind::AtPoint : ValueKind::Mean;
}

void
RequireInterpolable(ValueKind kind, const std::string & name)
{
  if (kind == ValueKind::Label)
  {
    Fail(name,
         " is marked as holding labels or classes, and a number between two of those means nothing. Resample it with "
         "antsApplyTransforms -n GenericLabel, or a climate field with cdo remaplaf. If it holds amounts, take that "
         "mark out of its header");
  }
  if (kind == ValueKind::Sum)
  {
    Fail(name,
         " holds sums over its cells, whose total would grow with the number of cells. Divide it by the cells' areas, "
         "change its cell_methods to 'area: mean', conserve that, and multiply the result by the new cells' areas");
  }
}
} // namespace dii::detail
