// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/builder.h"

#include "dii/base/memory.h"
#include "dii/domain/domain.h"
#include "dii/domain/labels.h"
#include "dii/image/smoothing.h"
#include "dii/image/volume.h"
#include "dii/options/table.h"

#include <algorithm>
#include <iomanip>
#include <set>

namespace dii::detail
{
namespace
{
/** The weight of total variation, over a guide's noise. On a low-dose CT, anything from 0.7 to 1 serves. */
constexpr double GuideDenoising = 0.85;

/** Scales it so that `range` runs from 0 to 1. What is missing counts as the value 0, as the sea does in elevation. */
void
AddCovariate(const MapImage & covariate, const Extent & range, MapStack & maps, Reporter & reporter)
{
  const Size & size = covariate.grid.size;
  const auto   scaled = std::make_shared<Array<float>>(Count(size));
  ForEachRowOf(covariate.volumes.front(), [&](const Voxel & first, const Array<double> & row) {
    std::transform(row.begin(), row.end(), &(*scaled)[Ravel(first, size)], [&](double value) {
      return static_cast<float>(
        std::clamp(((std::isfinite(value) ? value : 0) - range.low) / (range.high - range.low), 0.0, 1.0));
    });
  });
  maps.Keep(scaled);
  if (maps.Count() == 0)
  {
    maps.names.emplace_back("everywhere");
  }
  if (!maps.SetCovariate(DenseView(scaled->data(), size), covariate.grid))
  {
    reporter.Note(covariate.name + " is not on the grid of the maps, so it was interpolated onto that");
  }
}

double
GivenScale(const MapInputs & inputs, std::size_t image)
{
  return inputs.scales.empty() ? 0 : inputs.scales.at(inputs.scales.size() == 1 ? 0 : image);
}

/** The image with NaN for its marks. The `owners` get any copies. */
MapImage
WithoutMarks(MapImage image, const Marks & marks, std::vector<std::shared_ptr<const void>> & owners)
{
  for (View & volume : image.volumes)
  {
    volume = WithoutMarks(volume, marks, owners.emplace_back());
  }
  return image;
}

void
AddProbabilities(const MapImage & image, double scale, MapStack & maps, Reporter & reporter)
{
  if (maps.Count() > 0 && (image.grid.Dimension() == 3) != (maps.GetGrid().Dimension() == 3))
  {
    Fail("its dimension differs from that of the first map");
  }
  std::string title = image.name.substr(image.name.find_last_of("/\\") + 1);
  title.erase(std::remove(title.begin(), title.end(), '\''), title.end());
  for (std::size_t i = 0; i < image.volumes.size(); ++i)
  {
    if (!maps.Add(image.volumes[i], image.grid, scale))
    {
      reporter.Note(
        image.name +
        " is not on the grid of the first map, so it was interpolated onto that, and is 0 beyond its own edge");
    }
    maps.names.push_back(image.volumes.size() > 1 ? Text(title, " #", i + 1) : title);
  }
}

void
AddGuide(const MapImage & image, double low, double high, int levels, MapStack & maps)
{
  maps.AddLevels(image.volumes.front(), image.grid, low, high, levels);
  for (int i = 0; i < levels; ++i)
  {
    maps.names.push_back(Text("guide at ", std::setprecision(3), low + (high - low) * i / (levels - 1)));
  }
}

void
AddLabels(const MapImage & image, const MapRules & rules, MapStack & maps)
{
  View labels = image.volumes.front();
  if (image.volumes.size() > 1)
  {
    std::vector<double> chosen;
    std::copy_if(rules.segments.begin(), rules.segments.end(), std::back_inserter(chosen), [&](double segment) {
      return std::any_of(rules.groups.begin(), rules.groups.end(), [&](const std::vector<double> & group) {
        return std::count(group.begin(), group.end(), segment) > 0;
      });
    });
    const auto flat = std::make_shared<Array<std::uint16_t>>(Flattened(image, chosen));
    labels = DenseView(flat->data(), image.grid.size);
    maps.Keep(flat);
  }
  for (const std::vector<double> & group : rules.groups)
  {
    maps.Add(std::vector<Segment>{ { labels, group } }, image.grid);
    maps.names.push_back(NameOfGroup(group, rules.areFreeSurfers));
  }
}

MapStack
GatherSubdomains(const MapInputs & inputs, const MapRules & rules, const Settings & settings, Reporter & reporter)
{
  if (const MapImage & first = inputs.images.at(0); first.role == MapRole::Components)
  {
    MapStack maps = MapStack::FromComponents(first.volumes, first.grid);
    for (int j = 0; j < maps.Count(); ++j)
    {
      maps.names.push_back(Text("component ", j));
    }
    return maps;
  }
  std::size_t count = rules.groups.size();
  for (const MapImage & image : inputs.images)
  {
    count += image.role == MapRole::Probabilities ? image.volumes.size() : 0;
  }
  if (count > MaximumMaps)
  {
    Fail("there are ",
         count,
         " subdomains, and the limit is ",
         MaximumMaps,
         "; merge labels into fewer with ",
         reporter.Spell("group"),
         ", or sum similar maps. An atlas goes with ",
         reporter.Spell(RegionsInput));
  }

  MapStack maps;
  maps.shouldSumToOne = !rules.modulated;
  for (std::size_t i = 0; i < inputs.images.size(); ++i)
  {
    const MapImage & image = inputs.images[i];
    About(image.name, [&] {
      switch (image.role)
      {
        case MapRole::Labels:
          return AddLabels(Uncropped(image, maps), rules, maps);
        case MapRole::Guide:
          return AddGuide(image, rules.guide.low, rules.guide.high, settings.guideLevels, maps);
        case MapRole::Covariate:
          return;
        default:
          return AddProbabilities(image, rules.scales.at(i), maps, reporter);
      }
    });
  }
  if (maps.SetBackground(rules.background.value_or(settings.background)))
  {
    maps.names.emplace_back("background");
    reporter.Note(
      Text("added a background subdomain for what the maps leave over (", reporter.Spell("background"), ")"));
  }
  return maps;
}
} // namespace

MapSurvey
SurveyMap(const MapInputs & inputs, std::size_t image, const ParallelFor & parallelFor)
{
  const MapImage & map = inputs.images[image];
  MapSurvey        survey;
  About(map.name, [&] {
    std::vector<std::shared_ptr<const void>> owners;
    const auto                               unmarked = [&] {
      for (const View & volume : map.volumes)
      {
        survey.tally.Add(TallyOf(volume));
      }
      return WithoutMarks(map, survey.tally.Sort().marks, owners).volumes;
    };
    if (map.role == MapRole::Probabilities)
    {
      // Negative values count as 0 anyway, so only a huge mark needs a look at every value.
      std::vector<View> maps = map.volumes;
      survey.largest = LargestValue(maps, parallelFor);
      if (survey.largest >= LeastHugeMark)
      {
        maps = unmarked();
        survey.largest = LargestValue(maps, parallelFor);
      }
      survey.isEmpty = survey.largest == 0 || std::any_of(maps.begin(), maps.end(), IsEmpty);
      survey.isModulated = GivenScale(inputs, image) == 0 && IsModulated(survey.largest);
      survey.resemblance =
        GivenScale(inputs, image) == 0 && survey.largest > 0 ? ResemblanceOf(maps.front(), survey.largest) : "";
    }
    else if (map.role == MapRole::Guide || map.role == MapRole::Covariate)
    {
      if (map.volumes.size() != 1)
      {
        Fail(map.role == MapRole::Guide ? "a guide" : "a covariate", " must have one volume, not ", map.volumes.size());
      }
      const View volume = unmarked().front();
      survey.guide = map.role == MapRole::Guide ? SurveyGuide(volume) : GuideSurvey();
    }
    else if (map.role == MapRole::Labels && map.volumes.size() == 1)
    {
      survey.values = DistinctLabels(map.volumes.front(), map.fields);
    }
    else if (map.role == MapRole::Labels)
    {
      survey.values = SegmentsBySize(map);
      if (survey.values.empty())
      {
        Fail("a label image must have one volume, not ",
             map.volumes.size(),
             "; a stack of probability maps goes with the domain");
      }
    }
  });
  return survey;
}

MapSurvey
Merged(const std::vector<MapSurvey> & pieces)
{
  MapSurvey        whole = pieces.at(0);
  std::set<double> labels;
  ValueTally       tally;
  bool             allResemble = true;
  bool             isEmpty = true;
  for (const MapSurvey & piece : pieces)
  {
    labels.insert(piece.values.begin(), piece.values.end());
    tally.Add(piece.tally);
    allResemble = allResemble && (!piece.resemblance.empty() || piece.largest == 0);
    isEmpty = isEmpty && piece.isEmpty;
    whole = piece.largest > whole.largest ? piece : whole;
  }
  return { whole.largest,
           allResemble ? whole.resemblance : "",
           { labels.begin(), labels.end() },
           tally,
           isEmpty,
           whole.isModulated,
           whole.guide };
}

std::vector<MapSurvey>
SurveyMaps(const MapInputs & inputs, const ParallelFor & parallelFor)
{
  std::vector<MapSurvey> surveys(inputs.images.size());
  for (std::size_t i = 0; i < surveys.size(); ++i)
  {
    surveys[i] = SurveyMap(inputs, i, parallelFor);
  }
  return surveys;
}

MapRules
SettleMapRules(const MapInputs & inputs, const std::vector<MapSurvey> & surveys, Reporter & reporter)
{
  MapRules rules;
  for (std::size_t i = 0; i < inputs.images.size(); ++i)
  {
    const MapImage &  image = inputs.images[i];
    const MapSurvey & survey = surveys.at(i);
    auto [marks, range] = survey.tally.Sort();
    for (const Extent & mark : marks.extents)
    {
      reporter.Note(Text(image.name, ": ", mark.low, " stands for no data"));
    }
    rules.marks.push_back(marks);
    if (image.role == MapRole::Labels)
    {
      std::vector<double> labels = survey.values;
      std::sort(labels.begin(), labels.end());
      rules.groups = About(image.name, [&] {
        return inputs.areRegions && inputs.groups.empty() ? GroupsOfAtlas(labels, reporter)
                                                          : ResolveGroups(inputs.groups, labels, reporter);
      });
      rules.segments = survey.values;
      rules.areFreeSurfers = inputs.groups.empty()
                               ? inputs.areRegions && rules.groups.size() > 1
                               : std::count(inputs.groups.begin(), inputs.groups.end(), "freesurfer") > 0;
      continue;
    }
    if (image.role == MapRole::Guide)
    {
      rules.guide = survey.guide;
      reporter.Note(Text(image.name,
                         ": its levels run from ",
                         survey.guide.low,
                         " to ",
                         survey.guide.high,
                         " (",
                         reporter.Spell("guide-levels"),
                         ")"));
      continue;
    }
    if (image.role == MapRole::Covariate)
    {
      range.Include(survey.tally.hasZeros ? Extent{ 0, 0 } : Extent());
      if (!(range.low < range.high))
      {
        Fail(image.name, ": the covariate is the same everywhere, so the values cannot follow it");
      }
      rules.covariateRange = range;
      reporter.Note(Text(image.name, " runs from ", range.low, " to ", range.high));
      continue;
    }
    if (image.role == MapRole::Components)
    {
      continue;
    }
    const double given = GivenScale(inputs, i);
    rules.scales.push_back(given != 0 ? given : ScaleFor(survey.largest));
    reporter.Note(Text(image.name,
                       given != 0 ? ": using" : ": assuming",
                       " a scale of 0 to ",
                       rules.scales.back(),
                       " (",
                       reporter.Spell("domain-scale"),
                       ")"));
    rules.modulated = rules.modulated || survey.isModulated;
  }
  return rules;
}

MapStack
GatherMaps(MapInputs           inputs,
           const MapRules &    rules,
           const Settings &    settings,
           Reporter &          reporter,
           const ParallelFor & parallelFor)
{
  std::vector<std::shared_ptr<const void>> owners;
  for (std::size_t i = 0; i < inputs.images.size(); ++i)
  {
    inputs.images[i] = WithoutMarks(inputs.images[i], rules.marks.at(i), owners);
  }
  // Undoing a blur would print the guide's noise into the result. With no blur to undo, denoising does harm.
  if (MapImage & guide = inputs.images.front();
      guide.role == MapRole::Guide && HasPointSpread(settings) && rules.guide.noise > 0)
  {
    const auto quiet = std::make_shared<Array<float>>(Count(guide.grid.size));
    guide.volumes.front().ReadAll(quiet->data());
    DenoiseByTotalVariation(guide.grid.size, GuideDenoising * rules.guide.noise, *quiet, parallelFor);
    guide.volumes.front() = DenseView(quiet->data(), guide.grid.size);
    owners.push_back(quiet);
  }
  const MapImage & last = inputs.images.back();
  const bool       hasCovariate = last.role == MapRole::Covariate;
  MapStack         maps =
    hasCovariate && inputs.images.size() == 1 ? MapStack() : GatherSubdomains(inputs, rules, settings, reporter);
  if (hasCovariate)
  {
    About(last.name, [&] { AddCovariate(last, rules.covariateRange, maps, reporter); });
  }
  maps.Keep(std::make_shared<decltype(owners)>(owners));
  return maps;
}

std::shared_ptr<const Domain>
BuildDomain(const MapStack & maps, const ParallelFor & parallelFor)
{
  auto domain = std::make_shared<Domain>(maps, parallelFor);
  if (maps.HasCovariate())
  {
    domain->Split(maps, parallelFor);
  }
  return domain;
}
} // namespace dii::detail
