// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/base/files.h"
#include "dii/outputs/output.h"

namespace dii::detail
{
void
WriteTable(const Result & result, Destination & to)
{
  const std::vector<std::string> names = result.plan.GetRequest().settings.FilesOf(TableOutput);
  if (result.isLast && !names.empty())
  {
    to.Write(TableAsText(result.table, HasExtension(names.front(), ".csv") ? ',' : '\t'));
  }
}
} // namespace dii::detail
