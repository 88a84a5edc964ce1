// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/regions.h"

#include "dii/domain/labels.h"
#include "dii/base/unicode.h"

#include <set>

namespace dii::detail
{
namespace
{
/** Of a region that is seen less than this, nothing is said. */
constexpr double LeastInView = 0.02;

std::vector<Index>
RegionsCalled(const std::string & word, const Atlas & atlas)
{
  std::vector<double> labels;
  if (!word.empty() && word.find_first_not_of("0123456789- ") == std::string::npos)
  {
    const std::set<double> present(atlas.labels.begin(), atlas.labels.end());
    labels = LabelsInList(word, { present.begin(), present.end() });
  }
  std::vector<Index> found;
  for (std::size_t r = 0; r < atlas.labels.size(); ++r)
  {
    if (labels.empty() ? !word.empty() && atlas.names[r] == word
                       : std::binary_search(labels.begin(), labels.end(), atlas.labels[r]))
    {
      found.push_back(static_cast<Index>(r));
    }
  }
  return found;
}

/** Gathers the regions that have each kind of trouble, so that there is one warning for each kind. */
class Troubles
{
public:
  void
  Add(const RegionRow & row, const char * trouble)
  {
    m_Regions[trouble].push_back(row.name.empty() ? Text(row.label) : Text(row.label, " (", OnOneLine(row.name), ')'));
  }

  void
  Warn(Reporter & reporter) const
  {
    for (const auto & [trouble, regions] : m_Regions)
    {
      reporter.Warn(Text(trouble, regions.size() == 1 ? ": region " : ": regions ", Joined(regions, ", ")));
    }
  }

private:
  std::map<std::string, std::vector<std::string>> m_Regions;
};

void
AddRatios(const std::vector<Index> & reference, RegionTable & rows, const Reporter & reporter)
{
  double sum = 0;
  double size = 0;
  for (const Index r : reference)
  {
    sum += rows[r].size * rows[r].value;
    size += rows[r].size;
  }
  // A volume that is missing as a whole has no ratios to lose.
  if (std::isnan(sum) &&
      std::any_of(rows.begin(), rows.end(), [](const RegionRow & row) { return !std::isnan(row.value); }))
  {
    Fail("a region of ",
         reporter.Spell("relative-to"),
         " has no value, so there can be no ratios; choose regions that are in view and large enough");
  }
  for (RegionRow & row : rows)
  {
    row.ratio = sum != 0 ? row.value * size / sum : NAN;
  }
}
} // namespace

std::vector<Index>
FindRegions(const std::vector<std::string> & given, const Atlas & atlas, const Reporter & reporter)
{
  std::set<Index> regions;
  for (const std::string & list : given)
  {
    const bool         isName = std::count(atlas.names.begin(), atlas.names.end(), list) > 0; // which may have a comma
    std::istringstream words(list);
    for (std::string word; std::getline(words, word, isName ? '\0' : ',');)
    {
      const std::vector<Index> found =
        About(reporter.Spell("relative-to"), [&] { return RegionsCalled(Trimmed(word), atlas); });
      if (found.empty())
      {
        Fail(reporter.Spell("relative-to"), " asks for '", Trimmed(word), "', but the atlas has no such label or name");
      }
      regions.insert(found.begin(), found.end());
    }
  }
  return { regions.begin(), regions.end() };
}

RegionTable
RowsOf(const RegionDesign &             design,
       const Array<float> &             values,
       double                           offset,
       const std::vector<std::string> & subdomains,
       const std::vector<Index> &       reference,
       const ParallelFor &              parallelFor,
       Reporter &                       reporter)
{
  const Parcels &           parcels = *design.parcels;
  const RegionFit           fit = design.Fit(values, parallelFor);
  const RegionSolver &      solver = *fit.solver;
  const std::vector<double> errors = design.Errors(fit, parallelFor);
  RegionTable               rows(parcels.Regions());
  Troubles                  troubles;
  for (Index r = 0; r < parcels.Regions(); ++r)
  {
    RegionRow & row = rows[r];
    row.label = parcels.labels[r];
    row.name = parcels.names[r];
    row.subdomain = parcels.homes[r] < 0 ? "" : subdomains.at(parcels.homes[r]);
    row.size = parcels.sizes[r];

    const double weight = Dot(design.sharp[r], solver.valid);
    const double inView = weight * design.sampleVolume / row.size;
    if (!(inView >= LeastInView))
    {
      troubles.Add(row,
                   row.size > 0 ? "n/a, since it is out of view, masked or missing"
                                : "n/a, since it is outside the maps or smaller than their voxels");
      continue;
    }
    row.uncorrected = Dot(design.sharp[r], fit.samples) / weight + offset;
    if (solver.IsUnknown(r))
    {
      troubles.Add(row, "n/a, since it is too small or cannot be told from another");
      continue;
    }
    row.value = fit.values[r] + offset;
    row.error = errors[r];
    if (solver.IsPoor(r))
    {
      troubles.Add(row, "a large error, since it is too small or can hardly be told from another");
    }
    else if (inView < 0.5)
    {
      troubles.Add(row, "a value for the part in view, which is under half");
    }
  }
  AddRatios(reference, rows, reporter);
  troubles.Warn(reporter);
  if (std::any_of(rows.begin(), rows.end(), [](const RegionRow & row) {
        return std::isnan(row.error) && !std::isnan(row.value);
      }))
  {
    reporter.Warn("the regions' errors are n/a, since there are too few samples to show the noise");
  }
  return rows;
}
} // namespace dii::detail
