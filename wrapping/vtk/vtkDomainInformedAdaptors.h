// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef vtkDomainInformedAdaptors_h
#define vtkDomainInformedAdaptors_h

// Presents VTK's images, transforms and threads to the core. Not part of the public interface.

#include "vtkDomainInformedAlgorithm.h"


class vtkAlgorithm;
class vtkInformationVector;

namespace dii::detail
{
Box
ToRegion(const int * extent);

/** The voxels of `extent`, with the geometry of `image`. */
Grid
ToGrid(vtkImageData & image, const int * extent);

/** With no `threads`, the work goes to vtkSMPTools. */
ParallelFor
VtkThreads(std::optional<int> threads);

/** Where a filter's results go: an array that holds `region` of a grid, or of some points. */
struct VtkTarget
{
  std::optional<Grid>                       grid;
  std::shared_ptr<const std::vector<Point>> points;
  Box                                       region;
  vtkDataArray *                            array;
  std::shared_ptr<const std::vector<Point>> inner = nullptr;
  std::optional<std::string>                subdomain = std::nullopt;
};

/** Fills the target from `image`, with progress and abort. Returns false after reporting an error through `filter`. */
bool
RunVtkFilter(vtkAlgorithm &         filter,
             const VtkOptions &     options,
             VtkResults &           results,
             vtkImageData &         image,
             vtkInformationVector & maps,
             const VtkTarget &      target,
             const ParallelFor &    threads);

void
RequestWholeImages(vtkInformationVector & port);
} // namespace dii::detail

#endif
