// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_varying_spans_h
#define dii_domain_varying_spans_h

#include "dii/base/host.h"
#include "dii/image/view.h"

#include <vector>

namespace dii::detail
{
/** Voxels first to last of a row; empty if first > last. */
struct Span
{
  Index first = 0;
  Index last = -1;
};

/** For each row, the span outside which every view equals its own voxel (0, 0, 0). Most of a head scan is air,
 * and comparing bytes is far cheaper than converting them. */
std::vector<Span>
VaryingSpans(const std::vector<View> & views, const ParallelFor & parallelFor);
} // namespace dii::detail

#endif
