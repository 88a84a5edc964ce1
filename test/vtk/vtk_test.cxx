// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "vtkDomainInformedProbeFilter.h"
#include "vtkDomainInformedResample.h"

#include <vtkCallbackCommand.h>
#include <vtkDataArray.h>
#include <vtkExecutive.h>
#include <vtkFieldData.h>
#include <vtkGeneralTransform.h>
#include <vtkImageDataStreamer.h>
#include <vtkImageReslice.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkNew.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkPoints.h>
#include <vtkPolyData.h>
#include <vtkSOADataArrayTemplate.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtkStringArray.h>
#include <vtkTransform.h>

#include <gmock/gmock.h>

#include <cmath>
#include <functional>

namespace
{
using Image = vtkSmartPointer<vtkImageData>;

/** A cube from about -12 to 12, whose extent does not start at 0. */
Image
MakeImage(double spacing, const std::function<double(const double *)> & valueAt)
{
  auto      image = Image::New();
  const int last = 2 + static_cast<int>(24 / spacing);
  image->SetExtent(2, last, 2, last, 2, last);
  image->SetSpacing(spacing, spacing, spacing);
  image->SetOrigin(-12.1 - 2 * spacing, -12.2 - 2 * spacing, -12.3 - 2 * spacing);
  image->AllocateScalars(VTK_FLOAT, 1);
  image->GetPointData()->GetScalars()->SetName("signal");
  for (vtkIdType i = 0; i < image->GetNumberOfPoints(); ++i)
  {
    image->GetPointData()->GetScalars()->SetTuple1(i, valueAt(image->GetPoint(i)));
  }
  return image;
}

std::vector<double>
Values(vtkAlgorithm * filter)
{
  filter->Update();
  vtkDataArray *      scalars = vtkDataSet::SafeDownCast(filter->GetOutputDataObject(0))->GetPointData()->GetScalars();
  std::vector<double> values(scalars ? scalars->GetNumberOfTuples() : 0);
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    values[i] = scalars->GetTuple1(static_cast<vtkIdType>(i));
  }
  return values;
}

/** NaN, which fails every comparison, if the two differ in length, are empty, or hold a NaN. */
double
Difference(const std::vector<double> & a, const std::vector<double> & b)
{
  double largest = a.size() == b.size() && !a.empty() ? 0 : NAN;
  for (std::size_t i = 0; i < a.size() && !std::isnan(largest); ++i)
  {
    largest = std::abs(a[i] - b[i]) <= largest ? largest : std::abs(a[i] - b[i]);
  }
  return largest;
}

/** Three time steps of a constant image, whose value is 100.5 + 100 t. */
struct TimeSeries : vtkImageAlgorithm
{
  using Pipeline = vtkStreamingDemandDrivenPipeline;

  static TimeSeries *
  New()
  {
    VTK_STANDARD_NEW_BODY(TimeSeries);
  }

  TimeSeries() { this->SetNumberOfInputPorts(0); }

  int
  RequestInformation(vtkInformation *, vtkInformationVector **, vtkInformationVector * outputs) override
  {
    const std::array<double, 3> times{ 0, 1, 2 };
    outputs->GetInformationObject(0)->Set(Pipeline::WHOLE_EXTENT(), 2, 10, 2, 10, 2, 10);
    outputs->GetInformationObject(0)->Set(Pipeline::TIME_STEPS(), times.data(), 3);
    outputs->GetInformationObject(0)->Set(Pipeline::TIME_RANGE(), std::array<double, 2>{ 0, 2 }.data(), 2);
    return 1;
  }

  int
  RequestData(vtkInformation *, vtkInformationVector **, vtkInformationVector * outputs) override
  {
    const double time = outputs->GetInformationObject(0)->Get(Pipeline::UPDATE_TIME_STEP());
    vtkImageData::GetData(outputs)->ShallowCopy(MakeImage(3, [&](const double *) { return 100.5 + 100 * time; }));
    return 1;
  }
};

void
Observe(vtkObject * object, unsigned long event, std::function<void(void *)> & function)
{
  const vtkNew<vtkCallbackCommand> command;
  command->SetClientData(&function);
  command->SetCallback([](vtkObject *, unsigned long, void * held, void * data) {
    (*static_cast<std::function<void(void *)> *>(held))(data);
  });
  object->AddObserver(event, command);
}

class VtkFilters : public testing::Test
{
protected:
  void
  SetUp() override
  {
    transform->RotateWXYZ(10, 1, 2, 3);
    transform->Translate(1, -2, 0.5);
    resample->SetInputData(samples);
    resample->SetSubdomainData(grey);
    resample->SetMethod("dili");
  }

  Image samples = MakeImage(3, [](const double * x) { return std::sin(x[0] + 2 * x[1] * x[2]); });
  Image grey = MakeImage(0.93, [](const double * x) { return 127 + 127 * std::sin(x[0] / 2 + x[1] / 3 + x[2] / 4); });
  vtkNew<vtkTransform>              transform;
  vtkNew<vtkDomainInformedResample> resample;
};

TEST_F(VtkFilters, OnAConstantDomainEqualsLinearReslicing)
{
  const vtkNew<vtkImageReslice> reslice;
  reslice->SetInputData(samples);
  reslice->SetInformationInput(grey);
  reslice->SetResliceTransform(transform);
  reslice->SetInterpolationModeToLinear();
  reslice->SetBackgroundLevel(-3);
  resample->SetTransform(transform);
  resample->SetFillValue(-3);
  EXPECT_GT(Difference(Values(resample), Values(reslice)), 0.1);
  resample->SetSubdomainData(MakeImage(0.93, [](const double *) { return 0.3; }));
  EXPECT_LT(Difference(Values(resample), Values(reslice)), 1e-4);
  resample->SetMethodToUnmix();
  resample->SetSplineOrder(1);
  EXPECT_LT(Difference(Values(resample), Values(reslice)), 1e-4);
}

TEST_F(VtkFilters, TurningBothImagesByTheirDirectionMatricesChangesOnlyTheOutputsPlace)
{
  const auto before = Values(resample);
  for (const Image & image : { samples, grey })
  {
    const double * origin = image->GetOrigin();
    image->SetOrigin(0.6 * origin[0] - 0.8 * origin[1], 0.8 * origin[0] + 0.6 * origin[1], origin[2]);
    image->SetDirectionMatrix(0.6, -0.8, 0, 0.8, 0.6, 0, 0, 0, 1);
  }
  EXPECT_LT(Difference(Values(resample), before), 1e-4);
  const std::vector<double> corner(grey->GetPoint(5), grey->GetPoint(5) + 3);
  EXPECT_EQ(std::vector<double>(resample->GetOutput()->GetPoint(5), resample->GetOutput()->GetPoint(5) + 3), corner);
}

TEST_F(VtkFilters, KrigingGivesAVerdictAndEachSubdomainsValues)
{
  resample->SetGenerateFractions(true);
  resample->Update();
  EXPECT_TRUE(std::isnan(resample->GetNoise()));
  vtkDataArray * fractions = resample->GetFractions()->GetPointData()->GetScalars();
  for (vtkIdType i = 0; i < samples->GetNumberOfPoints(); ++i)
  {
    samples->GetPointData()->GetScalars()->SetTuple1(i, 10 + 20 * fractions->GetComponent(i, 0));
  }
  samples->Modified();
  resample->SetMethodToKrige();
  resample->SetGenerateSubdomainValues(true);
  resample->Update();
  EXPECT_TRUE(resample->GetMapsHelp());
  EXPECT_THAT(resample->GetReport(), testing::HasSubstr(R"("maps_help": true)"));
  EXPECT_NEAR(resample->GetSubdomainValues()->GetScalarComponentAsDouble(6, 6, 6, 0), 30, 0.5);
  EXPECT_NEAR(resample->GetSubdomainValues()->GetScalarComponentAsDouble(6, 6, 6, 1), 10, 0.5);
  for (const bool wanted : { true, false })
  {
    resample->SetGenerateUncertainty(wanted);
    resample->Update();
    EXPECT_EQ(resample->GetOutput()->GetPointData()->HasArray("Uncertainty") != 0, wanted);
  }
}

TEST_F(VtkFilters, AStatisticMapLosesItsMarksWithItsThresholds)
{
  for (const auto & [name, value] : { std::pair("intent_code", "5"), { "descrip", "SPM{Z}" } })
  {
    const vtkNew<vtkStringArray> field;
    field->SetName(name);
    field->InsertNextValue(value);
    samples->GetFieldData()->AddArray(field);
  }
  std::string                 warnings;
  std::function<void(void *)> record = [&](void * text) { warnings += static_cast<const char *>(text); };
  Observe(resample, vtkCommand::WarningEvent, record);
  resample->SetMethodToUnmix();
  resample->SetDeconvolve(true);
  resample->Update();
  EXPECT_THAT(warnings, testing::HasSubstr("thresholds no longer hold"));
  EXPECT_EQ(resample->GetOutput()->GetFieldData()->GetNumberOfArrays(), 0);
  EXPECT_EQ(samples->GetFieldData()->GetNumberOfArrays(), 2);
}

TEST_F(VtkFilters, ThreadsAndStreamingChangeNothing)
{
  resample->SetMethodToUnmix();
  resample->SetEnableSMP(false);
  resample->SetNumberOfThreads(1);
  const auto expected = Values(resample);
  resample->SetNumberOfThreads(5);
  EXPECT_EQ(Values(resample), expected);
  resample->SetEnableSMP(true);
  const vtkNew<vtkImageDataStreamer> streamer;
  streamer->SetInputConnection(resample->GetOutputPort());
  streamer->SetNumberOfStreamDivisions(4);
  EXPECT_LT(Difference(Values(streamer), expected), 1e-5);
}

TEST_F(VtkFilters, RunsAgainWhenTheTransformMoves)
{
  resample->SetTransform(transform);
  const auto before = Values(resample);
  transform->Translate(1, 0, 0);
  EXPECT_GT(Difference(Values(resample), before), 0.1);
}

TEST_F(VtkFilters, ReportsProgressAndStopsWhenAborted)
{
  std::vector<double>         seen;
  std::function<void(void *)> record = [&](void * progress) { seen.push_back(*static_cast<double *>(progress)); };
  Observe(resample, vtkCommand::ProgressEvent, record);
  resample->SetEnableSMP(false);
  resample->SetNumberOfThreads(1);
  resample->Update();
  EXPECT_THAT(seen, testing::Contains(testing::AllOf(testing::Gt(0.1), testing::Lt(0.9))));
  record = [&](void *) { resample->AbortExecuteOn(); };
  resample->Modified();
  EXPECT_THAT(Values(resample), testing::IsEmpty());
}

TEST_F(VtkFilters, BadInputIsAnErrorThatNamesTheCause)
{
  std::string                 errors;
  std::function<void(void *)> record = [&](void * text) { errors += static_cast<const char *>(text); };
  Observe(resample, vtkCommand::ErrorEvent, record);
  Observe(resample->GetExecutive(), vtkCommand::ErrorEvent, record);
  resample->SetGamma(0);
  EXPECT_THAT(Values(resample), testing::IsEmpty());
  EXPECT_THAT(errors, testing::HasSubstr("gamma"));
  resample->SetGamma(20);
  transform->Scale(1, 0, 1);
  resample->SetTransform(transform);
  resample->Update();
  EXPECT_THAT(errors, testing::HasSubstr("SetDomainTransform"));
}

TEST_F(VtkFilters, AGeneralTransformOfLinearPartsNeedsNoDomainTransform)
{
  resample->SetTransform(transform);
  const auto                        expected = Values(resample);
  const vtkNew<vtkGeneralTransform> inner;
  const vtkNew<vtkGeneralTransform> general;
  inner->SetInput(transform);
  general->Concatenate(inner);
  resample->SetTransform(general);
  EXPECT_LT(Difference(Values(resample), expected), 1e-6);
}

TEST_F(VtkFilters, ComponentsThatAreStoredApartAreReadAndLeftAsTheyAre)
{
  const auto                                   expected = Values(resample);
  const vtkNew<vtkSOADataArrayTemplate<float>> apart;
  apart->SetNumberOfComponents(2);
  apart->SetNumberOfTuples(samples->GetNumberOfPoints());
  for (vtkIdType i = 0; i < apart->GetNumberOfTuples(); ++i)
  {
    apart->SetTuple2(i, 7, samples->GetPointData()->GetScalars()->GetTuple1(i));
  }
  const float * second = apart->GetComponentArrayPointer(1);
  samples->GetPointData()->SetScalars(apart);
  resample->Update();
  std::vector<double> actual(expected.size());
  for (std::size_t i = 0; i < actual.size(); ++i)
  {
    actual[i] = resample->GetOutput()->GetPointData()->GetScalars()->GetComponent(static_cast<vtkIdType>(i), 1);
  }
  EXPECT_EQ(Difference(actual, expected), 0);
  EXPECT_EQ(apart->GetComponentArrayPointer(1), second);
}

TEST_F(VtkFilters, EverySetterHasAGetter)
{
  const vtkNew<vtkDomainInformedResample> fresh;
  EXPECT_EQ(fresh->GetMethod() + fresh->GetBackground() + fresh->GetAdaptation() + fresh->GetSampling(),
            "autoautomaximalauto");
  resample->SetMethodToUnmix();
  resample->SetBackgroundToNone();
  resample->SetAdaptationToMinimal();
  resample->SetSamplingToPoint();
  EXPECT_EQ(resample->GetMethod() + resample->GetBackground() + resample->GetAdaptation() + resample->GetSampling(),
            "unmixnoneminimalpoint");
}

TEST_F(VtkFilters, BothFollowTheImagesTimeAndTheProbeAnnouncesFloatScalars)
{
  const vtkNew<TimeSeries> series;
  const Image              bytes = MakeImage(6, [](const double *) { return 0; });
  bytes->AllocateScalars(VTK_UNSIGNED_CHAR, 1);
  const vtkNew<vtkDomainInformedProbeFilter> probe;
  probe->SetInputData(bytes);
  probe->SetSourceConnection(series->GetOutputPort());
  probe->SetSubdomainData(grey);
  resample->SetInputConnection(series->GetOutputPort());
  for (vtkAlgorithm * filter : std::initializer_list<vtkAlgorithm *>{ probe, resample })
  {
    for (const double time : { 0, 2 })
    {
      filter->UpdateTimeStep(time);
      EXPECT_EQ(Values(filter).at(62), 100.5 + 100 * time);
    }
    EXPECT_EQ(filter->GetOutputInformation(0)->Length(vtkStreamingDemandDrivenPipeline::TIME_STEPS()), 3);
    EXPECT_EQ(vtkImageData::GetScalarType(filter->GetOutputInformation(0)), VTK_FLOAT);
  }
}

TEST_F(VtkFilters, ProbingTheMapsPointsEqualsResamplingOntoThem)
{
  const vtkNew<vtkDomainInformedProbeFilter> probe;
  probe->SetInputData(grey);
  probe->SetSourceData(samples);
  probe->SetSubdomainData(grey);
  probe->SetTransform(transform);
  probe->SetMethod("dili");
  probe->SetFillValue(0);
  resample->SetTransform(transform);
  EXPECT_LT(Difference(Values(probe), Values(resample)), 1e-4);
  probe->SetMethodToUnmix();
  resample->SetMethodToUnmix();
  EXPECT_LT(Difference(Values(probe), Values(resample)), 1e-4);
}

TEST_F(VtkFilters, ProbingKeepsASurfacePointOnItsSideOfABoundaryAndMarksPointsOutside)
{
  const auto              inCortex = [](const double * x) { return x[0] < 1.6 ? 1.0 : 0.0; };
  const vtkNew<vtkPoints> points;
  points->InsertNextPoint(1.0, 0, 0); // a third of the way from a sample inside to one outside
  points->InsertNextPoint(99, 0, 0);
  const vtkNew<vtkPolyData> surface;
  surface->SetPoints(points);
  const vtkNew<vtkDomainInformedProbeFilter> probe;
  probe->SetInputData(surface);
  probe->SetSourceData(MakeImage(3, inCortex));
  probe->SetSubdomainData(MakeImage(0.5, inCortex));
  probe->SetMethod("dili");
  probe->SetMissingNone(true);
  EXPECT_NEAR(Values(probe).at(0), 1, 1e-4);
  EXPECT_TRUE(std::isnan(Values(probe).at(1)));
  vtkPointData * data = probe->GetOutput()->GetPointData();
  EXPECT_STREQ(data->GetScalars()->GetName(), "signal");
  EXPECT_EQ(data->GetArray("vtkValidPointMask")->GetTuple1(0), 1);
  EXPECT_EQ(data->GetArray("vtkValidPointMask")->GetTuple1(1), 0);
}

TEST_F(VtkFilters, ProbingBetweenSurfacesAveragesOneSubdomainsOwnValue)
{
  const auto inCortex = [](const double * x) { return x[0] < 1.4 ? 1.0 : 0.0; };
  const auto surfaceAt = [](double x) {
    const vtkNew<vtkPoints> points;
    points->InsertNextPoint(x, 0, 0);
    points->InsertNextPoint(x, 0, x < 0 ? 12 : 20); // only the first depth lies in the image
    points->InsertNextPoint(x, 0, 99);
    auto surface = vtkSmartPointer<vtkPolyData>::New();
    surface->SetPoints(points);
    return surface;
  };
  const vtkNew<vtkDomainInformedProbeFilter> probe;
  probe->SetInputData(surfaceAt(3));
  probe->SetInnerSurfaceData(surfaceAt(-3));
  probe->SetSourceData(MakeImage(3, [&](const double * x) { return 10 + 20 * inCortex(x); }));
  probe->SetSubdomainData(MakeImage(1, inCortex));
  probe->SetMethodToUnmix();
  probe->SetRidge(1e-6);
  EXPECT_TRUE(std::isnan(Values(probe).at(2)));
  probe->SetFillValue(0);
  EXPECT_LT(Difference(Values(probe), { 30, 30, 0 }), 0.3);
  vtkDataArray * valid = probe->GetOutput()->GetPointData()->GetArray("vtkValidPointMask");
  EXPECT_EQ(valid->GetTuple1(1), 1);
  EXPECT_EQ(valid->GetTuple1(2), 0);

  int                         warnings = 0;
  std::function<void(void *)> count = [&](void *) { ++warnings; };
  Observe(probe, vtkCommand::WarningEvent, count);
  probe->SetSubdomain(1);
  probe->SetTrustInputs(true); // it fills too little of the space
  EXPECT_LT(Difference(Values(probe), { 10, 10, 0 }), 0.3);
  EXPECT_EQ(warnings, 1);
}

TEST_F(VtkFilters, RegionsGiveATableAndTheirSteps)
{
  // The samples are means over three voxels of the atlas, whose border runs through the middle of one.
  const auto  labelAt = [](const double * x) { return x[0] < -0.5 ? 4 : 9; };
  const Image atlas = MakeImage(1, [&](const double * x) { return x[1] < 7.5 ? labelAt(x) : 0; });
  const Image means =
    MakeImage(3, [](const double * x) { return x[1] > 7.5 ? 5 : (x[0] < -1 ? 40 : (x[0] < 1 ? 220.0 / 3 : 90)); });
  resample->SetInputData(means);
  resample->SetSubdomainData(MakeImage(1, [](const double * x) { return x[1] < 7.5 ? 1 : 0; }));
  resample->SetRegionsData(atlas);
  resample->SetRegionName(9, "right");
  resample->SetRelativeTo("right");
  resample->SetGenerateTable(true);
  resample->SetMethodToUnmix();
  const std::vector<double> values = Values(resample);
  EXPECT_NEAR(values.at(11), 40, 0.1);
  EXPECT_NEAR(values.at(12), 90, 0.1);
  vtkTable * table = resample->GetTable();
  ASSERT_EQ(table->GetNumberOfRows(), 2);
  EXPECT_EQ(table->GetValueByName(1, "name").ToString(), "right");
  EXPECT_EQ(table->GetValueByName(0, "label").ToInt(), 4);
  EXPECT_NEAR(table->GetValueByName(0, "ratio").ToDouble(), 4.0 / 9, 1e-3);
}
} // namespace
