// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// dii-benchmark T1 GM WM: for each line "filter|stock METHOD aligned|rotated THREADS" of stdin, prints the seconds that
// it took. Every case starts from images in memory, and includes all set-up and the allocation of its output.

#include "dii/kernels/blocks.h"
#include "io/image_file.h"
#include "io/program.h"

#include "itkBSplineInterpolateImageFunction.h"
#include "itkBinShrinkImageFilter.h"
#include "itkComposeSubdomainImageFilter.h"
#include "itkDomainInformedResampleImageFilter.h"
#include "itkEuler3DTransform.h"
#include "itkSubdomainKrigingInterpolateImageFunction.h"
#include "itkSubdomainUnmixingInterpolateImageFunction.h"

#include <chrono>

namespace
{
namespace core = dii::detail;
using Image = itk::Image<float, 3>;
using Bytes = itk::Image<unsigned char, 3>;
using Compose = itk::ComposeSubdomainImageFilter<Bytes>;
using Rotation = itk::Euler3DTransform<double>;

template <typename TImage>
typename TImage::Pointer
Read(const std::string & path)
{
  core::Reporter    silence;
  core::ImageReader reader(path, silence);
  core::View        from = reader.Next();
  from.slope = 1; // the bytes as they are stored
  from.intercept = 0;
  auto image = TImage::New();
  image->SetRegions(typename TImage::SizeType{ { static_cast<itk::SizeValueType>(from.size[0]),
                                                 static_cast<itk::SizeValueType>(from.size[1]),
                                                 static_cast<itk::SizeValueType>(from.size[2]) } });
  image->Allocate();
  std::vector<float> all(core::Count(from.size));
  from.Read({}, core::Count(from.size), all.data());
  itk::detail::Pixels(*image).views.front().Write({}, core::Count(from.size), all.data());
  return image;
}

struct Work
{
  Image::Pointer coarse;
  Bytes::Pointer grey;
  Bytes::Pointer white;
};

struct Case
{
  std::string method; /**< linear, cubic, dili, unmix or krige */
  bool        rotated = false;
};

Rotation::Pointer
MakeTransform(bool rotated)
{
  auto transform = Rotation::New();
  if (rotated)
  {
    constexpr double degree = itk::Math::pi / 180;
    transform->SetCenter(Rotation::InputPointType(100));
    transform->SetRotation(3 * degree, 2 * degree, 4 * degree);
  }
  return transform;
}

itk::SubdomainInterpolateImageFunction<Image>::Pointer
MakeInterpolator(const Case & which)
{
  if (which.method == "dili")
  {
    return itk::DomainInformedInterpolateImageFunction<Image>::New();
  }
  if (which.method == "krige")
  {
    return itk::SubdomainKrigingInterpolateImageFunction<Image>::New();
  }
  return itk::SubdomainUnmixingInterpolateImageFunction<Image>::New();
}

void
RunStock(const Work & work, const Case & which)
{
  const auto filter = itk::ResampleImageFilter<Image, Image>::New();
  if (which.method == "cubic")
  {
    filter->SetInterpolator(itk::BSplineInterpolateImageFunction<Image>::New());
  }
  else if (which.method != "linear")
  {
    const auto compose = Compose::New();
    compose->SetInput(0, work.grey);
    compose->SetInput(1, work.white);
    compose->Update();
    const auto interpolator = MakeInterpolator(which);
    interpolator->SetSubdomainImage(compose->GetOutput());
    interpolator->SetDomainTransform(MakeTransform(which.rotated)->GetInverseTransform());
    filter->SetInterpolator(interpolator);
  }
  filter->SetInput(work.coarse);
  filter->SetOutputParametersFromImage(work.grey);
  filter->SetTransform(MakeTransform(which.rotated));
  filter->Update();
}

void
RunFilter(const Work & work, const Case & which)
{
  const auto filter = itk::DomainInformedResampleImageFilter<Image>::New();
  filter->SetInterpolator(MakeInterpolator(which));
  filter->SetInput(work.coarse);
  filter->SetMap(0, work.grey);
  filter->SetMap(1, work.white);
  filter->SetTransform(MakeTransform(which.rotated));
  filter->Update();
}
} // namespace

int
main(int argc, char ** argv)
{
  return core::ReportFailure([&] {
    if (argc != 4)
    {
      core::Fail("usage: benchmark T1 GM WM; ./run benchmark supplies them");
    }
    const auto shrink = itk::BinShrinkImageFilter<Image, Image>::New();
    shrink->SetInput(Read<Image>(argv[1]));
    shrink->SetShrinkFactors(3);
    shrink->Update();
    const Work work{ shrink->GetOutput(), Read<Bytes>(argv[2]), Read<Bytes>(argv[3]) };
    work.coarse->DisconnectPipeline();
    itk::Object::GlobalWarningDisplayOff();
    core::AvoidAvx512();
    std::string  runner;
    std::string  grids;
    unsigned int threads = 1;
    for (Case which; std::cin >> runner >> which.method >> grids >> threads;)
    {
      which.rotated = grids == "rotated";
      itk::MultiThreaderBase::SetGlobalDefaultNumberOfThreads(threads);
      const auto start = std::chrono::steady_clock::now();
      (runner == "stock" ? RunStock : RunFilter)(work, which);
      std::cout << std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() << std::endl;
    }
  });
}
