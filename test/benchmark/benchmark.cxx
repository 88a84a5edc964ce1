// benchmark T1 GM WM [Google Benchmark's flags]. docs/performance.md gives the method.
// Every case starts from images in memory, and includes all set-up and the allocation of its output.

#include "io/image_file.h"
#include "job/failure.h"

#include "dii/resampler.h"

#include "itkBSplineInterpolateImageFunction.h"
#include "itkBinShrinkImageFilter.h"
#include "itkComposeSubdomainImageFilter.h"
#include "itkDomainInformedResampleImageFilter.h"
#include "itkEuler3DTransform.h"
#include "itkSubdomainUnmixingInterpolateImageFunction.h"

#include <benchmark/benchmark.h>
#include <vtkFloatArray.h>
#include <vtkImageData.h>
#include <vtkImageReslice.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkTransform.h>

namespace
{
namespace core = dii::detail;
using Image = itk::Image<float, 3>;
using Bytes = itk::Image<unsigned char, 3>;
using Vectors = itk::VectorImage<float, 3>;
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
  std::string  method; /**< linear, cubic, dili, unmix or unmix1 */
  bool         rotated = false;
  unsigned int threads = 1;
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

Compose::Pointer
ComposeMaps(const Work & work)
{
  auto compose = Compose::New();
  compose->SetInput(0, work.grey);
  compose->SetInput(1, work.white);
  return compose;
}

template <typename TImage>
typename itk::SubdomainInterpolateImageFunction<TImage>::Pointer
MakeInterpolator(const Case & which)
{
  if (which.method == "dili")
  {
    return itk::DomainInformedInterpolateImageFunction<TImage>::New();
  }
  const auto unmix = itk::SubdomainUnmixingInterpolateImageFunction<TImage>::New();
  unmix->SetSplineOrder(which.method == "unmix1" ? 1 : 3);
  return unmix;
}

void
RunItk(const Work & work, const Case & which)
{
  const auto filter = itk::ResampleImageFilter<Image, Image>::New();
  if (which.method == "cubic")
  {
    filter->SetInterpolator(itk::BSplineInterpolateImageFunction<Image>::New());
  }
  else if (which.method != "linear")
  {
    const auto compose = ComposeMaps(work);
    compose->Update();
    const auto interpolator = MakeInterpolator<Image>(which);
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
RunVtk(const Work & work, const Case & which)
{
  const auto place = [](vtkImageData * to, const itk::ImageBase<3> & from) {
    const auto size = from.GetBufferedRegion().GetSize();
    to->SetDimensions(static_cast<int>(size[0]), static_cast<int>(size[1]), static_cast<int>(size[2]));
    to->SetSpacing(from.GetSpacing().GetDataPointer());
    to->SetOrigin(from.GetOrigin().GetDataPointer());
  };
  const vtkNew<vtkImageData> input;
  const vtkNew<vtkImageData> grid;
  place(input, *work.coarse);
  place(grid, *work.grey);
  const vtkNew<vtkFloatArray> values;
  values->SetArray(work.coarse->GetBufferPointer(), input->GetNumberOfPoints(), 1);
  input->GetPointData()->SetScalars(values);

  const auto             rotation = MakeTransform(which.rotated);
  std::array<double, 16> matrix{};
  for (unsigned int i = 0; i < 12; ++i)
  {
    matrix[i] = i % 4 < 3 ? rotation->GetMatrix()(i / 4, i % 4) : rotation->GetOffset()[i / 4];
  }
  matrix[15] = 1;
  const vtkNew<vtkTransform> transform;
  transform->SetMatrix(matrix.data());

  const vtkNew<vtkImageReslice> reslice;
  reslice->SetInputData(input);
  reslice->SetInformationInput(grid);
  reslice->SetResliceTransform(transform);
  reslice->SetInterpolationModeToLinear();
  reslice->SetEnableSMP(false);
  reslice->SetNumberOfThreads(1);
  reslice->Update();
}

template <typename TImage>
void
RunFilter(const Work & work, const Case & which, const TImage * input)
{
  const auto compose = ComposeMaps(work);
  const auto filter = itk::DomainInformedResampleImageFilter<TImage>::New();
  filter->SetInterpolator(MakeInterpolator<TImage>(which));
  filter->SetInput(input);
  filter->SetSubdomainImage(compose->GetOutput());
  filter->SetTransform(MakeTransform(which.rotated));
  filter->Update();
}

/** As the command line and Python do it: the maps are read where they lie. */
void
RunCore(const Work & work, const Case & which, int volumes)
{
  const auto gridOf = [](const auto & image) { return itk::detail::ToCoreGrid(*image, image->GetBufferedRegion()); };
  const auto threader = itk::MultiThreaderBase::New();
  const auto threads = itk::detail::ToCoreThreads(threader, which.threads);
  core::Reporter  silence;
  core::MapInputs maps;
  for (const auto & map : { work.grey, work.white })
  {
    maps.images.push_back({ "a map", core::MapRole::Probabilities, gridOf(map), itk::detail::Pixels(*map).views, {} });
  }
  core::Request request;
  request.settings.method = which.method == "unmix1" ? "unmix" : which.method;
  request.settings.order = which.method == "unmix1" ? 1 : 3;
  request.image = gridOf(work.coarse);
  request.maps = gridOf(work.grey);
  request.transform = itk::detail::ToCoreTransform<double, 3>(MakeTransform(which.rotated));
  core::Resampler  resampler({ request, silence },
                            core::BuildDomain(core::BuildMaps(maps, request.settings, threads, silence), threads));
  const core::Size size = request.maps->size;
  for (int i = 0; i < volumes; ++i)
  {
    const core::Array<float> output(core::Count(size));
    resampler.Run({ { itk::detail::Pixels(*work.coarse).views.front(), core::DenseView(output.data(), size) } },
                  threads,
                  silence,
                  { {}, i, volumes });
  }
}

Vectors::Pointer
MakeSeries(const Image & volume, unsigned int volumes)
{
  auto series = Vectors::New();
  series->CopyInformation(&volume);
  series->SetRegions(volume.GetBufferedRegion());
  series->SetNumberOfComponentsPerPixel(volumes);
  series->Allocate();
  for (std::size_t i = 0; i < series->GetPixelContainer()->Size(); ++i)
  {
    series->GetBufferPointer()[i] = volume.GetBufferPointer()[i / volumes];
  }
  return series;
}

void
Register(const std::string & runner, const Case & which, const std::function<void(const Case &)> & run)
{
  const std::string name = core::Text(
    runner, '/', which.method, which.rotated ? "/rotated" : "/aligned", which.threads > 1 ? "/2 threads" : "");
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns what it registers
  benchmark::RegisterBenchmark(name.c_str(),
                               [=](benchmark::State & state) {
                                 itk::MultiThreaderBase::SetGlobalDefaultNumberOfThreads(which.threads);
                                 while (state.KeepRunning())
                                 {
                                   run(which);
                                 }
                               })
    ->Unit(benchmark::kMillisecond)
    ->UseRealTime()
    ->Iterations(1);
}

void
RegisterAll(const Work & work)
{
  constexpr int          volumes = 11;
  const Vectors::Pointer series = MakeSeries(*work.coarse, volumes);
  for (const bool rotated : { false, true })
  {
    for (const char * method : { "linear", "cubic", "dili", "unmix" })
    {
      Register("itk", { method, rotated }, [=](const Case & c) { RunItk(work, c); });
    }
    Register("vtk", { "linear", rotated }, [=](const Case & c) { RunVtk(work, c); });
    for (const std::string method : { "dili", "unmix", "unmix1" })
    {
      for (unsigned int threads = 1; threads <= (method == "unmix1" ? 1 : 2); ++threads)
      {
        Register("filter", { method, rotated, threads }, [=](const Case & c) {
          RunFilter(work, c, work.coarse.GetPointer());
        });
        Register("core", { method, rotated, threads }, [=](const Case & c) { RunCore(work, c, 1); });
      }
      if (method != "unmix")
      {
        Register("filter of 11", { method, rotated }, [=](const Case & c) { RunFilter(work, c, series.GetPointer()); });
        Register("core of 11", { method, rotated }, [=](const Case & c) { RunCore(work, c, volumes); });
      }
    }
  }
}
} // namespace

int
main(int argc, char ** argv)
{
  return core::ReportFailure([&] {
    benchmark::Initialize(&argc, argv);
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
    RegisterAll(work);
    benchmark::RunSpecifiedBenchmarks();
  });
}
