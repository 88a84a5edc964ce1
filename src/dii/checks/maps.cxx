// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/checks/checks.h"

namespace dii::detail
{
namespace
{
/** A stray voxel or two that overlap come from interpolating the maps. */
constexpr Index LeastOverlapping = 4;
} // namespace

void
CheckMapInputs(const MapInputs & inputs, const Settings & settings, Reporter & reporter)
{
  CheckRanges(settings, reporter);
  const auto count = [&](MapRole role) {
    return static_cast<std::size_t>(std::count_if(
      inputs.images.begin(), inputs.images.end(), [&](const MapImage & image) { return image.role == role; }));
  };
  const std::size_t maps = count(MapRole::Probabilities);
  const std::string choice =
    Text("probability maps or a segmentation (", reporter.Spell("domain"), " or ", reporter.Spell("labels"), ")");
  const std::size_t given = inputs.images.size() - count(MapRole::Covariate);
  if (inputs.images.empty() && UsesMaps(settings))
  {
    Fail("there are no maps; give ", choice, ", or an anatomical image (", reporter.Spell("guide"), ")");
  }
  if (count(MapRole::Guide) > 0 && given > 1)
  {
    Fail(reporter.Spell("guide"), " takes the place of maps and labels; give one or the other, not both");
  }
  if (count(MapRole::Guide) == 0 && settings.guideLevels != Settings().guideLevels)
  {
    Fail(reporter.Spell("guide-levels"), " needs ", reporter.Spell("guide"));
  }
  if (maps != given && given > 1)
  {
    Fail("give either ", choice, ", not both");
  }
  if (!inputs.groups.empty() && count(MapRole::Labels) == 0)
  {
    Fail(reporter.Spell("group"), " needs ", reporter.Spell("labels"));
  }
  if (maps == 0 && !inputs.scales.empty() && inputs.scales.front() != 0)
  {
    Fail(reporter.Spell("domain-scale"), " needs ", reporter.Spell("domain"));
  }
  if (inputs.scales.size() > 1 && inputs.scales.size() != maps)
  {
    Fail("there are ",
         inputs.scales.size(),
         " scales for ",
         maps,
         " map files; give ",
         reporter.Spell("domain-scale"),
         " one for all, or one for each");
  }
  if (!inputs.images.empty())
  {
    CheckCovariate(inputs, settings, reporter);
  }
}

void
CheckMapValues(const MapInputs &              inputs,
               const std::vector<MapSurvey> & surveys,
               const Settings &               settings,
               Reporter &                     reporter)
{
  for (std::size_t i = 0; i < surveys.size(); ++i)
  {
    const std::string & name = inputs.images[i].name;
    const MapSurvey &   survey = surveys[i];
    if (!survey.resemblance.empty())
    {
      RefuseUnlessTrusted(Text(name,
                               ' ',
                               survey.resemblance,
                               "; ",
                               reporter.Spell("domain"),
                               " takes probability maps, ",
                               reporter.Spell("labels"),
                               " a segmentation, and ",
                               reporter.Spell("guide"),
                               " an anatomical image"),
                          settings,
                          reporter);
    }
    else if (survey.isModulated)
    {
      reporter.Warn(Text(name,
                         " reaches ",
                         survey.largest,
                         ", as modulated maps do, and was taken as it is; an unmodulated one fits better, and ",
                         reporter.Spell("domain-scale"),
                         " sets another scale"));
    }
    if (survey.isEmpty)
    {
      reporter.Warn(name + ": a map is empty, with no value above 0, and so has no effect");
    }
  }
}

void
CheckMapStack(const MapStack & maps, Index overlapping, const Settings & settings, Reporter & reporter)
{
  if (maps.Count() == 1 && !maps.HasCovariate())
  {
    reporter.Warn("one map without a background is the same everywhere, so it has no effect");
  }
  if (maps.shouldSumToOne && overlapping >= LeastOverlapping)
  {
    RefuseUnlessTrusted("the maps overlap, so that they would share those voxels among them; take a lesion or other "
                        "mask out of the maps that also count it",
                        settings,
                        reporter);
  }
}

/** A table may name only some regions, or more than the atlas has. But one that both lacks labels and has others in
 * their place is for another atlas, or counts from 0 where the atlas counts from 1. */
void
CheckNames(const std::map<Index, std::string> & names,
           const std::string &                  subject,
           const std::vector<Index> &           labels,
           const Settings &                     settings,
           Reporter &                           reporter)
{
  const auto named = [&](Index shift) -> std::size_t {
    return std::count_if(labels.begin(), labels.end(), [&](Index label) { return names.count(label - shift) != 0; });
  };
  const std::size_t all = labels.size();
  const std::string lack = Text(subject, " has no name for ", all - named(0), " of the ", all, " labels");
  if (named(0) < all && named(1) == all && names.count(0) != 0)
  {
    RefuseUnlessTrusted(lack + ", and seems to count them from 0, one lower than the atlas does", settings, reporter);
  }
  else if (2 * named(0) < all && names.size() - names.count(0) > 2 * named(0))
  {
    RefuseUnlessTrusted(
      lack + ", and is mostly of other labels; check that it goes with the atlas", settings, reporter);
  }
  else if (named(0) < all && settings.files.count("region-names") != 0)
  {
    reporter.Warn(lack);
  }
}

} // namespace dii::detail
