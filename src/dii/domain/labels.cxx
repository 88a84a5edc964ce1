// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/labels.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iomanip>
#include <set>
#include <string_view>

namespace dii::detail
{
namespace
{
// By the numbers of FreeSurferColorLUT.txt. Cortical parcels are 1000-2999 (aparc) and 11100-12175
// (a2009s), and the white matter under them is 3000-5002 and 13100-14175. 172-178 and 257 are from PETSurfer and the
// brainstem's parts, and 690 and 691 are the cerebellum's white matter.
constexpr std::array<const char *, 3> FreeSurferGroups = {
  "3,42,8-13,47-54,17-20,55,56,26-28,58-60,80-82,172,1000-2999,11100-12175",
  "2,41,7,46,16,77-79,85,173-175,178,192,250-255,690,691,3000-5002,13100-14175",
  "4,5,43,44,14,15,24,31,63,72,257",
};
constexpr std::array<const char *, 3> TissueNames = { "grey matter", "white matter", "CSF" };
/** Vessels, air, the skull and the rest of the head. */
constexpr const char * FreeSurferBackground = "0,30,62,130,165,258,259";

/** How far a label may be from a whole number: beyond any rounding of floats, and far from the next label. */
constexpr double LabelTolerance = 0.05;

class GroupParser
{
public:
  explicit GroupParser(const std::string & text)
    : m_Text(text)
    , m_Rest(text)
  {}

  std::vector<double>
  Select(const std::vector<double> & present)
  {
    std::set<double> selected;
    do
    {
      const double first = Number();
      const double last = Skip('-') ? Number() : first;
      if (last < first)
      {
        Refuse();
      }
      selected.insert(std::lower_bound(present.begin(), present.end(), first),
                      std::upper_bound(present.begin(), present.end(), last));
    } while (Skip(','));
    if (!m_Rest.empty())
    {
      Refuse();
    }
    return { selected.begin(), selected.end() };
  }

private:
  [[noreturn]] void
  Refuse() const
  {
    Fail("the group '", m_Text, "' is neither 'freesurfer' nor a list of labels such as 3,42,1000-1035");
  }

  void
  SkipSpaces()
  {
    m_Rest.remove_prefix(std::min(m_Rest.find_first_not_of(' '), m_Rest.size()));
  }

  bool
  Skip(char mark)
  {
    SkipSpaces();
    const bool found = !m_Rest.empty() && m_Rest.front() == mark;
    m_Rest.remove_prefix(found ? 1 : 0);
    return found;
  }

  double
  Number()
  {
    SkipSpaces();
    long long value = 0;
    const auto [end, error] = std::from_chars(m_Rest.data(), m_Rest.data() + m_Rest.size(), value);
    if (error != std::errc())
    {
      Refuse();
    }
    m_Rest.remove_prefix(end - m_Rest.data());
    return static_cast<double>(value);
  }

  std::string_view m_Text;
  std::string_view m_Rest;
};

bool
UsesFreeSurfer(const std::vector<std::string> & groups)
{
  return std::count(groups.begin(), groups.end(), "freesurfer") > 0;
}

std::string
NameOf(const std::vector<double> & labels, std::size_t most)
{
  std::string text = labels.size() == 1 ? "label " : "labels ";
  for (std::size_t i = 0; i < std::min(labels.size(), most); ++i)
  {
    text += Text(i == 0 ? "" : ",", std::setprecision(15), labels[i]);
  }
  return text + (labels.size() > most ? ",..." : "");
}
} // namespace

std::string
NameOfGroup(const std::vector<double> & labels, bool asFreeSurfers)
{
  for (std::size_t i = 0; i < TissueNames.size() && asFreeSurfers; ++i)
  {
    if (!GroupParser(FreeSurferGroups.at(i)).Select(labels).empty())
    {
      return TissueNames.at(i);
    }
  }
  return NameOf(labels, 3);
}

std::vector<double>
LabelsInList(const std::string & list, const std::vector<double> & present)
{
  return GroupParser(list).Select(present);
}

std::vector<double>
DistinctLabels(const View & image, const HeaderFields & fields, std::size_t most)
{
  // Integers that are stored with a slope miss their labels by up to half of it, so below 1 it loses none.
  const auto   field = fields.find("scl_slope");
  const double slope = std::abs(field == fields.end() ? image.slope : std::strtod(field->second.c_str(), nullptr));
  const double tolerance = LabelTolerance + (slope < 1 ? slope / 2 : 0);

  std::set<double> labels;
  Array<double>    row(image.size[0]);
  double           previous = NAN;
  for (Index z = 0; z < image.size[2]; ++z)
  {
    for (Index y = 0; y < image.size[1] && labels.size() < most; ++y)
    {
      image.Read({ 0, y, z }, image.size[0], row.data());
      for (const double value : row)
      {
        if (value == previous || std::isnan(value))
        {
          continue;
        }
        if (!(std::abs(value - std::round(value)) <= tolerance))
        {
          Fail("labels must be whole numbers, but one is ",
               value,
               slope > 1
                 ? Text("; the file's slope of ", slope, " has lost them, so save the labels again, as integers")
                 : "; give probability maps as the domain, and resample labels by the nearest neighbour");
        }
        labels.insert(std::round(value));
        previous = value;
      }
    }
  }
  return { labels.begin(), labels.end() };
}

Array<std::uint16_t>
Numbered(const View & image, const std::vector<double> & labels)
{
  Array<std::uint16_t> numbers(Count(image.size));
  Array<double>        row(image.size[0]);
  double               previous = NAN;
  std::uint16_t        number = 0;
  ForEachVoxel({ {}, { 1, image.size[1], image.size[2] } }, [&](Index r, const Voxel & first) {
    image.Read(first, image.size[0], row.data());
    for (Index x = 0; x < image.size[0]; ++x)
    {
      if (std::exchange(previous, row[x]) != row[x])
      {
        const double label = std::round(row[x]);
        const auto   found = std::lower_bound(labels.begin(), labels.end(), label);
        number = static_cast<std::uint16_t>(found != labels.end() && *found == label ? found - labels.begin() + 1 : 0);
      }
      numbers[r * image.size[0] + x] = number;
    }
  });
  return numbers;
}

std::vector<std::vector<double>>
GroupsOfAtlas(const std::vector<double> & present, Reporter & reporter)
{
  // An atlas that counts its regions from 1 has many of FreeSurfer's numbers too, but not nine tenths of them.
  std::size_t known = GroupParser(FreeSurferBackground).Select(present).size();
  for (const char * group : FreeSurferGroups)
  {
    known += GroupParser(group).Select(present).size();
  }
  if (10 * known >= 9 * present.size() && GroupParser("2,41,5001,5002").Select(present).size() >= 2 &&
      GroupParser("1,6").Select(present).empty())
  {
    reporter.Note(Text(
      "the atlas has FreeSurfer's labels, so its subdomains are FreeSurfer's tissues (", reporter.Spell("group"), ")"));
    return ResolveGroups({ "freesurfer" }, present, reporter);
  }
  std::vector<double> labels;
  std::remove_copy(present.begin(), present.end(), std::back_inserter(labels), 0.0);
  return { labels };
}

std::vector<std::vector<double>>
ResolveGroups(const std::vector<std::string> & groups, const std::vector<double> & present, Reporter & reporter)
{
  std::vector<std::string> lists;
  for (const std::string & group : groups)
  {
    if (group == "freesurfer")
    {
      lists.insert(lists.end(), FreeSurferGroups.begin(), FreeSurferGroups.end());
    }
    else
    {
      lists.push_back(group);
    }
  }

  std::vector<std::vector<double>> resolved;
  std::set<double>                 taken;
  for (const std::string & list : lists)
  {
    std::vector<double> labels = GroupParser(list).Select(present);
    for (const double label : labels)
    {
      if (!taken.insert(label).second)
      {
        Fail("label ", static_cast<long long>(label), " is in more than one group");
      }
    }
    if (labels.empty())
    {
      reporter.Warn(Text("no voxel has a label of the group ", list, ", so it is left out"));
    }
    else
    {
      resolved.push_back(std::move(labels));
    }
  }
  if (UsesFreeSurfer(groups))
  {
    const std::vector<double> background = GroupParser(FreeSurferBackground).Select(present);
    taken.insert(background.begin(), background.end());
    std::vector<double> unknown;
    std::set_difference(present.begin(), present.end(), taken.begin(), taken.end(), std::back_inserter(unknown));
    if (!unknown.empty() && !resolved.empty())
    {
      reporter.Warn(Text("the freesurfer groups do not know ",
                         NameOf(unknown, 12),
                         ", which so make one further subdomain; to tell them apart, give each a ",
                         reporter.Spell("group")));
      resolved.push_back(std::move(unknown));
    }
  }
  for (const double label : present)
  {
    if (groups.empty() && label != 0)
    {
      resolved.push_back({ label });
    }
  }
  if (resolved.empty())
  {
    Fail(groups.empty() ? "the label image holds no label but 0" : "no voxel has a label of any group");
  }
  return resolved;
}
} // namespace dii::detail
