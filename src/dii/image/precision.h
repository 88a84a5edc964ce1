// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_precision_h
#define dii_image_precision_h

#include "dii/image/view.h"

#include <optional>

namespace dii::detail
{
/** Whether a volume's values differ so little, for their size, that rounding them to float loses the differences. Zeros
 * do not count, since masks leave them. */
bool
NeedsDouble(const View & samples);

/** A finite value that is so large that it spoils the results around it. It dwarfs all others, as the marks for no data
 * of many formats do, or sums of it would overflow in float. */
std::optional<double>
HugeValueIn(const View & samples);
} // namespace dii::detail

#endif
