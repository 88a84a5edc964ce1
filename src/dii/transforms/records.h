// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_transforms_records_h
#define dii_transforms_records_h

#include "dii/options/settings.h"
#include "dii/transforms/source.h"

namespace dii::detail
{
/** A transform from a file. A warp comes with a grid over which it is defined. */
struct Mapping
{
  Transform transform;
  Grid      extent{};
  int       dimension = 3;
  bool      isItks = false; /**< whether it joins the spaces in which ITK places images */
};

/** The transforms of an ITK file, in its order. A composite, or a B-spline with its bulk transform, has become one. */
std::vector<Mapping>
FromRecords(std::vector<TransformRecord> records,
            TransformSource &            source,
            const Settings &             settings,
            Reporter &                   reporter);
} // namespace dii::detail

#endif
