// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_statistic_h
#define dii_image_statistic_h

#include <map>
#include <string>
#include <vector>

namespace dii::detail
{
/** The keys and values of an image's header. Those of NIfTI have the names that ITK's reader gives them. */
using HeaderFields = std::map<std::string, std::string>;

/** The key for the text of AFNI's NIfTI extension, which has this code. */
constexpr const char * AfniExtensionKey = "afni_extension";
constexpr int          AfniExtensionCode = 4;

/** The value for a key, or of the attribute of that name in AFNI's extension. It is empty if there is neither. */
std::string
FieldIn(const HeaderFields & fields, const std::string & key);

/** The test statistic that a header says each of its `volumes` holds, such as "z" or "t", or nothing. There is just one
 * entry unless the header tells them apart. FSL marks an image by the intent code, SPM and nilearn do so in the
 * description, and AFNI marks each volume. */
std::vector<std::string>
StatisticsIn(const HeaderFields & fields, std::size_t volumes);

/** That of the first volume which holds one. */
std::string
StatisticIn(const HeaderFields & fields);
} // namespace dii::detail

#endif
