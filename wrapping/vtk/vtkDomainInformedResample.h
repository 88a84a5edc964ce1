// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef vtkDomainInformedResample_h
#define vtkDomainInformedResample_h

#include "vtkDomainInformedAlgorithm.h"

#include <vtkThreadedImageAlgorithm.h>

/**
 * @class vtkDomainInformedResample
 * @brief Resamples the image on port 0 with the help of the maps of subdomains on port 1.
 *
 * Direction matrices are honoured. The components of the image are resampled with the same weights.
 * The output can be streamed, but both inputs are read whole.
 */
class vtkDomainInformedResample : public vtkDomainInformedAlgorithm<vtkThreadedImageAlgorithm>
{
public:
  static vtkDomainInformedResample *
  New();
  vtkTypeMacro(vtkDomainInformedResample, vtkThreadedImageAlgorithm);

  vtkDomainInformedResample(const vtkDomainInformedResample &) = delete;
  void
  operator=(const vtkDomainInformedResample &) = delete;

  /** An image with the output's extent, origin, spacing and direction. The default is the first map. */
  void
  SetInformationInput(vtkImageData * image)
  {
    this->Change(this->InformationInput, image);
  }

  vtkImageData *
  GetInformationInput() const
  {
    return this->InformationInput;
  }

  /** The default is VTK_FLOAT. Integers are rounded and clamped. */
  void
  SetOutputScalarType(int type)
  {
    this->Change(this->OutputScalarType, type);
  }

  int
  GetOutputScalarType() const
  {
    return this->OutputScalarType;
  }

  ///@{
  /** Whether an output voxel is the value at its centre, or the mean over it. Auto, the default, is the mean for krige
   * onto voxels that are larger than those of the maps. */
  diiChoiceMacro(OutputSampling, outputSampling, Auto);
  diiChoiceMacro(OutputSampling, outputSampling, Point);
  diiChoiceMacro(OutputSampling, outputSampling, Mean);
  diiGetChoiceMacro(OutputSampling, "output-sampling");
  ///@}

  vtkMTimeType
  GetMTime() override;

  /** Makes the output's mean over each input voxel equal its sample. It is off by default. */
  diiPropertyMacro(Conserve, settings.conserve, bool);

protected:
  vtkDomainInformedResample();
  ~vtkDomainInformedResample() override = default;

  int
  FillInputPortInformation(int port, vtkInformation * information) override;
  int
  RequestInformation(vtkInformation *, vtkInformationVector ** inputs, vtkInformationVector * outputs) override;
  int
  RequestUpdateExtent(vtkInformation *, vtkInformationVector ** inputs, vtkInformationVector *) override;
  int
  RequestData(vtkInformation *, vtkInformationVector ** inputs, vtkInformationVector * outputs) override;

private:
  vtkSmartPointer<vtkImageData> InformationInput;
  int                           OutputScalarType = VTK_FLOAT;
};

#endif
