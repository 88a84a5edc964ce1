// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_bids_h
#define dii_image_bids_h

// The layout of a BIDS dataset. Links are not followed, since DataLad's lead out of that layout.

#include "dii/base/files.h"
#include "dii/image/sidecar.h"

namespace dii::detail
{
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
