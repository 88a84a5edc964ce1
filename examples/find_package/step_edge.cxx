// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// Resamples a coarse step onto a fine map of land, and prints one row.

#include "itkDomainInformedResampleImageFilter.h"

#include <iostream>

namespace
{
using ImageType = itk::Image<float, 2>;

/** A square from 0 to 12 that is `inland` left of the coast at x = 5.5, and `atSea` right of it. */
ImageType::Pointer
MakeCoast(unsigned int spacing, float inland, float atSea)
{
  const unsigned int side = 12 / spacing + 1;
  auto               image = ImageType::New();
  image->SetRegions(ImageType::SizeType::Filled(side));
  image->SetSpacing(ImageType::SpacingType(spacing));
  image->Allocate();
  for (unsigned int i = 0; i < side * side; ++i)
  {
    image->GetBufferPointer()[i] = i % side * spacing < 6 ? inland : atSea;
  }
  return image;
}
} // namespace

int
main()
{
  const auto resample = itk::DomainInformedResampleImageFilter<ImageType>::New();
  resample->SetInput(MakeCoast(4, 30, 10));
  resample->SetMap(0, MakeCoast(1, 1, 0)); // the sea becomes the background
  resample->Update();

  for (int x = 0; x <= 12; ++x)
  {
    std::cout << resample->GetOutput()->GetPixel({ x, 6 }) << (x < 12 ? ' ' : '\n');
  }
}
