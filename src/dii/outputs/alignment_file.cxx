// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/outputs/output.h"

#include <iomanip>

namespace dii::detail
{
/** As ITK's text, to follow the transform in a chain. */
void
WriteAlignment(const Result & result, Destination & to)
{
  if (!result.isFirst)
  {
    return;
  }
  const Affine & alignment = result.estimates.alignment;
  std::string    parameters;
  for (const Point & triple : { alignment.matrix[0], alignment.matrix[1], alignment.matrix[2], alignment.offset })
  {
    parameters += Text(std::setprecision(17), ' ', triple[0] + 0.0, ' ', triple[1] + 0.0, ' ', triple[2] + 0.0);
  }
  to.Write("#Insight Transform File V1.0\n#Transform 0\nTransform: AffineTransform_double_3_3\nParameters:" +
           parameters + "\nFixedParameters: 0 0 0\n");
}
} // namespace dii::detail
