#ifndef dii_plan_h
#define dii_plan_h

// Rules on how the image, the maps and the output lie to one another.

#include "dii/image/transform.h"
#include "dii/image/view.h"

#include <string>
#include <vector>

namespace dii::detail
{
/** The maps are taken to lie in the output's space, so this is the inverse of `transform`. Throws if
 * there is none, and then names `option`, the way to give a domain transform. */
Transform
DefaultDomainTransform(const Transform & transform, const std::string & option);

/** Throws unless both grids are solid or both are flat. An image with a third axis, though of length 1,
 * is a slice in space and may have solid maps. */
void
RequireSameDimension(const Grid & image, int imageAxes, const Grid & other, const std::string & what);

/** Throws if no part of the image lies on the maps. */
void
RequireOverlap(const Grid & image, const Transform & domainTransform, const Grid & maps);

/** Throws if none of the output lies on the image. Returns a warning for the image, and one for the
 * maps if there are any, where it covers little of the output. */
std::vector<std::string>
CheckCoverage(const Grid &      output,
              const Transform & transform,
              const Grid &      image,
              const Transform & domainTransform,
              const Grid *      maps);

/** Where a volume lies in the space of its series, if `motion` takes that space to the volume's own. */
Grid
MovedGrid(const Grid & grid, const Affine & motion);

/** Moves each point by the linearly interpolated field, and leaves points outside it alone, as ITK
 * does. The buffers viewed must outlive the transform. */
Transform
DisplacementTransform(const std::vector<View> & components, const Grid & grid);
} // namespace dii::detail

#endif
