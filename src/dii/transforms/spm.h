// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_transforms_spm_h
#define dii_transforms_spm_h

#include "dii/transforms/source.h"

namespace dii::detail
{
/** A row of an rp_*.txt: shifts in mm, then pitch, roll and yaw in radians. It takes a volume to the first, in RAS. */
Affine
FromSpmParameters(const std::vector<double> & row);

/** The 4x4xN variable `mat` of a MATLAB 5 file: for each volume, from voxel indices that start at 1 to RAS. An entry is
 * empty where SPM goes by the image's header. With no such variable there are no entries. */
std::vector<std::optional<Affine>>
ParseSpmMat(const std::string & bytes, const std::function<std::string(const std::string &)> & inflate);
} // namespace dii::detail

#endif
