// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_motion_h
#define dii_image_motion_h

#include "dii/base/error.h"
#include "dii/image/geometry.h"

namespace dii::detail
{
inline void
RequireMotionCount(const std::vector<Affine> & motion, Index volumes)
{
  if (static_cast<Index>(motion.size()) != volumes)
  {
    Fail("there are ", motion.size(), " motion transforms for ", volumes, " volumes");
  }
}

/** Throws unless each volume has a transform, and each transform an inverse. */
inline void
RequireMotion(const std::vector<Affine> & motion, Index volumes)
{
  RequireMotionCount(motion, volumes);
  for (std::size_t i = 0; i < motion.size(); ++i)
  {
    if (!Inverse(motion[i]))
    {
      Fail("motion transform ", i, " is singular, so it has no inverse");
    }
  }
}
} // namespace dii::detail

#endif
