// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_transforms_itk_h
#define dii_transforms_itk_h

// ITK's own readers of text and .mat transforms skip what they cannot parse and do not count parameters,
// so a damaged file would give a wrong transform without a word.

#include "dii/transforms/text.h"

namespace dii::detail
{
/** One transform as ITK stores it. */
struct TransformRecord
{
  std::string         type;
  std::vector<double> parameters;
  std::vector<double> fixedParameters;
};

std::vector<TransformRecord>
ParseItkText(const Lines & lines);

/** MATLAB version 4: for each transform, its parameters under its type's name, and then "fixed". */
std::vector<TransformRecord>
ParseItkMat(const std::string & bytes);
} // namespace dii::detail

#endif
