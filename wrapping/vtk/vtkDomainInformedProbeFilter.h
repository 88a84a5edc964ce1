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
 * The ports are the data set, the image (the source), the maps, and optionally an inner surface. The output is the data
 * set with two more point arrays: the values, as float scalars with the source's name, and vtkValidPointMask, which
 * is 0 at points outside the image. The fill value is NaN by default. Threads are those of vtkSMPTools.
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

  ///@{
  /** A data set whose points pair up with those of the input, as a white surface does with the pial. Each value is then
   * the mean between the two. */
  void
  SetInnerSurfaceConnection(vtkAlgorithmOutput * surface)
  {
    this->SetInputConnection(3, surface);
  }

  void
  SetInnerSurfaceData(vtkDataSet * surface)
  {
    this->SetInputDataObject(3, surface);
  }

  ///@}

  ///@{
  /** For unmix and krige: the subdomain, counted from 0, whose own value the points take. With the default, -1, that is
   * the one that fills most of the space between the surfaces. With no inner surface it is then their mixture. */
  vtkSetMacro(Subdomain, int);
  vtkGetMacro(Subdomain, int);
  ///@}

  void
  PrintSelf(ostream & os, vtkIndent indent) override;

protected:
  int
  GetMapsPort() override
  {
    return 2;
  }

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

private:
  int Subdomain = -1;
};

#endif
