// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_outputs_report_h
#define dii_outputs_report_h

#include "dii/outputs/output.h"

namespace dii::detail
{
/** What was assumed, learnt and warned of, as JSON. Later formats only add keys. docs/command-line.md lists them. */
std::string
ReportAsJson(const Request &                  request,
             const Estimates &                 estimates,
             const std::vector<std::string> & subdomains,
             const Messages &                 messages);
} // namespace dii::detail

#endif
