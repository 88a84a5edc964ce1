// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "vtkDomainInformedResample.h"

#include "vtkDomainInformedAdaptors.h"

#include <vtkDataArray.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkMatrix3x3.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>

using Pipeline = vtkStreamingDemandDrivenPipeline;

vtkStandardNewMacro(vtkDomainInformedResample);

vtkDomainInformedResample::vtkDomainInformedResample()
{
  this->SetNumberOfInputPorts(2);
}

vtkMTimeType
vtkDomainInformedResample::GetMTime()
{
  return std::max(this->vtkDomainInformedAlgorithm::GetMTime(),
                  this->InformationInput ? this->InformationInput->GetMTime() : 0);
}

int
vtkDomainInformedResample::FillInputPortInformation(int port, vtkInformation * information)
{
  information->Set(vtkAlgorithm::INPUT_REQUIRED_DATA_TYPE(), "vtkImageData");
  information->Set(vtkAlgorithm::INPUT_IS_REPEATABLE(), port == this->GetMapsPort() ? 1 : 0);
  return 1;
}

int
vtkDomainInformedResample::RequestInformation(vtkInformation *,
                                              vtkInformationVector ** inputs,
                                              vtkInformationVector *  outputs)
{
  this->Results = dii::detail::VtkResults();
  vtkInformation * output = outputs->GetInformationObject(0);
  if (vtkImageData * reference = this->InformationInput)
  {
    output->Set(Pipeline::WHOLE_EXTENT(), reference->GetExtent(), 6);
    output->Set(vtkDataObject::ORIGIN(), reference->GetOrigin(), 3);
    output->Set(vtkDataObject::SPACING(), reference->GetSpacing(), 3);
    output->Set(vtkDataObject::DIRECTION(), reference->GetDirectionMatrix()->GetData(), 9);
  }
  else
  {
    vtkInformation * maps = inputs[1]->GetInformationObject(0);
    output->CopyEntry(maps, Pipeline::WHOLE_EXTENT());
    for (auto * key : { vtkDataObject::ORIGIN(), vtkDataObject::SPACING(), vtkDataObject::DIRECTION() })
    {
      output->CopyEntry(maps, key);
    }
  }
  const int components = vtkImageData::GetNumberOfScalarComponents(inputs[0]->GetInformationObject(0));
  vtkDataObject::SetPointDataActiveScalarInfo(output, this->OutputScalarType, components);
  return 1;
}

int
vtkDomainInformedResample::RequestUpdateExtent(vtkInformation *, vtkInformationVector ** inputs, vtkInformationVector *)
{
  dii::detail::RequestWholeImages(*inputs[0]);
  dii::detail::RequestWholeImages(*inputs[1]);
  return 1;
}

int
vtkDomainInformedResample::RequestData(vtkInformation *, vtkInformationVector ** inputs, vtkInformationVector * outputs)
{
  namespace core = dii::detail;
  vtkImageData * image = vtkImageData::GetData(inputs[0]);
  vtkImageData * output = vtkImageData::GetData(outputs);
  // From the data: not every source announces its direction matrix ahead of it.
  output->CopyStructure(this->InformationInput ? this->InformationInput.Get() : vtkImageData::GetData(inputs[1]));
  output->SetExtent(outputs->GetInformationObject(0)->Get(Pipeline::UPDATE_EXTENT()));
  output->AllocateScalars(this->OutputScalarType, image->GetNumberOfScalarComponents());

  const int *     whole = outputs->GetInformationObject(0)->Get(Pipeline::WHOLE_EXTENT());
  core::VtkTarget target{
    core::ToGrid(*output, whole), nullptr, core::ToRegion(output->GetExtent()), output->GetPointData()->GetScalars()
  };
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    target.region.start[axis] -= whole[2 * axis];
  }
  const auto threads = core::VtkThreads(this->EnableSMP ? std::nullopt : std::optional(this->NumberOfThreads));
  if (!core::RunVtkFilter(*this, this->Options, this->Results, *image, *inputs[1], target, threads))
  {
    output->Initialize();
    return this->GetAbortExecute();
  }
  target.array->SetName(image->GetPointData()->GetScalars()->GetName());
  output->GetPointData()->RemoveArray("Uncertainty");
  if (this->Results.uncertainty)
  {
    output->GetPointData()->AddArray(this->Results.uncertainty);
  }
  return 1;
}
