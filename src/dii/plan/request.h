// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_plan_request_h
#define dii_plan_request_h

#include "dii/image/grid.h"
#include "dii/image/transform.h"
#include "dii/image/value_kind.h"
#include "dii/options/table.h"

namespace dii::detail
{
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

} // namespace dii::detail

#endif
