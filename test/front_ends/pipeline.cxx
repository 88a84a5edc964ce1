// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// run-pipeline itk|vtk INPUT OUTPUT [options of the command line]
// Puts files through the ITK or VTK classes by their public setters, so that test_front_ends.py can hold those to
// the other front ends. Warnings go to stderr.

#include "io/file_job.h"
#include "io/image_file.h"
#include "io/transform_source.h"
#include "io/program.h"
#include "cli/table_options.h"

#include "dii/formats/transforms/reader.h"

#include "itkAffineTransform.h"
#include "itkCastImageFilter.h"
#include "itkComposeSubdomainImageFilter.h"
#include "itkDomainInformedResampleImageFilter.h"
#include "itkSubdomainKrigingInterpolateImageFunction.h"
#include "itkSubdomainUnmixingInterpolateImageFunction.h"
#include "vtkDomainInformedResample.h"

#include <vtkCallbackCommand.h>
#include <vtkFieldData.h>
#include <vtkNew.h>
#include <vtkStringArray.h>
#include <vtkPointData.h>
#include <vtkTransform.h>

namespace
{
namespace core = dii::detail;
using Image = itk::Image<float, 3>;
using Enums = itk::DomainInformedInterpolationEnums;

core::Reporter silence;

std::string
File(const core::FileJob & job, const char * option)
{
  return core::Joined(job.settings.FilesOf(option), "");
}

Image::Pointer
ReadItk(const std::string & path)
{
  core::ImageReader    reader(path, silence);
  const core::Grid &   grid = reader.Header().grid;
  const auto           image = Image::New();
  Image::SizeType      size;
  Image::DirectionType direction;
  for (unsigned int i = 0; i < 3; ++i)
  {
    size[i] = grid.size[i];
    for (unsigned int j = 0; j < 3; ++j)
    {
      direction(i, j) = grid.toWorld.matrix[i][j] / grid.Spacing()[j];
    }
  }
  image->SetRegions(size);
  image->SetOrigin(grid.toWorld.offset.data());
  image->SetSpacing(grid.Spacing().data());
  image->SetDirection(direction);
  image->Allocate();
  reader.Next().Read({}, core::Count(grid.size), image->GetBufferPointer());
  for (const auto & [key, value] : reader.Header().fields)
  {
    itk::EncapsulateMetaData(image->GetMetaDataDictionary(), key, value);
  }
  return image;
}

vtkSmartPointer<vtkImageData>
ReadVtk(const std::string & path)
{
  const Image::Pointer from = ReadItk(path);
  const auto           size = from->GetBufferedRegion().GetSize();
  auto                 image = vtkSmartPointer<vtkImageData>::New();
  image->SetDimensions(static_cast<int>(size[0]), static_cast<int>(size[1]), static_cast<int>(size[2]));
  image->SetOrigin(from->GetOrigin().GetDataPointer());
  image->SetSpacing(from->GetSpacing().GetDataPointer());
  image->SetDirectionMatrix(from->GetDirection().GetVnlMatrix().data_block());
  image->AllocateScalars(VTK_FLOAT, 1);
  std::copy_n(from->GetBufferPointer(), image->GetNumberOfPoints(), static_cast<float *>(image->GetScalarPointer()));
  for (const std::string & key : from->GetMetaDataDictionary().GetKeys())
  {
    std::string value;
    itk::ExposeMetaData(from->GetMetaDataDictionary(), key, value);
    const vtkNew<vtkStringArray> field;
    field->SetName(key.c_str());
    field->InsertNextValue(value);
    image->GetFieldData()->AddArray(field);
  }
  return image;
}

std::vector<float>
RunItk(const core::FileJob & job, const core::Affine & affine)
{
  const auto filter = itk::DomainInformedResampleImageFilter<Image>::New();
  const auto compose = itk::ComposeSubdomainImageFilter<Image>::New();
  for (unsigned int i = 0; i < job.settings.FilesOf("domain").size(); ++i)
  {
    compose->SetInput(i, ReadItk(job.settings.FilesOf("domain")[i]));
  }
  if (!File(job, "labels").empty())
  {
    compose->SetLabels(ReadItk(File(job, "labels")));
  }
  for (const std::string & group : job.settings.groups)
  {
    compose->AddGroup(group);
  }
  compose->SetTrustInputs(job.settings.trustInputs);
  if (File(job, "guide").empty())
  {
    filter->SetSubdomainImage(compose->GetOutput());
  }
  else
  {
    filter->SetGuide(ReadItk(File(job, "guide")));
  }
  const auto transform = itk::AffineTransform<double, 3>::New();
  auto       parameters = transform->GetParameters();
  for (unsigned int i = 0; i < 12; ++i)
  {
    parameters[i] = i < 9 ? affine.matrix[i / 3][i % 3] : affine.offset[i - 9];
  }
  transform->SetParameters(parameters);

  itk::SubdomainInterpolateImageFunction<Image>::Pointer interpolator =
    itk::DomainInformedInterpolateImageFunction<Image>::New();
  if (job.settings.method == "unmix")
  {
    interpolator = itk::SubdomainUnmixingInterpolateImageFunction<Image>::New();
  }
  if (job.settings.method == "krige")
  {
    const auto krige = itk::SubdomainKrigingInterpolateImageFunction<Image>::New();
    krige->SetDenoise(job.settings.denoise);
    krige->SetPointSpreads(job.settings.pointSpread);
    krige->SetAutoPointSpread(job.settings.autoPointSpread);
    krige->SetSampling(static_cast<Enums::Sampling>(job.settings.sampling));
    interpolator = krige;
  }
  interpolator->SetAlign(job.settings.align);
  if (job.settings.method != core::AutoMethod)
  {
    filter->SetInterpolator(interpolator);
  }
  filter->SetTrustInputs(job.settings.trustInputs);
  filter->SetMissingNone(job.settings.missingNone);
  const auto mask = itk::CastImageFilter<Image, itk::Image<unsigned char, 3>>::New();
  if (!File(job, "mask").empty())
  {
    mask->SetInput(ReadItk(File(job, "mask")));
    filter->SetMaskImage(mask->GetOutput());
  }
  if (job.settings.missing)
  {
    filter->SetMissingValue(*job.settings.missing);
  }
  filter->SetExtrapolate(job.settings.extrapolate);
  if (job.settings.minimum)
  {
    filter->SetMinimum(*job.settings.minimum);
  }
  if (job.settings.maximum)
  {
    filter->SetMaximum(*job.settings.maximum);
  }
  filter->SetConserve(job.settings.conserve);
  if (!File(job, "variance").empty())
  {
    filter->SetVarianceImage(ReadItk(File(job, "variance")));
  }
  if (!File(job, "covariate").empty())
  {
    filter->SetCovariateImage(ReadItk(File(job, "covariate")));
  }
  filter->SetOutputSampling(static_cast<Enums::OutputSampling>(job.settings.outputSampling));
  filter->SetInput(ReadItk(job.input));
  if (!File(job, "reference").empty())
  {
    filter->SetOutputParametersFromImage(ReadItk(File(job, "reference")));
  }
  filter->SetTransform(transform);
  filter->SetGenerateUncertainty(!File(job, "uncertainty").empty());
  filter->Update();
  const float * values =
    (filter->GetGenerateUncertainty() ? filter->GetUncertaintyOutput() : filter->GetOutput())->GetBufferPointer();
  return { values, values + filter->GetOutput()->GetPixelContainer()->Size() };
}

std::vector<float>
RunVtk(const core::FileJob & job, const core::Affine & affine)
{
  const vtkNew<vtkDomainInformedResample> filter;
  const vtkNew<vtkCallbackCommand>        show;
  show->SetCallback([](vtkObject *, unsigned long, void *, void * text) { std::cerr << static_cast<char *>(text); });
  filter->AddObserver(vtkCommand::WarningEvent, show);
  for (const std::string & path : job.settings.FilesOf("domain"))
  {
    filter->AddSubdomainData(ReadVtk(path));
  }
  if (!File(job, "labels").empty())
  {
    filter->SetLabelsData(ReadVtk(File(job, "labels")));
  }
  if (!File(job, "guide").empty())
  {
    filter->SetGuideData(ReadVtk(File(job, "guide")));
  }
  for (const std::string & group : job.settings.groups)
  {
    filter->AddGroup(group);
  }
  std::array<double, 16> matrix{};
  for (std::size_t i = 0; i < 12; ++i)
  {
    matrix[i] = i % 4 < 3 ? affine.matrix[i / 4][i % 4] : affine.offset[i / 4];
  }
  matrix[15] = 1;
  const vtkNew<vtkTransform> transform;
  transform->SetMatrix(matrix.data());

  filter->SetMethod(job.settings.method);
  filter->SetVarianceData(File(job, "variance").empty() ? nullptr : ReadVtk(File(job, "variance")));
  filter->SetMaskData(File(job, "mask").empty() ? nullptr : ReadVtk(File(job, "mask")));
  filter->SetMissingValue(job.settings.missing);
  filter->SetMissingNone(job.settings.missingNone);
  filter->SetTrustInputs(job.settings.trustInputs);
  filter->SetExtrapolate(job.settings.extrapolate);
  filter->SetMinimum(job.settings.minimum);
  filter->SetMaximum(job.settings.maximum);
  filter->SetConserve(job.settings.conserve);
  filter->SetCovariateData(File(job, "covariate").empty() ? nullptr : ReadVtk(File(job, "covariate")));
  filter->SetAlign(job.settings.align);
  filter->SetDenoise(job.settings.denoise);
  filter->SetPointSpreads(job.settings.pointSpread);
  filter->SetAutoPointSpread(job.settings.autoPointSpread);
  if (job.settings.sampling == core::Sampling::Point)
  {
    filter->SetSamplingToPoint();
  }
  if (job.settings.outputSampling == core::OutputSampling::Point)
  {
    filter->SetOutputSamplingToPoint();
  }
  filter->SetInputData(ReadVtk(job.input));
  filter->SetInformationInput(File(job, "reference").empty() ? nullptr : ReadVtk(File(job, "reference")));
  filter->SetTransform(transform);
  filter->SetGenerateUncertainty(!File(job, "uncertainty").empty());
  filter->Update();
  vtkPointData * data = filter->GetOutput()->GetPointData();
  const auto *   values = static_cast<float *>(
    (filter->GetGenerateUncertainty() ? data->GetArray("Uncertainty") : data->GetScalars())->GetVoidPointer(0));
  return { values, values + filter->GetOutput()->GetNumberOfPoints() };
}
} // namespace

int
main(int argc, char ** argv)
{
  return core::ReportFailure([&] {
    core::FileJob job;
    std::string   toolkit;
    CLI::App      app;
    app.add_option("toolkit", toolkit);
    app.add_option("input", job.input);
    app.add_option("output", job.output);
    core::AddTableOptions(app, job.settings, silence);
    app.parse(argc, argv);

    std::vector<std::string> fieldFiles;
    const core::Affine       affine =
      *core::TransformReader(*core::MakeTransformSource(silence, fieldFiles), job.settings, silence)
         .Chain(job.settings.FilesOf("transform"), {})
         .AsAffine();
    std::vector<float> values = toolkit == "itk" ? RunItk(job, affine) : RunVtk(job, affine);
    core::OutputFiles  files(true);
    files.Add(job.output).Write({ reinterpret_cast<const char *>(values.data()), values.size() * sizeof(float) });
    files.Commit();
  });
}
