// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef vtkDomainInformedProbeFilter_h
#define vtkDomainInformedProbeFilter_h

#include "vtkDomainInformedAlgorithm.h"

#include <vtkDataSetAlgorithm.h>

/**
 * @class vtkDomainInformedProbeFilter
 * @brief Samples an image at the points of any data set, with the help of maps of subdomains.
 *
 * The ports are the data set, the image (the source) and the maps. The output is the data set with two
 * more point arrays: the values, as float scalars with the source's name, and vtkValidPointMask, which
 * is 0 at points outside the image. Threads are those of vtkSMPTools.
 */
class vtkDomainInformedProbeFilter : public vtkDomainInformedAlgorithm<vtkDataSetAlgorithm>
{
public:
  static vtkDomainInformedProbeFilter *
  New();
  vtkTypeMacro(vtkDomainInformedProbeFilter, vtkDataSetAlgorithm);

  vtkDomainInformedProbeFilter(const vtkDomainInformedProbeFilter &) = delete;
  void
  operator=(const vtkDomainInformedProbeFilter &) = delete;

  void
  SetSourceConnection(vtkAlgorithmOutput * image)
  {
    this->SetInputConnection(1, image);
  }

  void
  SetSourceData(vtkImageData * image)
  {
    this->SetInputDataObject(1, image);
  }

protected:
  vtkDomainInformedProbeFilter();
  ~vtkDomainInformedProbeFilter() override = default;

  int
  FillInputPortInformation(int port, vtkInformation * information) override;
  int
  RequestInformation(vtkInformation *, vtkInformationVector ** inputs, vtkInformationVector * outputs) override;
  int
  RequestUpdateExtent(vtkInformation *, vtkInformationVector ** inputs, vtkInformationVector *) override;
  int
  RequestData(vtkInformation *, vtkInformationVector ** inputs, vtkInformationVector * outputs) override;
};

#endif
