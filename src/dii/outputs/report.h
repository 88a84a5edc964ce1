// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_outputs_report_h
#define dii_outputs_report_h

#include "dii/run/resampler.h"

namespace dii::detail
{
/** What was assumed, learnt and warned of, as JSON. Later formats only add keys. docs/command-line.md lists them. */
std::string
ReportAsJson(const Resampler & resampler, const std::vector<std::string> & subdomainNames, const Messages & messages);

/** The alignment as ITK's text, to follow the transform in a chain. */
std::string
AlignmentAsItkText(const Affine & alignment);
} // namespace dii::detail

#endif
