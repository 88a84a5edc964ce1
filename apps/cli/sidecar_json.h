// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_cli_sidecar_json_h
#define apps_cli_sidecar_json_h

#include "dii/formats/bids.h"

namespace dii::detail
{
/** A JsonParser. */
std::optional<Sidecar>
ParseJson(const std::string & json);
} // namespace dii::detail

#endif
