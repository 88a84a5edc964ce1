#ifndef vtkDomainInformedAdaptors_h
#define vtkDomainInformedAdaptors_h

// Presents VTK's images, transforms and threads to the core. Not part of the public interface.

#include "vtkDomainInformedAlgorithm.h"

#include "dii/resampler.h"

class vtkAlgorithm;
class vtkInformationVector;

namespace dii::detail
{
Region
ToRegion(const int * extent);

/** From the image's own indices to physical space. */
Affine
IndexToPhysical(vtkImageData & image);

/** A view for each component of an array that holds `size` tuples. */
std::vector<View>
ToViews(vtkDataArray * array, const Size & size);

/** With no `threads`, the work goes to vtkSMPTools. */
ParallelFor
VtkThreads(std::optional<int> threads);

/** Where a filter's results go: an array that holds `region` of a grid, with its place in physical space. */
struct VtkTarget
{
  vtkDataArray * array;
  Region         region;
  Transform      toPhysical;
};

/** Fills the target from `image`, with progress and abort. Returns the transform from its indices to the
 * image's buffer, or nothing after reporting an error through `filter`. */
std::optional<Transform>
RunVtkFilter(vtkAlgorithm &         filter,
             const VtkOptions &     options,
             vtkImageData &         image,
             vtkInformationVector & maps,
             const VtkTarget &      target,
             const ParallelFor &    threads);

void
RequestWholeImages(vtkInformationVector & port);
} // namespace dii::detail

#endif
