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
#ifndef itkTestImages_h
#define itkTestImages_h

#include "itkAffineTransform.h"
#include "itkImage.h"
#include "itkImageRegionIteratorWithIndex.h"
#include "itkOutputWindow.h"
#include "itkVectorImage.h"

#include <gtest/gtest.h>

#include <random>

namespace itk::testing_images
{
/** An oblique image about the origin, 24 mm a side, whose start index is not 0. */
template <typename TImage>
typename TImage::Pointer
MakeGrid(double spacing, double angle, unsigned int components = 1)
{
  constexpr unsigned int             dimension = TImage::ImageDimension;
  auto                               image = TImage::New();
  typename TImage::RegionType        region;
  typename TImage::SpacingType       spacings;
  ContinuousIndex<double, dimension> centre;
  for (unsigned int i = 0; i < dimension; ++i)
  {
    spacings[i] = spacing * (1 + 0.13 * i);
    region.SetIndex(i, i == 1 ? -2 : 5); // ITK 5.2 overflows on a streamed piece that ends below 0
    region.SetSize(i, static_cast<SizeValueType>(24 / spacings[i]));
    centre[i] = static_cast<double>(region.GetIndex(i)) + static_cast<double>(region.GetSize(i)) / 2.1;
  }
  image->SetRegions(region);
  image->SetSpacing(spacings);
  if constexpr (dimension > 1)
  {
    auto rotation = AffineTransform<double, dimension>::New();
    rotation->Rotate(0, 1, angle);
    rotation->Rotate(0, dimension - 1, angle / 2);
    image->SetDirection(rotation->GetMatrix());
  }
  typename TImage::PointType middle;
  image->TransformContinuousIndexToPhysicalPoint(centre, middle);
  image->SetOrigin(image->GetOrigin() - middle.GetVectorFromOrigin());
  image->SetNumberOfComponentsPerPixel(components);
  image->Allocate();
  return image;
}

template <typename TImage>
auto
Values(const TImage & image)
{
  return std::vector<double>(image.GetBufferPointer(), image.GetBufferPointer() + image.GetPixelContainer()->Size());
}

/** Samples from 0 to 100. */
template <typename TImage>
typename TImage::Pointer
MakeSamples(unsigned int seed = 1, unsigned int components = 1)
{
  auto         image = MakeGrid<TImage>(2.7, 0.2, components);
  std::mt19937 random(seed);
  std::generate_n(image->GetBufferPointer(), image->GetPixelContainer()->Size(), [&] {
    return static_cast<double>(random() % 10000) / 100;
  });
  return image;
}

/** Three soft subdomains, which are constant if `frequency` is 0. */
template <unsigned int VDimension>
typename VectorImage<float, VDimension>::Pointer
MakeMaps(double frequency = 0.5)
{
  using MapsType = VectorImage<float, VDimension>;
  auto maps = MakeGrid<MapsType>(0.9, -0.1, 3);
  for (SizeValueType i = 0; i < maps->GetPixelContainer()->Size(); ++i)
  {
    const auto index = maps->ComputeIndex(static_cast<OffsetValueType>(i / 3));
    double     phase = 2.0 * static_cast<double>(i % 3);
    for (unsigned int axis = 0; axis < VDimension; ++axis)
    {
      phase += frequency * static_cast<double>(index[axis]) / (1.0 + static_cast<double>((axis + i) % 3));
    }
    maps->GetBufferPointer()[i] = static_cast<float>(std::max(0.0, 0.5 + std::sin(phase)));
  }
  for (SizeValueType i = 0; i < maps->GetPixelContainer()->Size(); i += 3)
  {
    float *     shares = maps->GetBufferPointer() + i;
    const float sum = shares[0] + shares[1] + shares[2];
    std::transform(shares, shares + 3, shares, [sum](float share) { return sum > 0 ? share / sum : 1.0f / 3; });
  }
  return maps;
}

/** NaN if the two differ in length, are empty, or hold a NaN. */
inline double
LargestDifference(const std::vector<double> & a, const std::vector<double> & b)
{
  double largest = a.size() == b.size() && !a.empty() ? 0 : NAN;
  for (std::size_t i = 0; i < a.size() && !std::isnan(largest); ++i)
  {
    largest = std::abs(a[i] - b[i]) <= largest ? largest : std::abs(a[i] - b[i]);
  }
  return largest;
}

/** Keeps the warnings that are shown while it lives. */
class Warnings
{
public:
  Warnings() { OutputWindow::SetInstance(m_Window); }

  ~Warnings() { OutputWindow::SetInstance(nullptr); }

  const std::vector<std::string> &
  Shown() const
  {
    return m_Window->shown;
  }

private:
  struct Window : OutputWindow
  {
    using Pointer = SmartPointer<Window>;
    itkSimpleNewMacro(Window);

    using itk::OutputWindow::DisplayWarningText;

    void
    DisplayWarningText(const char * text) override
    {
      shown.emplace_back(text);
    }

    std::vector<std::string> shown;
  };

  Window::Pointer m_Window = Window::New();
};

/** ITK's own copy of GoogleTest has no matchers. */
template <typename TFunction>
::testing::AssertionResult
FailsWith(const std::string & cause, const TFunction & function)
{
  try
  {
    function();
  }
  catch (const ExceptionObject & error)
  {
    const std::string description = error.GetDescription();
    return ::testing::AssertionResult(description.find(cause) != std::string::npos) << description;
  }
  return ::testing::AssertionFailure() << "nothing was thrown";
}
} // namespace itk::testing_images

#endif
