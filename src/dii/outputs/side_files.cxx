// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/outputs/side_files.h"

#include "dii/base/files.h"

namespace dii::detail
{
namespace
{
void
RequireExtension(const std::optional<std::string> & path,
                 const char *                       subject,
                 const std::vector<std::string> &   extensions)
{
  const auto fits = [&](const std::string & extension) { return HasExtension(*path, extension); };
  if (path && std::none_of(extensions.begin(), extensions.end(), fits))
  {
    Fail("the name of ", subject, ", '", *path, "', must end in ", Joined(extensions, " or "));
  }
}
} // namespace

void
CheckSideFiles(const std::optional<std::string> & preview,
               const std::optional<std::string> & alignment,
               const Settings &                   settings,
               const Reporter &                   reporter)
{
  if (alignment && !settings.align)
  {
    Fail(reporter.Spell("save-alignment"), " needs ", reporter.Spell("align"));
  }
  RequireExtension(preview, "the preview", { ".png" });
  RequireExtension(alignment, "the alignment", { ".tfm", ".txt" });
}
} // namespace dii::detail
