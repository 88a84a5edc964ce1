// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_motion_h
#define dii_image_motion_h

#include "dii/base/error.h"
#include "dii/image/geometry.h"

#include <vector>

namespace dii::detail
{
/** Throws unless there is a transform for each volume or one for all, and each has an inverse. */
inline void
RequireMotion(const std::vector<Affine> & motion, Index volumes)
{
  if (motion.size() != 1 && static_cast<Index>(motion.size()) != volumes)
  {
    Fail("there are ", motion.size(), " motion transforms for ", volumes, " volumes");
  }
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
