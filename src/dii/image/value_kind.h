// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_value_kind_h
#define dii_image_value_kind_h

// What the numbers in an image are, by whichever header says so.

#include <cstdint>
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

enum class ValueKind : std::uint8_t
{
  Mean, /**< over each voxel, which is what a header that says nothing stands for */
  AtPoint,
  Statistic,
  Label,
  Sum, /**< over each cell, such as people or tonnes */
  Angle,
  Component /**< of a vector, along one of the grid's own axes */
};

/** One for each of the image's `volumes`, or just one if they are all alike. */
std::vector<ValueKind>
KindsIn(const HeaderFields & fields, std::size_t volumes);

/** Of a variable with these attributes of the CF conventions. `axes` has all the names that its axes in space go by. */
ValueKind
KindOfVariable(const HeaderFields & attributes, const std::vector<std::string> & axes);

/** Mean, AtPoint or Sum, by CF's cell_methods. An angle or a component is one of these too. */
ValueKind
KindOfCells(const std::string & cellMethods, const std::vector<std::string> & axes);

/** Throws for labels and for sums, which no interpolation keeps true. */
void
RequireInterpolable(ValueKind kind, const std::string & name);
} // namespace dii::detail

#endif
