// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_plan_surfaces_h
#define dii_plan_surfaces_h

#include "dii/plan/plan.h"

namespace dii::detail
{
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
} // namespace dii::detail

#endif
