// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_domain_cells_h
#define dii_domain_domain_cells_h

#include "dii/domain/domain.h"
#include "dii/image/padding.h"

namespace dii::detail
{
/** A grid of samples under a domain. Most cells lie where the domain is its outer value, and need no look-up. */
struct DomainCells
{
  DomainCells(const Size & samples, PlacedDomain placed, const ParallelFor & parallelFor);

  Padding      padding;
  PlacedDomain domain;
  /** By the padded offset of a cell's first corner: 0 only if d is the outer value all over the cell. */
  std::vector<std::uint8_t> varying;
};
} // namespace dii::detail

#endif
