// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_transforms_parse_h
#define dii_transforms_parse_h

#include "dii/options/settings.h"
#include "dii/transforms/freesurfer.h"

namespace dii::detail
{
struct ParsedTransform
{
  std::vector<TransformRecord>     records;
  std::optional<Lta>               lta;
  std::optional<Affine>            registerDat;
  std::vector<std::vector<double>> rows;                     /**< of bare numbers, all of one length */
  Convention                       maker = Convention::Auto; /**< of the rows, if their comments name it */
  bool                             commented = false;

  /** Each row of 12 as a matrix, or the 3 or 4 rows of 4 as one. */
  std::vector<Affine>
  Matrices() const;
};

/** Tells by the content whether this is ITK text, ITK's binary .mat, an LTA, a register.dat or bare numbers, and sets
 * that one member. */
ParsedTransform
ParseTransform(const std::string & bytes);
} // namespace dii::detail

#endif
