// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "vtkDomainInformedProbeFilter.h"

#include "vtkDomainInformedAdaptors.h"

#include "dii/plan/plan.h"
#include "dii/tiles/output_voxels.h"

#include <vtkCharArray.h>
#include <vtkFloatArray.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkNew.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>

namespace
{
std::shared_ptr<const std::vector<dii::detail::Point>>
PointsOf(vtkDataSet & data)
{
  const auto points = std::make_shared<std::vector<dii::detail::Point>>(data.GetNumberOfPoints());
  for (vtkIdType i = 0; i < data.GetNumberOfPoints(); ++i)
  {
    data.GetPoint(i, (*points)[i].data());
  }
  return points;
}
} // namespace

vtkStandardNewMacro(vtkDomainInformedProbeFilter);

vtkDomainInformedProbeFilter::vtkDomainInformedProbeFilter()
{
  this->SetNumberOfInputPorts(4);
  this->Options.settings.fill = NAN;
}

void
vtkDomainInformedProbeFilter::PrintSelf(ostream & os, vtkIndent indent)
{
  vtkDomainInformedAlgorithm::PrintSelf(os, indent);
  os << indent << "Subdomain: " << this->Subdomain << '\n';
}

int
vtkDomainInformedProbeFilter::FillInputPortInformation(int port, vtkInformation * information)
{
  information->Set(vtkAlgorithm::INPUT_REQUIRED_DATA_TYPE(), port == 0 || port == 3 ? "vtkDataSet" : "vtkImageData");
  information->Set(vtkAlgorithm::INPUT_IS_OPTIONAL(), port == 3 ? 1 : 0);
  information->Set(vtkAlgorithm::INPUT_IS_REPEATABLE(), port == this->GetMapsPort() ? 1 : 0);
  return 1;
}

int
vtkDomainInformedProbeFilter::RequestInformation(vtkInformation *,
                                                 vtkInformationVector ** inputs,
                                                 vtkInformationVector *  outputs)
{
  // The executive has described the output as the data set on port 0, but its time and its scalars are the source's.
  using Pipeline = vtkStreamingDemandDrivenPipeline;
  vtkInformation * source = inputs[1]->GetInformationObject(0);
  vtkInformation * output = outputs->GetInformationObject(0);
  if (source->Has(Pipeline::TIME_STEPS()) || source->Has(Pipeline::TIME_RANGE()))
  {
    output->CopyEntry(source, Pipeline::TIME_STEPS());
    output->CopyEntry(source, Pipeline::TIME_RANGE());
  }
  vtkDataObject::SetPointDataActiveScalarInfo(output, VTK_FLOAT, vtkImageData::GetNumberOfScalarComponents(source));
  this->Results = dii::detail::VtkResults();
  return 1;
}

int
vtkDomainInformedProbeFilter::RequestUpdateExtent(vtkInformation *,
                                                  vtkInformationVector ** inputs,
                                                  vtkInformationVector *)
{
  dii::detail::RequestWholeImages(*inputs[1]);
  dii::detail::RequestWholeImages(*inputs[2]);
  return 1;
}

int
vtkDomainInformedProbeFilter::RequestData(vtkInformation *,
                                          vtkInformationVector ** inputs,
                                          vtkInformationVector *  outputs)
{
  namespace core = dii::detail;
  vtkDataSet *    input = vtkDataSet::GetData(inputs[0]);
  vtkImageData *  image = vtkImageData::GetData(inputs[1]);
  const vtkIdType count = input->GetNumberOfPoints();

  const vtkNew<vtkFloatArray> values;
  values->SetNumberOfComponents(image->GetNumberOfScalarComponents());
  values->SetNumberOfTuples(count);
  core::VtkTarget target{ {}, PointsOf(*input), { {}, { count, 1, 1 } }, values };
  if (vtkDataSet * inner = vtkDataSet::GetData(inputs[3]))
  {
    target.inner = PointsOf(*inner);
  }
  if (target.inner || this->Subdomain != -1)
  {
    target.subdomain = this->Subdomain == -1 ? "" : std::to_string(this->Subdomain);
  }
  if (!core::RunVtkFilter(
        *this, this->Options, this->Results, *image, *inputs[2], target, core::VtkThreads(std::nullopt)))
  {
    return this->GetAbortExecute();
  }

  const vtkNew<vtkCharArray> valid;
  valid->SetName("vtkValidPointMask");
  valid->SetNumberOfTuples(count);
  const core::Plan &       plan = *this->Results.outcome.plan;
  const core::OutputVoxels voxels = plan.VoxelsOf(0);
  for (vtkIdType i = 0; i < count; ++i)
  {
    valid->SetValue(i, voxels.Reaches(core::ToPoint({ i, 0, 0 }), plan.GetRequest().image.size) ? 1 : 0);
  }

  const char * name = image->GetPointData()->GetScalars()->GetName();
  values->SetName(name ? name : "Values");
  vtkDataSet * output = vtkDataSet::GetData(outputs);
  output->ShallowCopy(input);
  output->GetPointData()->AddArray(valid);
  output->GetPointData()->AddArray(values);
  if (this->Results.uncertainty)
  {
    output->GetPointData()->AddArray(this->Results.uncertainty);
  }
  output->GetPointData()->SetActiveScalars(values->GetName());
  return 1;
}
