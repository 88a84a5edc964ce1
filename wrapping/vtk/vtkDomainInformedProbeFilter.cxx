#include "vtkDomainInformedProbeFilter.h"

#include "vtkDomainInformedAdaptors.h"

#include <vtkCharArray.h>
#include <vtkFloatArray.h>
#include <vtkInformation.h>
#include <vtkNew.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>

vtkStandardNewMacro(vtkDomainInformedProbeFilter);

vtkDomainInformedProbeFilter::vtkDomainInformedProbeFilter()
{
  this->SetNumberOfInputPorts(3);
}

int
vtkDomainInformedProbeFilter::FillInputPortInformation(int port, vtkInformation * information)
{
  information->Set(vtkAlgorithm::INPUT_REQUIRED_DATA_TYPE(), port == 0 ? "vtkDataSet" : "vtkImageData");
  information->Set(vtkAlgorithm::INPUT_IS_REPEATABLE(), port == this->GetMapsPort() ? 1 : 0);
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
  vtkDataSet *        input = vtkDataSet::GetData(inputs[0]);
  vtkImageData *      image = vtkImageData::GetData(inputs[1]);
  const vtkIdType     count = input->GetNumberOfPoints();
  std::vector<double> points(3 * count);
  for (vtkIdType i = 0; i < count; ++i)
  {
    input->GetPoint(i, &points[3 * i]);
  }

  const vtkNew<vtkFloatArray> values;
  values->SetNumberOfComponents(image->GetNumberOfScalarComponents());
  values->SetNumberOfTuples(count);
  const core::VtkTarget target{ values, { {}, { count, 1, 1 } }, core::PointList(points.data()) };
  const auto            toSamples =
    core::RunVtkFilter(*this, this->Options, *image, *inputs[2], target, core::VtkThreads(std::nullopt));
  if (!toSamples)
  {
    return this->GetAbortExecute();
  }

  const vtkNew<vtkCharArray> valid;
  valid->SetName("vtkValidPointMask");
  valid->SetNumberOfTuples(count);
  const core::Size size = core::ToRegion(image->GetExtent()).size;
  for (vtkIdType i = 0; i < count; ++i)
  {
    valid->SetValue(i, core::IsInside((*toSamples)(core::ToPoint({ i, 0, 0 })), size) ? 1 : 0);
  }

  const char * name = image->GetPointData()->GetScalars()->GetName();
  values->SetName(name ? name : "Values");
  vtkDataSet * output = vtkDataSet::GetData(outputs);
  output->ShallowCopy(input);
  output->GetPointData()->AddArray(valid);
  output->GetPointData()->AddArray(values);
  output->GetPointData()->SetActiveScalars(values->GetName());
  return 1;
}
