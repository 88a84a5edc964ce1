// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_checks_checks_h
#define dii_checks_checks_h

// Every judgement of an input. Each function refuses or reports, and computes no result.

#include "dii/domain/builder.h"
#include "dii/plan/plan.h"

#include <vector>

namespace dii::detail
{
// grids.cxx

/** Whether the image, the maps and the output belong together, and whether that output can be conserved. */
void
CheckGrids(const Plan & plan, Reporter & reporter);

/** Throws unless there is a transform for each volume or one for all, and each has an inverse. */
void
RequireMotion(const std::vector<Affine> & motion, Index volumes);

/** Throws if a part of the output would not fit in memory. */
void
CheckMemory(const Plan & plan, const Box & output, ScalarType type);

/** Refuses a covariate that lies elsewhere than the maps. */
void
CheckCovariate(const MapInputs & inputs, const Settings & settings, Reporter & reporter);

// maps.cxx

/** Throws if the inputs do not go together, or if the method needs maps and has none. It reads no voxel. */
void
CheckMapInputs(const MapInputs & inputs, const Settings & settings, Reporter & reporter);

/** Whether each image holds what it was given for. */
void
CheckMapValues(const MapInputs &              inputs,
               const std::vector<MapSurvey> & surveys,
               const Settings &               settings,
               Reporter &                     reporter);

/** `overlapping` is what the maps' Interleave returned. */
void
CheckMapStack(const MapStack & maps, Index overlapping, const Settings & settings, Reporter & reporter);

/** Refuses a table of names that does not go with the labels of an atlas. */
void
CheckNames(const std::map<Index, std::string> & names,
           const std::string &                  subject,
           const std::vector<Index> &           labels,
           const Settings &                     settings,
           Reporter &                           reporter);

// surfaces.cxx

/** Throws unless each vertex of one surface has its counterpart at the same place in the other's list. */
void
RequirePairs(const std::vector<Point> & allOuter, const std::vector<Point> & allInner);

/** For a plan whose output is at points. Throws if inner and outer points do not pair up, or if a surface misses the
 * image. */
void
CheckSurfaces(const Plan & plan, Reporter & reporter);

/** A surface whose file leaves open whether it has been moved from FreeSurfer's coordinates to the scanner's. */
struct UnplacedSurface
{
  std::string        name;
  std::vector<Point> points;
  Affine             toScanner;
  bool               seemsUnmoved = false; /**< by its header */
  bool               isStated = false;     /**< whether that header is of a kind that may be believed */
};

/** Whether the surface has yet to be moved. The maps decide, else a header that may be believed; else it throws. The
 * domain is null if there are no maps. */
bool
MustMove(const UnplacedSurface & surface, const Request & request, const Domain * domain, Reporter & reporter);

/** The subdomain whose own value the points take, if they ask for one and the method has such values. Throws if the
 * points do not lie in it. The domain is null for a method that uses no maps. */
std::optional<int>
ChooseSubdomain(const Plan & plan, const Domain * domain, const std::vector<std::string> & names, Reporter & reporter);

// values.cxx

/** Throws if the mask leaves nothing. */
void
CheckMask(const Masking & masking);

/** A variance must lie on the image's grid, have one volume or one for each, and never be negative. */
void
CheckVarianceGrid(const Grid & variance, const Grid & image);

void
CheckVarianceVolumes(Index ofVariance, Index ofImage);

void
CheckVariance(double value);

/** Refuses a noise that is far larger than all the variation in the samples. */
void
CheckNoise(const TrainingVolume & volume, const Settings & settings, Reporter & reporter);

/** Refuses values that are too large to work with, or that contradict the bounds. */
void
CheckValues(const VolumeTally &   tally,
            const VolumeSummary & summary,
            const Size &          size,
            const Settings &      settings,
            Reporter &            reporter);

/** Refuses a width that was sought and not found, and warns of a stated one that the image contradicts. */
void
CheckSpread(const PointSpread & spread, const Settings & settings, const Grid & samples, Reporter & reporter);

/** Returns false if the header marks a test statistic, and a setting changes its distribution under the null hypothesis
 * more than interpolation does. The output must then lose the mark. It tells the user either way. */
bool
CheckThresholds(const HeaderFields & fields, Index volumes, const Plan & plan, Reporter & reporter);

// direction.cxx

/** Whether a linear transform places the maps. */
bool
MayBeBackwards(const Request & request);

/** Unless the inputs are trusted, throws if a linear transform places the maps, and they explain a whole volume clearly
 * better with it reversed. */
void
CheckDirection(const Plan &                          plan,
               const std::shared_ptr<const Domain> & domain,
               Index                                 volume,
               const View &                          samples,
               const ParallelFor &                   parallelFor,
               Reporter &                            reporter);
} // namespace dii::detail

#endif
