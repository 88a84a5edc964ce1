// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_plan_plan_h
#define dii_plan_plan_h

#include "dii/image/value_kind.h"
#include "dii/methods/method.h"

namespace dii::detail
{
class Domain;

/** An alignment is sought within 2 voxels and 3 degrees about any centre in the image. It gives up beyond these. */
constexpr double MostShift = 3;
constexpr double MostTurn = 5 * Pi / 180;

/** The settings, and where everything lies. */
struct Request
{
  Settings settings;

  Grid        image;
  int         imageAxes = 3;    /**< how many the image declares in space */
  std::string statistic;        /**< the test statistic that the image holds, if any */
  bool        isField = false;  /**< whether it is a climate field, whose 0 is a value like any other */
  bool        hasGuide = false; /**< whether the subdomains are the levels of an anatomical image */

  /** For each volume or for all. A front end may state them, and otherwise the image's header does. */
  std::vector<ValueKind> kinds;

  std::optional<Grid> maps; /**< of the first map */
  std::optional<Grid> reference;
  /** If set, the output is these physical points, as a row of voxels. With none, there is no output. */
  std::shared_ptr<const std::vector<Point>> points;
  /** If set, each point has a counterpart here, and its value is the mean along the line between the two. */
  std::shared_ptr<const std::vector<Point>> inner;
  /** If set, the points take one subdomain's own value. It is a number or a name, or empty for the subdomain that fills
   * most of the space at the points. */
  std::optional<std::string> subdomain;

  Transform                transform;       /**< from the output's space to the image's */
  std::optional<Transform> domainTransform; /**< from the image's space to the maps' */
  std::vector<Affine>      motion;          /**< for each volume or for all, from the series' space to its own */

  Transform toEqualArea; /**< from the output's space to one in which areas are true, for conserving */

  bool tableOnly = false; /**< whether only a table or fractions are made, so the method has nothing to do */

  /** Whether the method is to learn from the image. */
  bool
  Learns() const
  {
    return MethodOf(settings).learns && !tableOnly;
  }

  /** Whether the image gains the regions' steps. They add to each subdomain's own values. */
  bool
  HasSteps() const
  {
    return settings.hasRegions && !tableOnly && OptionNamed("subdomain-values").IsUsed(settings);
  }

  /** Whether the volumes lie in different places. */
  bool
  Moves() const
  {
    return motion.size() > 1;
  }

  /** Whether the method must be prepared afresh for each volume. */
  bool
  Varies() const
  {
    return Moves() || kinds.size() > 1;
  }

  ValueKind
  KindOf(Index volume) const
  {
    return kinds.empty() ? ValueKind::Mean : kinds[volume % kinds.size()];
  }

  /** The grid that the output has, before any new spacing. */
  const Grid &
  Space() const
  {
    return reference ? *reference : (maps ? *maps : image);
  }
};

/** Volumes of a series, by their numbers in the whole of it. */
struct VolumeRange
{
  Index first = 0;
  Index count = 1;
};

/** A part of the image, and the voxels of the maps that learning from it needs. */
struct Window
{
  Box samples;
  Box maps;
};

/** Where the image, the maps and the output lie to one another. Regions count voxels of the whole grids from 0,
 * and grids are snapped as wholes, so a piece of the output gets the values that the whole would. */
class Plan
{
public:
  /** Throws on what cannot be done, and warns of what looks like a mistake. */
  Plan(Request request, Reporter & reporter);

  /** For a request that has been planned before: it leaves out the comparison of the grids. */
  explicit Plan(Request request);

  /** With the settings in effect, and with the default domain transform if there is one. */
  const Request &
  GetRequest() const
  {
    return m_Request;
  }

  const Grid &
  Output() const
  {
    return m_Output;
  }

  /** How a volume's samples are taken. It is the setting in effect, but for a statistic among other volumes. */
  Sampling
  SamplingOf(Index volume) const;

  /** Where the output's voxels lie in a volume, counted from its voxel `first`. */
  OutputVoxels
  VoxelsOf(Index volume, const Voxel & first = {}) const;

  /** For an output at points: from its indices to its space. Index 1 runs from -1/2 at the inner points to 1/2. */
  Transform
  ToPoints() const;

  /** Whether anything must be found out from the image's values, before it can be resampled. */
  bool
  NeedsStudy() const;

  /** From now on the image lies as this alignment says. */
  void
  Align(const Affine & alignment)
  {
    m_Correction = *Inverse(alignment);
  }

  /** Where a volume lies in the space of its series. */
  Grid
  GridOf(Index volume) const;

  /** From output indices to continuous indices of a volume, counted from its voxel `first`. */
  Transform
  ToSamples(Index volume, const Voxel & first = {}) const;

  /** The domain as a volume sees it, counted from its voxel `first`. It may be of a part of the maps. */
  PlacedDomain
  Place(std::shared_ptr<const Domain> domain, Index volume, const Voxel & first = {}) const;

  /** What must be computed to make a part of the output. */
  Box
  WithHalo(const Box & output) const;

  /** The box in which the points of a part of the output lie, in continuous indices of a volume from its voxel `first`.
   * Unless ToSamples is an affine, it takes as long as placing each point does. */
  Bounds
  Footprint(const Box & output, Index volume, const Voxel & first = {}) const;

  /** The samples that a part of the output needs. It is never empty. Without the `fit` of the estimates, it is for
   * any fit and any alignment. */
  Box
  SamplesFor(const Box & output, const VolumeRange & volumes = {}, const KrigingFit * fit = nullptr) const;

  /** The voxels of the maps that those samples need. It is empty only if the method uses none. */
  Box
  MapsFor(const Box & samples, const VolumeRange & volumes = {}) const;

  /** Parts of the image that together make it up, each small enough to hold with the maps under it, and to learn from.
   * There is just one for any usual scan. */
  std::vector<Window>
  Windows(const VolumeRange & volumes) const;

private:
  void
  Complete(Reporter & reporter);

  void
  CompareGrids(Reporter & reporter) const;

  Request  m_Request;
  Grid     m_Output;
  Size     m_Points{ 1, 1, 1 }; /**< in each output voxel of a volume of means */
  Size     m_PointsOfOthers{ 1, 1, 1 };
  Sampling m_StatedSampling = Sampling::Auto;
  Affine   m_Correction;
};

/** How many samples beyond a cell's corners the result depends on, as Method::Reach has it. */
Size
ReachOf(const Settings & settings, const Grid & samples, const KrigingFit * fit);

/** The reference's grid, else the maps', else the image's; with the new spacing, if there is one. */
Grid
OutputGrid(const Request & request, const Reporter & reporter);
} // namespace dii::detail

#endif
