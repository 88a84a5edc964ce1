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
#include "itkBSplineInterpolateImageFunction.h"
#include "itkDomainInformedInterpolateImageFunction.h"
#include "itkImageAdaptor.h"
#include "itkLinearInterpolateImageFunction.h"
#include "itkSubdomainUnmixingInterpolateImageFunction.h"
#include "itkTestImages.h"
#include "itkTranslationTransform.h"
#include "itkVectorImageToImageAdaptor.h"

namespace
{
using namespace itk::testing_images;

template <typename TImage>
class Interpolator : public testing::Test
{
protected:
  static constexpr unsigned int Dimension = TImage::ImageDimension;
  using Dili = itk::DomainInformedInterpolateImageFunction<TImage>;
  using Unmix = itk::SubdomainUnmixingInterpolateImageFunction<TImage>;
  using Position = itk::ContinuousIndex<double, Dimension>;

  template <typename TFunction>
  typename TFunction::Pointer
  Make(double frequency = 0.5)
  {
    auto function = TFunction::New();
    function->SetInputImage(m_Samples);
    function->SetSubdomainImage(MakeMaps<Dimension>(frequency));
    return function;
  }

  /** Random points, the rim included. */
  std::vector<Position>
  Positions() const
  {
    std::mt19937          random(7);
    std::vector<Position> positions(200);
    const auto            region = m_Samples->GetBufferedRegion();
    for (Position & position : positions)
    {
      for (unsigned int i = 0; i < Dimension; ++i)
      {
        position[i] =
          static_cast<double>(region.GetIndex(i)) - 0.5 + static_cast<double>(region.GetSize(i) * random()) / 0x1p32;
      }
    }
    return positions;
  }

  std::vector<double>
  Evaluate(const itk::InterpolateImageFunction<TImage> & function) const
  {
    std::vector<double> values;
    for (const Position & position : Positions())
    {
      values.push_back(function.EvaluateAtContinuousIndex(position));
    }
    return values;
  }

  typename TImage::Pointer m_Samples = MakeSamples<TImage>();
};

using ImageTypes = testing::Types<itk::Image<double, 1>, itk::Image<unsigned char, 2>, itk::Image<float, 3>>;
TYPED_TEST_SUITE(Interpolator, ImageTypes);

TYPED_TEST(Interpolator, DiliEqualsItksLinearOnAConstantDomain)
{
  const auto linear = itk::LinearInterpolateImageFunction<TypeParam>::New();
  linear->SetInputImage(this->m_Samples);
  EXPECT_LT(
    LargestDifference(this->Evaluate(*this->template Make<typename TestFixture::Dili>(0)), this->Evaluate(*linear)),
    1e-10);
  EXPECT_GT(
    LargestDifference(this->Evaluate(*this->template Make<typename TestFixture::Dili>()), this->Evaluate(*linear)), 1);
}

TYPED_TEST(Interpolator, UnmixEqualsItksBSplineOnAConstantDomainButKeepsTheSign)
{
  const auto spline = itk::BSplineInterpolateImageFunction<TypeParam>::New();
  spline->SetInputImage(this->m_Samples);
  std::vector<double> expected = this->Evaluate(*spline);
  std::replace_if(expected.begin(), expected.end(), [](double value) { return value < 0; }, 0);
  EXPECT_LT(LargestDifference(this->Evaluate(*this->template Make<typename TestFixture::Unmix>(0)), expected), 1e-3);
}

TYPED_TEST(Interpolator, TheWeightsItReportsGiveItsValue)
{
  const auto dili = this->template Make<typename TestFixture::Dili>();
  for (const auto & position : this->Positions())
  {
    const auto weights = dili->EvaluateWeights(position);
    double     sum = 0;
    for (unsigned int corner = 0; corner < weights.size(); ++corner)
    {
      auto index = dili->ComputeBaseIndex(position);
      for (unsigned int i = 0; i < TestFixture::Dimension; ++i)
      {
        index[i] += corner >> i & 1;
      }
      sum += weights[corner] > 0 ? weights[corner] * this->m_Samples->GetPixel(index) : 0;
    }
    ASSERT_NEAR(sum, dili->EvaluateAtContinuousIndex(position), 1e-10);
  }
}

TYPED_TEST(Interpolator, RhoIsTheUpperSamplesShareOfXi)
{
  const auto                     dili = this->template Make<typename TestFixture::Dili>();
  const auto                     lower = this->m_Samples->ComputeIndex(3);
  const auto                     upper = this->m_Samples->ComputeIndex(4);
  typename TestFixture::Position position(lower);
  position[0] += 0.3;
  const double xi = dili->EvaluateXi(upper, position);
  EXPECT_NEAR(dili->EvaluateRho(position), xi / (xi + dili->EvaluateXi(lower, position)), 1e-9);
  EXPECT_TRUE(FailsWith("no axis", [&] { dili->EvaluateRho(position, 3); }));
}

TYPED_TEST(Interpolator, ADomainTransformFindsMapsThatWereMoved)
{
  const auto                                        dili = this->template Make<typename TestFixture::Dili>();
  const auto                                        expected = this->Evaluate(*dili);
  const auto                                        maps = MakeMaps<TestFixture::Dimension>();
  const itk::Vector<double, TestFixture::Dimension> shift(100);
  maps->SetOrigin(maps->GetOrigin() + shift);
  dili->SetSubdomainImage(maps);
  EXPECT_TRUE(FailsWith("do not overlap", [&] { this->Evaluate(*dili); }));
  const auto transform = itk::AffineTransform<double, TestFixture::Dimension>::New();
  transform->Translate(shift);
  dili->SetDomainTransform(transform);
  EXPECT_LT(LargestDifference(this->Evaluate(*dili), expected), 1e-6);
}

TYPED_TEST(Interpolator, FollowsARefilledBufferAndANewParameter)
{
  const auto reused = this->template Make<typename TestFixture::Unmix>();
  const auto before = this->Evaluate(*reused);
  const auto next = MakeSamples<TypeParam>(2);
  std::copy_n(next->GetBufferPointer(), next->GetPixelContainer()->Size(), this->m_Samples->GetBufferPointer());
  reused->SetInputImage(nullptr);
  reused->SetInputImage(this->m_Samples);
  EXPECT_NE(this->Evaluate(*reused), before);
  reused->SetRidge(0.1);
  const auto fresh = this->template Make<typename TestFixture::Unmix>();
  fresh->SetRidge(0.1);
  EXPECT_EQ(this->Evaluate(*reused), this->Evaluate(*fresh));
}

TYPED_TEST(Interpolator, AfterAGraftDiliReadsTheNewPixelsAndUnmixKeepsItsOwn)
{
  const auto dili = this->template Make<typename TestFixture::Dili>();
  const auto unmix = this->template Make<typename TestFixture::Unmix>();
  const auto before = this->Evaluate(*unmix);
  const auto valuesBefore = Values(*unmix->ComputeSubdomainValues());
  this->m_Samples->Graft(MakeSamples<TypeParam>(2)); // which frees the old pixels
  EXPECT_EQ(this->Evaluate(*dili), this->Evaluate(*this->template Make<typename TestFixture::Dili>()));
  EXPECT_EQ(this->Evaluate(*unmix), before);
  EXPECT_EQ(Values(*unmix->ComputeSubdomainValues()), valuesBefore);
  unmix->SetInputImage(this->m_Samples);
  EXPECT_EQ(this->Evaluate(*unmix), this->Evaluate(*this->template Make<typename TestFixture::Unmix>()));
}

TYPED_TEST(Interpolator, SeesADomainTransformThatChangedWithoutANewMTime)
{
  using Shift = itk::TranslationTransform<double, TestFixture::Dimension>;
  const auto reused = this->template Make<typename TestFixture::Dili>();
  const auto fresh = this->template Make<typename TestFixture::Dili>();
  const auto shift = Shift::New();
  reused->SetDomainTransform(shift);
  const auto before = this->Evaluate(*reused);
  shift->SetOffset(typename Shift::OutputVectorType(1.5));
  reused->SetInputImage(this->m_Samples);
  fresh->SetDomainTransform(shift);
  EXPECT_EQ(this->Evaluate(*reused), this->Evaluate(*fresh));
  EXPECT_GT(LargestDifference(this->Evaluate(*reused), before), 1);
}

TYPED_TEST(Interpolator, SubdomainValuesAreTheSamplesOnAConstantDomain)
{
  const auto          values = this->template Make<typename TestFixture::Unmix>(0)->ComputeSubdomainValues();
  std::vector<double> expected;
  for (const double sample : Values(*this->m_Samples))
  {
    expected.insert(expected.end(), 3, sample);
  }
  EXPECT_LT(LargestDifference(Values(*values), expected), 1e-5);
  EXPECT_EQ(values->GetBufferedRegion(), this->m_Samples->GetBufferedRegion());
  EXPECT_EQ(values->GetDirection(), this->m_Samples->GetDirection());
}

TYPED_TEST(Interpolator, NamesWhatIsMissingOrOutOfRange)
{
  const auto dili = TestFixture::Dili::New();
  EXPECT_TRUE(FailsWith("gamma", [&] { dili->SetGamma(0); }));
  EXPECT_EQ(dili->GetGamma(), 20);
  EXPECT_TRUE(FailsWith("order", [&] { TestFixture::Unmix::New()->SetSplineOrder(2); }));
  EXPECT_TRUE(FailsWith("SetInputImage", [&] { this->Evaluate(*dili); }));
  dili->SetInputImage(this->m_Samples);
  EXPECT_TRUE(FailsWith("SetSubdomainImage", [&] { this->Evaluate(*dili); }));
}

struct Halved
{
  using InternalType = int;
  using ExternalType = float;

  static float
  Get(const int & stored)
  {
    return static_cast<float>(stored) / 2;
  }
};

/** On a sample, dili and unmixing with point sampling give that sample. */
template <typename TAdaptor>
void
ExpectSampleAt(TAdaptor * adaptor, const itk::Index<2> & index, double expected)
{
  const auto dili = itk::DomainInformedInterpolateImageFunction<TAdaptor>::New();
  const auto unmix = itk::SubdomainUnmixingInterpolateImageFunction<TAdaptor>::New();
  unmix->SetSampling(itk::DomainInformedInterpolationEnums::Sampling::Point);
  for (auto * each : std::initializer_list<itk::SubdomainInterpolateImageFunction<TAdaptor> *>{ dili, unmix })
  {
    each->SetSubdomainImage(MakeMaps<2>());
    each->SetInputImage(adaptor);
    EXPECT_NEAR(each->EvaluateAtContinuousIndex(itk::ContinuousIndex<double, 2>(index)), expected, 1e-3);
  }
}

TEST(Adaptors, AreReadThroughTheirAccessors)
{
  const itk::Index<2> at{ { 8, 1 } };
  const auto          integers = MakeSamples<itk::Image<int, 2>>();
  const auto          halved = itk::ImageAdaptor<itk::Image<int, 2>, Halved>::New();
  halved->SetImage(integers);
  ExpectSampleAt(halved.GetPointer(), at, integers->GetPixel(at) / 2.0);

  const auto series = MakeSamples<itk::VectorImage<float, 2>>(1, 3);
  const auto volume = itk::VectorImageToImageAdaptor<float, 2>::New();
  volume->SetExtractComponentIndex(2);
  volume->SetImage(series);
  ExpectSampleAt(volume.GetPointer(), at, series->GetPixel(at)[2]);
}
} // namespace
