// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_statistic_h
#define dii_image_statistic_h

#include <map>
#include <string>

namespace dii::detail
{
/** The keys and values of an image's header. Those of NIfTI have the names that ITK's reader gives them. */
using HeaderFields = std::map<std::string, std::string>;

/** The key for the text of AFNI's NIfTI extension, which has this code. */
constexpr const char * AfniExtensionKey = "afni_extension";
constexpr int          AfniExtensionCode = 4;

/** The test statistic that a header says its image holds, such as "z" or "t", or nothing. FSL marks one by the intent
 * code, SPM in the description, and AFNI by attributes of each volume. One such volume marks a whole series. */
std::string
StatisticIn(const HeaderFields & fields);
} // namespace dii::detail

#endif
