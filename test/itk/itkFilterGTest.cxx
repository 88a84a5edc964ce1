/*=========================================================================
 *
 *  Copyright The DomainInformedInterpolation maintainers
 *
 *  Licensed under the Apache License, Version 2.0 (the "License");
 *  you may not use this file except in compliance with the License.
 *  You may obtain a copy of the License at
 *
 *      http://www.apache.org/licenses/LICENSE-2.0
 *
 *  Unless required by applicable law or agreed to in writing, software
 *  distributed under the License is distributed on an "AS IS" BASIS,
 *  WITHOUT WARRANTIES OR CONDITIONS OF ANY KIND, either express or implied.
 *  See the License for the specific language governing permissions and
 *  limitations under the License.
 *
 *=========================================================================*/
#include "itkAzimuthElevationToCartesianTransform.h"
#include "itkCastImageFilter.h"
#include "itkComposeSubdomainImageFilter.h"
#include "itkCompositeTransform.h"
#include "itkDomainInformedLabelStatisticsImageFilter.h"
#include "itkDomainInformedResampleImageFilter.h"
#include "itkNearestNeighborExtrapolateImageFunction.h"
#include "itkStreamingImageFilter.h"
#include "itkSubdomainKrigingInterpolateImageFunction.h"
#include "itkSubdomainUnmixingInterpolateImageFunction.h"
#include "itkTestImages.h"

namespace
{
using namespace itk::testing_images;
using Image = itk::Image<float, 3>;
using Vectors = itk::VectorImage<float, 3>;
using Filter = itk::DomainInformedResampleImageFilter<Image>;
using Stock = itk::ResampleImageFilter<Image, Image>;
using Guided = itk::SubdomainInterpolateImageFunction<Image>;
using Affine = itk::AffineTransform<double, 3>;

// A warp as far as any filter can tell, though it moves points as its superclass does.
class Warp : public Affine
{
public:
  using Self = Warp;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);

  TransformCategoryEnum
  GetTransformCategory() const override
  {
    return TransformCategoryEnum::UnknownTransformCategory;
  }

  bool
  IsLinear() const override
  {
    return false;
  }
};

template <typename TTransform = Affine>
Affine::Pointer
MakeTransform()
{
  const auto transform = TTransform::New();
  transform->Rotate(1, 2, 0.15);
  transform->Translate(Affine::OutputVectorType(1.3));
  return transform.GetPointer();
}

/** A source that makes only the region that is requested of it. */
template <typename TImage>
auto
Upstream(const itk::SmartPointer<TImage> & image)
{
  auto source = itk::CastImageFilter<TImage, TImage>::New();
  source->InPlaceOff();
  source->SetInput(image);
  return source;
}

std::vector<double>
Streamed(Stock & filter, unsigned int pieces = 1)
{
  const auto streamer = itk::StreamingImageFilter<Image, Image>::New();
  streamer->SetInput(filter.GetOutput());
  streamer->SetNumberOfStreamDivisions(pieces);
  streamer->Update();
  return Values(*streamer->GetOutput());
}

// The parameter is whether the method is unmixing.
class ResampleFilter : public testing::TestWithParam<bool>
{
protected:
  template <typename TImage = Image>
  static typename itk::SubdomainInterpolateImageFunction<TImage>::Pointer
  MakeInterpolator()
  {
    if (GetParam())
    {
      return itk::SubdomainUnmixingInterpolateImageFunction<TImage>::New().GetPointer();
    }
    return itk::DomainInformedInterpolateImageFunction<TImage>::New().GetPointer();
  }

  void
  SetUp() override
  {
    const Guided::Pointer interpolator = MakeInterpolator();
    interpolator->SetSubdomainImage(m_Maps);
    interpolator->SetDomainTransform(m_Transform->GetInverseTransform());
    m_Stock->SetInterpolator(interpolator);
    m_Stock->SetOutputParametersFromImage(m_Maps);
    m_Filter->SetInterpolator(MakeInterpolator());
    m_Filter->SetSubdomainImage(m_Maps);
    for (Stock * each : std::initializer_list<Stock *>{ m_Stock, m_Filter })
    {
      each->SetInput(m_Samples);
      each->SetTransform(m_Transform);
      each->SetDefaultPixelValue(-5);
    }
  }

  Guided &
  StockInterpolator()
  {
    return dynamic_cast<Guided &>(*m_Stock->GetModifiableInterpolator());
  }

  Image::Pointer   m_Samples = MakeSamples<Image>();
  Vectors::Pointer m_Maps = MakeMaps<3>();
  Affine::Pointer  m_Transform = MakeTransform();
  Stock::Pointer   m_Stock = Stock::New();
  Filter::Pointer  m_Filter = Filter::New();
};

INSTANTIATE_TEST_SUITE_P(BothMethods, ResampleFilter, testing::Bool());

TEST_P(ResampleFilter, TakesScalarMapsOrLabelsAsItTakesTheirComposition)
{
  using Bytes = itk::Image<unsigned char, 3>;
  const auto labels = MakeGrid<Bytes>(0.9, -0.1);
  const auto bytes = MakeGrid<Bytes>(0.9, -0.1);
  const auto floats = MakeGrid<Image>(0.9, -0.1);
  for (std::size_t i = 0; i < labels->GetPixelContainer()->Size(); ++i)
  {
    const auto label = static_cast<unsigned char>(i / 7 % 4);
    labels->GetBufferPointer()[i] = label;
    bytes->GetBufferPointer()[i] = label == 1 ? 255 : 0;
    floats->GetBufferPointer()[i] = label >= 2 ? 1 : 0;
    const std::array shares{ label == 1, label >= 2, label == 0 };
    std::copy(shares.begin(), shares.end(), m_Maps->GetBufferPointer() + 3 * i);
  }
  const std::vector<double> expected = Streamed(*m_Filter);

  const auto source = Upstream(floats);
  m_Filter->SetSubdomainImage(nullptr);
  m_Filter->SetMap(1, source->GetOutput());
  EXPECT_TRUE(FailsWith("map 0 is not set", [&] { m_Filter->Update(); }));
  m_Filter->SetMap(0, m_Maps);
  EXPECT_TRUE(FailsWith("map 0 must be an Image of scalars", [&] { m_Filter->Update(); }));
  m_Filter->ResetPipeline();
  m_Filter->SetMap(0, bytes);
  EXPECT_LT(LargestDifference(Streamed(*m_Filter, 3), expected), 1e-3);

  m_Filter->SetLabels(labels);
  EXPECT_TRUE(FailsWith("(SetMap or SetLabels), not both", [&] { m_Filter->Update(); }));
  m_Filter->ResetPipeline();
  m_Filter->SetMap(0, nullptr);
  m_Filter->SetMap(1, nullptr);
  m_Filter->AddGroup("1");
  m_Filter->AddGroup("2-3");
  EXPECT_LT(LargestDifference(Streamed(*m_Filter), expected), 1e-3);
}

TEST(Kriging, StreamsItsUncertaintyAsASecondOutput)
{
  const auto filter = Filter::New();
  filter->SetInput(MakeSamples<Image>());
  filter->SetSubdomainImage(MakeMaps<3>());
  EXPECT_EQ(filter->GetUncertaintyOutput(), nullptr);
  filter->GenerateUncertaintyOn();
  filter->SetInterpolator(itk::DomainInformedInterpolateImageFunction<Image>::New());
  EXPECT_THROW(filter->Update(), itk::ExceptionObject);
  filter->ResetPipeline();

  filter->SetInterpolator(itk::SubdomainKrigingInterpolateImageFunction<Image>::New());
  const auto streamer = itk::StreamingImageFilter<Image, Image>::New();
  streamer->SetInput(filter->GetUncertaintyOutput());
  streamer->SetNumberOfStreamDivisions(3);
  streamer->Update();
  filter->Modified();
  filter->UpdateLargestPossibleRegion();
  const auto whole = Values(*filter->GetUncertaintyOutput());
  const auto pieces = Values(*streamer->GetOutput());
  const auto same = [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); };
  EXPECT_TRUE(std::any_of(whole.begin(), whole.end(), [](double sigma) { return sigma > 0; }));
  EXPECT_TRUE(std::equal(whole.begin(), whole.end(), pieces.begin(), pieces.end(), same));
}

TEST(Kriging, AlignsAndJudgesAlikeInOurFilterStreamedAndInTheStockOne)
{
  using Krige = itk::SubdomainKrigingInterpolateImageFunction<Image>;
  const auto maps = MakeMaps<3>();
  const auto samples = MakeSamples<Image>();
  const auto plain = itk::DomainInformedInterpolateImageFunction<Image>::New();
  plain->SetSubdomainImage(maps);
  plain->SetInputImage(samples);
  EXPECT_THROW(plain->GetReport().GetNoise(), itk::ExceptionObject);
  const auto fractions = Values(*plain->ComputeFractions());
  for (std::size_t i = 0; i < fractions.size() / 3; ++i)
  {
    samples->GetBufferPointer()[i] = static_cast<float>(5 * fractions[3 * i] + fractions[3 * i + 1]);
  }
  const Affine::OutputVectorType shift(0.8);
  samples->SetOrigin(samples->GetOrigin() + shift);

  const auto krige = Krige::New();
  krige->AlignOn();
  krige->SetSubdomainImage(maps);
  const auto stock = Stock::New();
  const auto filter = Filter::New();
  filter->SetSubdomainImage(maps);
  for (Stock * each : std::initializer_list<Stock *>{ stock, filter })
  {
    each->SetInterpolator(krige);
    each->SetInput(samples);
    each->SetOutputParametersFromImage(maps);
  }
  const auto ours = Streamed(*filter, 3);
  auto       theirs = Streamed(*stock);
  for (std::size_t i = 0; i < ours.size(); ++i) // the stock filter decides what is outside before the alignment
  {
    theirs[i] = ours[i] == 0 || theirs[i] == 0 ? ours[i] : theirs[i];
  }
  EXPECT_LT(LargestDifference(ours, theirs), 1e-3);
  EXPECT_TRUE(filter->GetReport().GetMapsHelp());
  const Image::PointType centre(0.0);
  EXPECT_LT(filter->GetAlignment()->TransformPoint(centre).EuclideanDistanceTo(centre + shift), 0.3);

  // The stock filter has taken the input away again.
  EXPECT_EQ(krige->GetReport().GetErrorRatio(), filter->GetReport().GetErrorRatio());
  EXPECT_EQ(krige->GetAlignment()->GetParameters(), filter->GetAlignment()->GetParameters());
}

TEST(Kriging, LearnsOnceForAllTheSettersThatFollowTheInput)
{
  // Each look at the transform's category is one preparation.
  struct Counted : Affine
  {
    TransformCategoryEnum
    GetTransformCategory() const override
    {
      ++looks;
      return TransformCategoryEnum::Linear;
    }

    mutable int looks = 0;
  };

  const itk::SmartPointer<Counted> counted = new Counted;
  counted->UnRegister();

  const auto krige = itk::SubdomainKrigingInterpolateImageFunction<Image>::New();
  krige->SetInputImage(MakeSamples<Image>());
  krige->SetSubdomainImage(MakeMaps<3>());
  krige->SetDomainTransform(counted);
  krige->SetPointSpread(3);
  krige->ExactPointSpreadOn();
  EXPECT_EQ(counted->looks, 0);
  EXPECT_NEAR(krige->GetReport().GetPointSpread(0), 3, 1e-9);
  krige->EvaluateAtContinuousIndex(krige->GetStartContinuousIndex());
  krige->ComputeSubdomainValues();
  EXPECT_EQ(counted->looks, 1);
}

TEST_P(ResampleFilter, EqualsTheStockFilterStreamedOrNotAtAnyThreadCount)
{
  const auto expected = Streamed(*m_Stock);
  EXPECT_GT(std::count(expected.begin(), expected.end(), -5), 0);
  for (const unsigned int pieces : { 1, 5 })
  {
    for (const unsigned int threads : { 1, 2, 7 })
    {
      for (Stock * each : std::initializer_list<Stock *>{ m_Stock, m_Filter })
      {
        const auto samples = Upstream(m_Samples);
        const auto maps = Upstream(m_Maps);
        each->SetInput(samples->GetOutput());
        m_Filter->SetSubdomainImage(maps->GetOutput());
        StockInterpolator().SetSubdomainImage(maps->GetOutput());
        each->GetMultiThreader()->SetMaximumNumberOfThreads(threads);
        each->SetNumberOfWorkUnits(threads);
        EXPECT_LT(LargestDifference(Streamed(*each, pieces), expected), 2e-3)
          << each->GetNameOfClass() << pieces << ' ' << threads;
      }
    }
  }
}

TEST_P(ResampleFilter, WithoutTheFastPathEqualsTheStockFilterToRounding)
{
  m_Filter->UseFastPathOff();
  EXPECT_LT(LargestDifference(Streamed(*m_Filter), Streamed(*m_Stock)), 1e-4); // dili's interpolator weighs in float
}

TEST_P(ResampleFilter, GivesASubdomainImageTheScaleAndTheBackgroundOfSingleMaps)
{
  // Grey and white matter alone, in percent.
  const auto two = MakeGrid<Vectors>(0.9, -0.1, 2);
  const auto single = Filter::New();
  for (unsigned int j = 0; j < 2; ++j)
  {
    const auto map = MakeGrid<Image>(0.9, -0.1);
    for (std::size_t i = 0; i < map->GetPixelContainer()->Size(); ++i)
    {
      const float * shares = m_Maps->GetBufferPointer() + 3 * i;
      map->GetBufferPointer()[i] = two->GetBufferPointer()[2 * i + j] = 100 * shares[j];
    }
    single->SetMap(j, map);
  }
  single->SetInterpolator(MakeInterpolator());
  single->SetInput(m_Samples);
  single->SetTransform(m_Transform);
  single->SetDefaultPixelValue(-5);
  const auto expected = Streamed(*single);
  EXPECT_LT(LargestDifference(expected, Streamed(*m_Filter)), 0.1); // which has the background as a third map

  m_Filter->SetSubdomainImage(two);
  StockInterpolator().SetSubdomainImage(two);
  EXPECT_LT(LargestDifference(Streamed(*m_Filter), expected), 1e-4);
  EXPECT_LT(LargestDifference(Streamed(*m_Stock), expected), 2e-3);
}

TEST(Kriging, GivesZeroAroundAMaskedImageInTheStockFilter)
{
  const auto samples = MakeSamples<Image>();
  const auto region = samples->GetBufferedRegion();
  for (const auto & index : itk::ImageRegionIndexRange<3>(region))
  {
    samples->SetPixel(index, index[0] < region.GetIndex(0) + 3 ? 0 : samples->GetPixel(index) + 1);
  }
  const auto krige = itk::SubdomainKrigingInterpolateImageFunction<Image>::New();
  krige->SetSubdomainImage(MakeMaps<3>());
  const auto stock = Stock::New();
  stock->SetInput(samples);
  stock->SetInterpolator(krige);
  stock->SetOutputParametersFromImage(samples);
  stock->SetOutputOrigin(samples->GetOrigin() + Affine::OutputVectorType(0.4)); // between the samples
  const auto values = Streamed(*stock);
  const auto given = Values(*samples);
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    ASSERT_TRUE(given[i] == 0 ? values[i] == 0 : std::isfinite(values[i])) << i << ": " << values[i];
  }
  EXPECT_GT(*std::max_element(values.begin(), values.end()), 50);
}

TEST(DomainInformedResampleImageFilter, RefusesWhatItCannotDeliver)
{
  const auto make = [](auto filter) {
    filter->SetInput(MakeSamples<Image>());
    filter->SetSubdomainImage(MakeMaps<3>());
    return filter;
  };
  const auto masked = make(Filter::New());
  const auto nothing = MakeGrid<Filter::MaskImageType>(2.7, 0.2);
  nothing->FillBuffer(0);
  masked->SetMaskImage(nothing);
  EXPECT_TRUE(FailsWith("mask", [&] { masked->Update(); }));

  const auto moved = make(Filter::New());
  moved->SetOutputOrigin(Image::PointType(3));
  EXPECT_TRUE(FailsWith("need SetSize", [&] { moved->Update(); }));

  const auto bounded = make(Filter::New());
  bounded->SetMaximum(1);
  EXPECT_TRUE(FailsWith("SetTrustInputs", [&] { bounded->Update(); }));
  const Warnings warnings;
  bounded->ResetPipeline();
  bounded->TrustInputsOn();
  const auto values = Streamed(*bounded);
  EXPECT_EQ(*std::max_element(values.begin(), values.end()), 1);
  EXPECT_FALSE(warnings.Shown().empty());
}

TEST_P(ResampleFilter, WritesOnTheMapsGridUnlessGivenAnother)
{
  m_Filter->Update();
  EXPECT_EQ(m_Filter->GetOutput()->GetLargestPossibleRegion(), m_Maps->GetLargestPossibleRegion());
  EXPECT_EQ(m_Filter->GetOutput()->GetDirection(), m_Maps->GetDirection());
  const auto reference = MakeGrid<Image>(1.7, 0.2);
  m_Stock->SetOutputParametersFromImage(reference);
  m_Filter->SetReferenceImage(reference);
  m_Filter->UseReferenceImageOn();
  EXPECT_LT(LargestDifference(Streamed(*m_Filter), Streamed(*m_Stock)), 2e-3);
}

TEST_P(ResampleFilter, RunsAgainWhenAnInputChangesAndOnlyThen)
{
  const auto source = Upstream(m_Maps);
  m_Filter->SetSubdomainImage(source->GetOutput());
  StockInterpolator().SetSubdomainImage(source->GetOutput());
  for (Stock * each : std::initializer_list<Stock *>{ m_Stock, m_Filter })
  {
    int runs = 0;
    each->AddObserver(itk::StartEvent(), [&](const itk::EventObject &) { ++runs; });
    each->Update();
    each->Update();
    EXPECT_EQ(runs, 1);
    for (float * values : { m_Maps->GetBufferPointer() + 20001, m_Samples->GetBufferPointer() })
    {
      const auto before = Values(*each->GetOutput());
      std::reverse(values, values + 300);
      (values == m_Samples->GetBufferPointer() ? static_cast<itk::Object &>(*m_Samples) : *m_Maps).Modified();
      each->Update();
      EXPECT_NE(Values(*each->GetOutput()), before);
    }
    EXPECT_EQ(runs, 3);
    each->RemoveAllObservers();
  }
}

TEST_P(ResampleFilter, ReportsProgressAndCanBeAborted)
{
  m_Filter->SetNumberOfWorkUnits(1);
  std::vector<float> seen;
  bool               abort = true;
  m_Filter->AddObserver(itk::ProgressEvent(), [&](const itk::EventObject &) {
    seen.push_back(m_Filter->GetProgress());
    m_Filter->SetAbortGenerateData(abort && seen.back() > 0.2f);
  });
  EXPECT_THROW(m_Filter->Update(), itk::ProcessAborted);
  EXPECT_LT(seen.back(), 0.9f);
  abort = false;
  seen.clear();
  EXPECT_LT(LargestDifference(Streamed(*m_Filter), Streamed(*m_Stock)), 2e-3);
  EXPECT_GT(seen.size(), 4);
  EXPECT_TRUE(std::is_sorted(seen.begin(), seen.end()));
  EXPECT_EQ(seen.back(), 1);
}

TEST_P(ResampleFilter, AWarpIsInvertedUnlessThereIsADomainTransform)
{
  m_Filter->SetTransform(MakeTransform<Warp>());
  EXPECT_LT(LargestDifference(Streamed(*m_Filter), Streamed(*m_Stock)), 2e-3);
  const auto inverse = Warp::New();
  m_Transform->GetInverse(inverse);
  m_Filter->SetDomainTransform(inverse);
  EXPECT_LT(LargestDifference(Streamed(*m_Filter, 3), Streamed(*m_Stock)), 2e-3);
}

TEST_P(ResampleFilter, UsesAnExtrapolatorAsTheStockFilterDoes)
{
  m_Filter->SetExtrapolator(itk::NearestNeighborExtrapolateImageFunction<Image, double>::New());
  m_Stock->SetExtrapolator(itk::NearestNeighborExtrapolateImageFunction<Image, double>::New());
  EXPECT_LT(LargestDifference(Streamed(*m_Filter, 2), Streamed(*m_Stock)), 2e-3);
}

TEST_P(ResampleFilter, ResamplesEachComponentOfASeriesAsIfAlone)
{
  const auto series = MakeSamples<Vectors>(3, 4);
  const auto filter = itk::DomainInformedResampleImageFilter<Vectors>::New();
  const auto stock = itk::ResampleImageFilter<Vectors, Vectors>::New();
  const auto interpolator = MakeInterpolator<Vectors>();
  interpolator->SetSubdomainImage(m_Maps);
  filter->SetSubdomainImage(m_Maps);
  stock->SetOutputParametersFromImage(m_Maps);
  for (auto * each : std::initializer_list<itk::ResampleImageFilter<Vectors, Vectors> *>{ filter, stock })
  {
    each->SetInput(series);
    each->SetInterpolator(interpolator);
    each->Update();
  }
  const auto all = Values(*filter->GetOutput());
  EXPECT_LT(LargestDifference(all, Values(*stock->GetOutput())), 2e-3);

  for (std::size_t i = 0; i < m_Samples->GetPixelContainer()->Size(); ++i)
  {
    m_Samples->GetBufferPointer()[i] = series->GetBufferPointer()[4 * i + 2];
  }
  m_Filter->SetTransform(Affine::New());
  m_Filter->SetDefaultPixelValue(0);
  const auto alone = Streamed(*m_Filter);
  for (std::size_t i = 0; i < alone.size(); ++i)
  {
    ASSERT_EQ(all[4 * i + 2], alone[i]);
  }
}

TEST_P(ResampleFilter, NamesMapsThatAreMissingOrElsewhere)
{
  m_Filter->SetSubdomainImage(nullptr);
  EXPECT_TRUE(FailsWith("no maps", [&] { m_Filter->Update(); }));
  m_Maps->SetOrigin(Image::PointType(500));
  m_Filter->SetSubdomainImage(m_Maps);
  EXPECT_TRUE(FailsWith("do not overlap", [&] { m_Filter->Update(); }));
  EXPECT_TRUE(FailsWith("do not overlap", [&] { m_Stock->Update(); }));
}

TEST_P(ResampleFilter, TakesNoTransformForAnAffineThatIsNotOne)
{
  const auto fan = itk::AzimuthElevationToCartesianTransform<double, 3>::New(); // IsLinear() is true
  fan->SetAzimuthElevationToCartesianParameters(1, 0, 9, 9, 3, 3);
  const auto composite = itk::CompositeTransform<double, 3>::New(); // and so this one's category is linear
  composite->AddTransform(fan);
  m_Stock->SetTransform(fan);
  m_Filter->SetDomainTransform(m_Transform->GetInverseTransform());
  for (const auto * each : std::initializer_list<const Filter::DomainTransformType *>{ fan, composite })
  {
    m_Filter->SetTransform(each);
    EXPECT_LT(LargestDifference(Streamed(*m_Filter), Streamed(*m_Stock)), 2e-3);
  }
}

TEST_P(ResampleFilter, WarnsOnceOfAnOutputThatMissesTheInputAndFillsIt)
{
  const Warnings warnings;
  m_Filter->SetSize({ { 4, 4, 4 } });
  m_Filter->SetOutputOrigin(Image::PointType(900));
  EXPECT_EQ(Streamed(*m_Filter, 4), std::vector<double>(64, -5));
  ASSERT_EQ(warnings.Shown().size(), 1);
  EXPECT_NE(warnings.Shown()[0].find("does not overlap the image"), std::string::npos);
}

TEST(SubdomainInterpolateImageFunction, ItsMTimeFollowsTheMapsPipelineWithoutRunningIt)
{
  const auto map = MakeSamples<Image>();
  const auto source = Upstream(map);
  int        runs = 0;
  source->AddObserver(itk::StartEvent(), [&](const itk::EventObject &) { ++runs; });
  const auto compose = itk::ComposeSubdomainImageFilter<Image>::New();
  compose->SetInput(0, source->GetOutput());
  const auto dili = itk::DomainInformedInterpolateImageFunction<Image>::New();
  dili->SetSubdomainImage(compose->GetOutput());
  const itk::ModifiedTimeType before = dili->GetMTime();
  map->Modified();
  EXPECT_GT(dili->GetMTime(), before);
  EXPECT_EQ(runs, 0);
}

TEST(DomainInformedResampleImageFilter, RunsAnOrdinaryInterpolatorAndRoundsIntegers)
{
  using Shorts = itk::Image<short, 1>;
  const auto filter = itk::DomainInformedResampleImageFilter<Shorts>::New();
  const auto samples = Shorts::New();
  samples->SetRegions(Shorts::SizeType{ 2 });
  samples->Allocate(true);
  samples->SetPixel({ 1 }, 3);
  filter->SetInput(samples);
  filter->SetSubdomainImage(MakeMaps<1>(0));
  filter->MissingNoneOn();
  filter->SetSize({ 1 });
  filter->SetOutputOrigin(Shorts::PointType(0.95));
  filter->Update();
  EXPECT_EQ(filter->GetOutput()->GetPixel({ 0 }), 3);
  filter->SetInterpolator(itk::LinearInterpolateImageFunction<Shorts>::New());
  filter->Update();
  EXPECT_EQ(filter->GetOutput()->GetPixel({ 0 }), 2); // as ResampleImageFilter truncates 2.85
}

TEST(ComposeSubdomainImageFilter, DetectsEachScaleAddsABackgroundAndCanBeOverruled)
{
  const auto                                compose = itk::ComposeSubdomainImageFilter<Image>::New();
  const std::array<std::array<float, 2>, 2> levels{ { { 51, 255 }, { 0.25, 1 } } };
  for (unsigned int i = 0; i < 2; ++i)
  {
    const auto map = MakeGrid<Image>(3, 0.1);
    map->FillBuffer(levels[i][0]);
    map->GetBufferPointer()[9 + i] = levels[i][1];
    compose->SetInput(i, map);
  }
  const auto firstVoxel = [&] {
    compose->Update();
    auto values = Values(*compose->GetOutput());
    values.resize(compose->GetOutput()->GetNumberOfComponentsPerPixel());
    return values;
  };
  EXPECT_TRUE(FailsWith("looks like labels", firstVoxel)); // as two whole numbers do
  const Warnings warnings;
  compose->ResetPipeline();
  compose->TrustInputsOn();
  EXPECT_LT(LargestDifference(firstVoxel(), { 0.2, 0.25, 0.55 }), 1e-6);
  EXPECT_EQ(compose->GetAssumedScale(0), 255);
  EXPECT_TRUE(compose->GetBackgroundAdded());
  compose->SetScale(0, 102);
  EXPECT_LT(LargestDifference(firstVoxel(), { 0.5, 0.25 }), 1e-6);
}

TEST(ResampleFilterGrid, WithOnlyASpacingTheOutputCoversTheMapsFromTheirCorner)
{
  const auto maps = MakeMaps<3>();
  const auto filter = Filter::New();
  filter->SetInput(MakeSamples<Image>());
  filter->SetSubdomainImage(maps);
  const auto cornerOf = [](const itk::ImageBase<3> & image) {
    itk::ContinuousIndex<double, 3> index(image.GetLargestPossibleRegion().GetIndex());
    std::transform(index.begin(), index.end(), index.begin(), [](double x) { return x - 0.5; });
    Image::PointType corner;
    image.TransformContinuousIndexToPhysicalPoint(index, corner);
    return corner;
  };
  for (const double spacing : { 1.0, 2.5 }) // the first is ITK's default
  {
    filter->SetOutputSpacing(Image::SpacingType(spacing));
    filter->UpdateLargestPossibleRegion();
    const Image & output = *filter->GetOutput();
    EXPECT_EQ(output.GetSpacing(), Image::SpacingType(spacing));
    EXPECT_EQ(output.GetDirection(), maps->GetDirection());
    EXPECT_LT(cornerOf(output).EuclideanDistanceTo(cornerOf(*maps)), 1e-9);
    for (unsigned int i = 0; i < 3; ++i)
    {
      EXPECT_NEAR(spacing * static_cast<double>(output.GetLargestPossibleRegion().GetSize(i)),
                  maps->GetSpacing()[i] * static_cast<double>(maps->GetLargestPossibleRegion().GetSize(i)),
                  spacing / 2);
    }
  }
  EXPECT_NE(dii::detail::Text(filter->GetReport()).find(R"("method": "krige")"), std::string::npos);
}

TEST(LabelStatistics, UndoesThePartialVolumeAndTheResamplerGainsTheSteps)
{
  // The border between labels 3 and 7 runs through the middle of the second sample.
  using Labels = Filter::RegionImageType;
  const auto make = [](auto image, unsigned int side, const auto & valueAt) {
    image->SetRegions(Image::SizeType::Filled(side));
    image->SetSpacing(16.0 / side);
    image->SetOrigin(Image::PointType(std::array<double, 3>{ 8.0 / side, 8.0 / side, 8.0 / side }.data()));
    image->Allocate();
    for (const auto & index : itk::ImageRegionIndexRange<3>(image->GetBufferedRegion()))
    {
      image->SetPixel(index, valueAt(index[0]));
    }
    return image;
  };
  const auto labels = make(Labels::New(), 16, [](auto x) { return x < 6 ? 3 : 7; });
  const auto image = make(Image::New(), 4, [](auto x) { return std::array<float, 4>{ 30, 50, 70, 70 }.at(x); });
  const auto statistics = itk::DomainInformedLabelStatisticsImageFilter<Image, Labels>::New();
  statistics->SetInput(image);
  statistics->SetLabelInput(labels);
  statistics->SetRelativeTo("7");
  statistics->Update();
  EXPECT_EQ(statistics->GetValidLabelValues(), (std::vector<itk::IndexValueType>{ 3, 7 }));
  EXPECT_NEAR(statistics->GetMean(3), 30, 1e-3);
  EXPECT_NEAR(statistics->GetUncorrectedMean(3), (30 + 50.0 / 2) / 1.5, 1e-3);
  EXPECT_NEAR(statistics->GetRatio(3), 3.0 / 7, 1e-4);
  EXPECT_EQ(statistics->GetPhysicalSize(3), 6 * 16 * 16);
  EXPECT_EQ(statistics->GetTable().rfind("label\tname\t", 0), 0U);
  EXPECT_THROW(statistics->GetMean(4), itk::ExceptionObject);
  EXPECT_THROW(statistics->GetMean(3, 1), itk::ExceptionObject);

  const auto maps = itk::ComposeSubdomainImageFilter<Labels>::New();
  maps->SetLabels(labels);
  maps->AddGroup("3,7");
  const auto filter = Filter::New();
  filter->SetInput(image);
  filter->SetSubdomainImage(maps->GetOutput());
  filter->SetRegionImage(labels);
  filter->SetInterpolator(itk::SubdomainUnmixingInterpolateImageFunction<Image>::New());
  const std::vector<double> values = Streamed(*filter, 3);
  EXPECT_NEAR(values.at(5), 30, 1e-2);
  EXPECT_NEAR(values.at(values.size() - 10), 70, 1e-2);
}
} // namespace
