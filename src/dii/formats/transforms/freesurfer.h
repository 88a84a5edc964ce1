// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_formats_transforms_freesurfer_h
#define dii_formats_transforms_freesurfer_h

#include "dii/formats/transforms/source.h"

namespace dii::detail
{
/** FreeSurfer's .lta. */
struct Lta
{
  Affine              sourceToDestination; /**< in LPS */
  std::optional<Grid> source;
  std::optional<Grid> destination;
};

Lta
ParseLta(const Lines & lines);

/** From the space of FreeSurfer's surfaces to that of the scanner, both in LPS. `volume` is the grid that they were
 * made on. */
Affine
FromSurfaceSpace(const Frame & volume);

/** A register.dat goes from the anatomical image to the moving one, each in the space that tkregister gives it: that of
 * coronal slices about its centre. */
Affine
FromRegisterDat(const Affine & matrix, const Frame & anatomical, const Frame & moving);

/** FreeSurfer's geometry: RAS directions of the axes, and the RAS position of voxel size / 2. */
Grid
FreeSurferGrid(const Size & size, const Point & spacing, const std::array<Point, 3> & directions, const Point & centre);
} // namespace dii::detail

#endif
