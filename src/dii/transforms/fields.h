// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_transforms_fields_h
#define dii_transforms_fields_h

#include "dii/transforms/parse.h"
#include "dii/transforms/records.h"

namespace dii::detail
{
/** An image of displacements or positions, by the convention that its header shows, else by that of the settings. FSL's
 * fields need the `moving` image. */
Mapping
FromField(const std::string &          path,
          FieldImage                   field,
          const std::optional<Frame> & moving,
          const Settings &             settings,
          Reporter &                   reporter);
} // namespace dii::detail

#endif
