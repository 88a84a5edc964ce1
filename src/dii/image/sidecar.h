// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_sidecar_h
#define dii_image_sidecar_h

#include "dii/base/reporter.h"
#include "dii/image/geometry.h"

#include <map>

namespace dii::detail
{
/** A value of a JSON object, as a front end's library has read it. */
struct JsonField
{
  std::string         json;    /**< the value as JSON text */
  std::vector<double> numbers; /**< if it is a number, or a list of them */
  std::string         text;    /**< if it is text */
};

/** The fields of an image's BIDS sidecar. */
using Sidecar = std::map<std::string, JsonField>;

/** The name of the sidecar that goes with a file. */
std::string
SidecarName(const std::string & name);

/** The start and the duration of each volume, in seconds, or NaN where the sidecar does not tell. */
std::vector<std::pair<double, double>>
FrameTimes(const Sidecar & sidecar, Index volumes, Reporter & reporter);

/** A guess at the point spread of a PET scan, in mm. It is 0 for a sidecar that says nothing of a reconstruction's
 * filter. */
double
SpreadHint(const Sidecar & sidecar);
} // namespace dii::detail

#endif
