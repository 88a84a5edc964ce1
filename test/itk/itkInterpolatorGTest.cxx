#include "itkBSplineInterpolateImageFunction.h"
#include "itkDomainInformedInterpolateImageFunction.h"
#include "itkLinearInterpolateImageFunction.h"
#include "itkSubdomainUnmixingInterpolateImageFunction.h"
#include "itkTestImages.h"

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

TYPED_TEST(Interpolator, UnmixEqualsItksBSplineOnAConstantDomain)
{
  const auto spline = itk::BSplineInterpolateImageFunction<TypeParam>::New();
  spline->SetInputImage(this->m_Samples);
  EXPECT_LT(
    LargestDifference(this->Evaluate(*this->template Make<typename TestFixture::Unmix>(0)), this->Evaluate(*spline)),
    1e-3);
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
} // namespace
