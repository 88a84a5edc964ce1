// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_precision_h
#define dii_image_precision_h

#include "dii/image/view.h"

namespace dii::detail
{
/** Whether a volume's values differ so little, for their size, that rounding them to float loses the differences. Zeros
 * do not count, since masks leave them. */
bool
NeedsDouble(const View & samples);
} // namespace dii::detail

#endif
