// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_formats_bids_h
#define dii_formats_bids_h

// BIDS sidecars, and the layout of a dataset. Links are not followed, since DataLad's lead out of that layout.

#include "dii/base/files.h"
#include "dii/base/reporter.h"
#include "dii/formats/lent.h"
#include "dii/image/geometry.h"
#include "dii/options/settings.h"

namespace dii::detail
{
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

/** The sidecars that an image inherits from, and last its own. Only those that exist are listed. */
std::vector<std::string>
SidecarsOf(const std::string & image);

/** Their fields. A lower or more specific file overrides the others. */
Sidecar
ReadSidecars(const std::string & image, const JsonParser & parse);

/** Whether a file's name has an entity, such as res. */
bool
HasEntity(const std::string & name, const std::string & key);

/** The dataset that holds a file, and those that its description links to. */
class DatasetLinks
{
public:
  DatasetLinks(const std::string & name, const JsonParser & parse);

  /** Whether the file is in no dataset. */
  bool
  IsEmpty() const
  {
    return m_Roots.empty();
  }

  /** The BIDS URI of another file, or nothing if none of these datasets holds it. */
  std::optional<std::string>
  UriOf(const std::string & name) const;

private:
  std::map<std::string, std::filesystem::path> m_Roots; /**< by their names in URIs */
};
} // namespace dii::detail

#endif
