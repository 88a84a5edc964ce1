// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_io_nifti2_header_h
#define apps_io_nifti2_header_h

#include <cstddef>
#include <cstdint>

namespace dii::detail
{
/** The fields of a NIfTI-2 header, under the names that NIfTI-1 gives them. The library inside ITK has only NIfTI-1. */
struct Nifti2Header
{
  static constexpr std::int32_t Bytes = 540; /**< The struct is longer, by padding at its end. */

  std::int32_t sizeof_hdr;
  char         magic[8];
  std::int16_t datatype, bitpix;
  std::int64_t dim[8];
  double       intent_p1, intent_p2, intent_p3;
  double       pixdim[8];
  std::int64_t vox_offset;
  double       scl_slope, scl_inter;
  char         displayAndSliceDuration[24];
  double       toffset;
  char         sliceRange[16];
  char         descrip[80];
  char         aux_file[24];
  std::int32_t qform_code, sform_code;
  double       quatern_b, quatern_c, quatern_d, qoffset_x, qoffset_y, qoffset_z;
  double       srow_x[4], srow_y[4], srow_z[4];
  std::int32_t slice_code, xyzt_units, intent_code;
  char         intent_name[16];
  char         rest[16];
};

static_assert(offsetof(Nifti2Header, rest) + sizeof(Nifti2Header::rest) == Nifti2Header::Bytes);
} // namespace dii::detail

#endif
