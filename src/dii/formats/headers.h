// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_formats_headers_h
#define dii_formats_headers_h

// The rules for image headers, whichever library reads them.

#include "dii/base/reporter.h"
#include "dii/image/grid.h"

namespace dii::detail
{
/** What a NIfTI header says of where its voxels lie, in RAS and in its own unit. */
struct NiftiPlace
{
  Size                  size;
  std::optional<Affine> sform;
  std::optional<Affine> qform;
  int                   sformCode = 0;

  bool
  FormsDisagree() const;

  /** Whether ITK and ANTs go by a qform that disagrees. They do unless the sform is the scanner's. */
  bool
  ItkDiffers() const
  {
    return sformCode != 1 && FormsDisagree();
  }
};

/** The sform, else the qform, as in nibabel. Throws if there is neither, as in plain Analyze. */
Affine
VoxelToRas(const NiftiPlace & place, const std::string & name, Reporter & reporter);

/** Whether the two put every voxel in the same place, but for a header's rounding. */
bool
FormsAgree(const Affine & a, const Affine & b, const Size & size);

/** Throws if a NIfTI intent code says that the file is not an image. */
void
RequireImageIntent(int code);

/** The length of a MetaImage file's header. It throws on what would crash MetaIO, which trusts lines to be short and
 * NDims to be small. */
std::uint64_t
CheckedMetaImageHeader(const std::string & path);

/** The most that `stored` bytes of a file can hold. */
double
MostBytesIn(double stored, bool compressed);

/** Throws if a header claims more bytes than its file can hold. */
void
RequireRoom(double most, double needed);

/** The millimetres in a unit of length, by its name. With no name it is 1, and an unknown one is refused. */
double
MillimetresIn(std::string unit);
} // namespace dii::detail

#endif
