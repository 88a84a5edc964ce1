// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_builder_h
#define dii_domain_builder_h

// From what a user gives to the domain: the one place for scales, labels, guides, covariates and the background.
// The steps are SurveyMaps, SettleMapRules, GatherMaps and BuildDomain.

#include "dii/base/packing.h"
#include "dii/base/reporter.h"
#include "dii/domain/map_inspection.h"
#include "dii/domain/map_stack.h"
#include "dii/image/marks.h"

namespace dii::detail
{
class Domain;

enum class MapRole : std::uint8_t
{
  Probabilities,
  Labels,
  Guide,
  Components, /**< a domain that these rules have made already */
  Covariate   /**< it comes last */
};

/** One image that the user gave for the domain. */
struct MapImage
{
  std::string       name; /**< for messages: a quoted path, or "map 0" */
  MapRole           role = MapRole::Probabilities;
  Grid              grid;
  std::vector<View> volumes;
  /** The keys and values of its header, where Slicer describes a segmentation. */
  std::map<std::string, std::string> fields;
  int                                axes = 3; /**< how many it declares in space */
};

struct MapInputs
{
  std::vector<MapImage>    images;
  std::vector<double>      scales; /**< none, one for all images, or one for each; 0 detects it */
  std::vector<std::string> groups;
  bool areRegions = false; /**< whether the labels are an atlas, of which each is not to be a subdomain */
};

/** What the rules must know of an image, or of a part of it. */
struct MapSurvey
{
  double              largest = 0;
  std::string         resemblance;     /**< what else a map looks like, worded to follow its name */
  std::vector<double> values;          /**< the labels that it holds */
  ValueTally          tally;           /**< of a covariate, a guide, or a map that may hold a mark for no data */
  bool                isEmpty = false; /**< whether one of its maps is */

  bool        isModulated = false;
  GuideSurvey guide{}; /**< of a whole guide */

  DII_MEMBERS(largest, resemblance, values, tally, isEmpty, isModulated, guide)
};

/** How to read the images, once all that depends on every voxel is settled. */
struct MapRules
{
  std::vector<double>              scales;
  std::vector<std::vector<double>> groups;
  std::vector<double>              segments; /**< of a segmentation with layers, from the largest to the smallest */
  GuideSurvey                      guide;
  Extent                           covariateRange;
  std::vector<Marks>               marks;                  /**< of each image */
  bool                             areFreeSurfers = false; /**< whether the groups are named as its tissues */
  bool                             modulated = false;      /**< whether any map is */
  std::optional<Background>        background; /**< in place of the setting, which a piece of the maps cannot decide */

  DII_MEMBERS(scales, groups, segments, guide, covariateRange, marks, areFreeSurfers, modulated, background)
};

std::vector<MapSurvey>
SurveyMaps(const MapInputs & inputs, const ParallelFor & parallelFor);

/** For a host that holds an image in pieces, which it then merges. */
MapSurvey
SurveyMap(const MapInputs & inputs, std::size_t image, const ParallelFor & parallelFor);

/** One piece may look odd by chance, so a resemblance counts only if every piece has one. */
MapSurvey
Merged(const std::vector<MapSurvey> & pieces);

MapRules
SettleMapRules(const MapInputs & inputs, const std::vector<MapSurvey> & surveys, Reporter & reporter);

/** The maps as the method sees them. The result views the inputs' voxels. */
MapStack
GatherMaps(MapInputs           inputs,
           const MapRules &    rules,
           const Settings &    settings,
           Reporter &          reporter,
           const ParallelFor & parallelFor = RunSerially);

/** Reads the maps, which are not needed afterwards. */
std::shared_ptr<const Domain>
BuildDomain(const MapStack & maps, const ParallelFor & parallelFor);
} // namespace dii::detail

#endif
