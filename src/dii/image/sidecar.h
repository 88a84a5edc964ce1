// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_sidecar_h
#define dii_image_sidecar_h

#include "dii/base/reporter.h"
#include "dii/image/geometry.h"
#include "dii/options/settings.h"

#include <functional>
#include <map>
#include <optional>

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

/** A front end's library. It gives nothing for JSON that is no object, and throws its own message for other text. */
using JsonParser = std::function<std::optional<Sidecar>(const std::string & json)>;

/** From one volume to the next, as the image's header has it. */
struct TimeStep
{
  double length = 0;
  int    unit = 0; /**< as NIfTI codes it */
};

/** The name of the sidecar that goes with a file. */
std::string
SidecarName(const std::string & name);

/** The numbers of a field, or none. Throws if they are written as something else, such as text. */
std::vector<double>
NumbersIn(const Sidecar & sidecar, const std::string & key);

/** Makes the header's step the repetition time, if it has a unit of time and the sidecar tells nothing of times. */
void
AddRepetitionTime(const TimeStep & step, Sidecar & sidecar);

/** The start and the duration of each volume, in seconds, or NaN where the sidecar does not tell. */
std::vector<std::pair<double, double>>
FrameTimes(const Sidecar & sidecar, Index volumes, const Settings & settings, Reporter & reporter);

/** A guess at the point spread of a PET scan, in mm. It is 0 for a sidecar that says nothing of a reconstruction's
 * filter. */
double
SpreadHint(const Sidecar & sidecar);
} // namespace dii::detail

#endif
