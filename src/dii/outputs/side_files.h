// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_outputs_side_files_h
#define dii_outputs_side_files_h

#include "dii/base/reporter.h"
#include "dii/options/table.h"

#include <optional>

namespace dii::detail
{
/** Throws if the settings find no alignment to save, or if other programs would take a name for another format's. */
void
CheckSideFiles(const std::optional<std::string> & preview,
               const std::optional<std::string> & alignment,
               const Settings &                   settings,
               const Reporter &                   reporter);
} // namespace dii::detail

#endif
