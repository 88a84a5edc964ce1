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
#ifndef itkDomainInformedCoreAdaptors_h
#define itkDomainInformedCoreAdaptors_h

// Presents ITK's images, transforms, threads and messages to the compiled core. Not part of the public interface.

#include "itkAffineTransform.h"
#include "itkDefaultConvertPixelTraits.h"
#include "itkImage.h"
#include "itkIndexRange.h"
#include "itkMetaDataObject.h"
#include "itkProcessObject.h"
#include "itkMultiThreaderBase.h"
#include "itkSpecialCoordinatesImage.h"
#include "itkTransform.h"
#include "itkVectorImage.h"

#include "dii/pipeline/pipeline.h"

#include <algorithm>
#include <vector>

namespace itk::detail
{
namespace core = ::dii::detail;

/** Counted from `origin`. */
template <unsigned int VDimension>
core::Box
ToCoreRegion(const ImageRegion<VDimension> & region, const Index<VDimension> & origin = {})
{
  static_assert(VDimension >= 1 && VDimension <= 3,
                "Images must have 1 to 3 dimensions. Give a series as a VectorImage.");
  core::Box result{ {}, { 1, 1, 1 } };
  for (unsigned int i = 0; i < VDimension; ++i)
  {
    result.start[i] = region.GetIndex(i) - origin[i];
    result.size[i] = static_cast<core::Index>(region.GetSize(i));
  }
  return result;
}

/** The core counts from 0 at the start of `region`. */
template <unsigned int VDimension>
core::Grid
ToCoreGrid(const ImageBase<VDimension> & image, const ImageRegion<VDimension> & region)
{
  core::Grid grid;
  for (unsigned int i = 0; i < VDimension; ++i)
  {
    grid.toWorld.offset[i] = image.GetOrigin()[i];
    for (unsigned int j = 0; j < VDimension; ++j)
    {
      grid.toWorld.matrix[i][j] = image.GetDirection()(i, j) * image.GetSpacing()[j];
    }
  }
  return grid.Cropped(ToCoreRegion(region));
}

/** An image made by hand may have a buffered region alone. */
template <unsigned int VDimension>
ImageRegion<VDimension>
WholeRegion(const ImageBase<VDimension> & image)
{
  return image.GetLargestPossibleRegion().GetNumberOfPixels() > 0 ? image.GetLargestPossibleRegion()
                                                                  : image.GetBufferedRegion();
}

/** The metadata in which ComposeSubdomainImageFilter notes the margin that it gave a cropped segmentation. */
constexpr const char * MarginKey = "SubdomainImageMargin";

/** And that in which it notes whether it made them from a guide. Only its output has this. */
constexpr const char * GuidedKey = "SubdomainImageIsFromGuide";

/** The voxels of the maps as the user gave them. */
template <unsigned int VDimension>
ImageRegion<VDimension>
MapsRegion(const ImageBase<VDimension> & maps)
{
  auto           region = WholeRegion(maps);
  IndexValueType margin = 0;
  ExposeMetaData(maps.GetMetaDataDictionary(), MarginKey, margin);
  region.ShrinkByRadius(margin);
  return region;
}

constexpr const char * NoPixels = "an image had no pixels in memory when it was set; update it first";

template <typename TImage>
bool
HasPixels(const TImage & image)
{
  const auto count = image.GetBufferedRegion().GetNumberOfPixels();
  return image.GetBufferPointer() && count > 0 && image.GetPixelContainer()->Size() >= count;
}

/** \class Pixels
 * \brief The buffered region of an image, with a view for each component of its pixels.
 * \ingroup DomainInformedInterpolation
 */
struct Pixels
{
  /** An adaptor's pixels are copied through its accessor. Other images are viewed in place, unless a copy is wanted. */
  template <typename TImage>
  explicit Pixels(const TImage & image, bool wantsCopy = false)
  {
    constexpr unsigned int dimension = TImage::ImageDimension;
    using PixelType = typename TImage::PixelType;
    using Traits = DefaultConvertPixelTraits<PixelType>;
    using ComponentType = typename Traits::ComponentType;
    static_assert(!std::is_base_of_v<SpecialCoordinatesImage<PixelType, dimension>, TImage>,
                  "Images must have a regular grid.");

    const auto &      region = image.GetBufferedRegion();
    const core::Size  size = ToCoreRegion(region).size;
    const core::Index count = core::Count(size);
    if (!HasPixels(image))
    {
      core::Fail(NoPixels);
    }
    const unsigned int components = NumericTraits<PixelType>::GetLength(image.GetPixel(region.GetIndex()));
    const char *       data = reinterpret_cast<const char *>(image.GetBufferPointer());
    const std::size_t  length = count * components * sizeof(ComponentType);
    if constexpr (!std::is_base_of_v<Image<PixelType, dimension>, TImage> &&
                  !std::is_base_of_v<VectorImage<typename TImage::InternalPixelType, dimension>, TImage>)
    {
      copy.resize(length);
      data = copy.data();
      auto * to = reinterpret_cast<ComponentType *>(copy.data());
      for (const auto & index : ImageRegionIndexRange<dimension>(region))
      {
        const PixelType pixel = image.GetPixel(index);
        for (unsigned int i = 0; i < components; ++i)
        {
          *to++ = Traits::GetNthComponent(i, pixel);
        }
      }
    }
    else if (wantsCopy)
    {
      copy.assign(data, data + length);
      data = copy.data();
    }
    for (unsigned int i = 0; i < components; ++i)
    {
      views.push_back(core::DenseView(data, core::ScalarTypeOf<ComponentType>(), size, components, i));
    }
  }

  Pixels() = default;
  Pixels(Pixels &&) = default;
  Pixels &
  operator=(Pixels &&) = default;
  ~Pixels() = default;

  std::vector<core::View> views;
  std::vector<char>       copy;
};

/** Those entries that are text, as ITK's readers store a header's. */
inline core::HeaderFields
FieldsOf(const MetaDataDictionary & dictionary)
{
  core::HeaderFields fields;
  for (const std::string & key : dictionary.GetKeys())
  {
    if (std::string text; ExposeMetaData(dictionary, key, text))
    {
      fields[key] = text;
    }
  }
  return fields;
}

/** Its buffered region, when the run comes to read it. */
template <typename TImage>
core::InputImage
ToInputImage(const char * option, const std::string & name, const TImage & image)
{
  const auto read = [held = typename TImage::ConstPointer(&image)] {
    const auto pixels = std::make_shared<Pixels>(*held);
    return core::Voxels{ pixels->views, pixels };
  };
  return { option, name, ToCoreGrid(image, image.GetBufferedRegion()), FieldsOf(image.GetMetaDataDictionary()), read };
}

/** The pixels of an Image of one of these types, or nothing if it is of none. */
template <typename TPixel, typename... TOthers, unsigned int VDimension>
std::optional<core::View>
ViewAsOneOf(const ImageBase<VDimension> & image)
{
  if (const auto * typed = dynamic_cast<const Image<TPixel, VDimension> *>(&image))
  {
    if (!typed->GetBufferPointer() || image.GetBufferedRegion() != WholeRegion(image))
    {
      core::Fail(NoPixels);
    }
    return core::DenseView(typed->GetBufferPointer(), ToCoreRegion(image.GetBufferedRegion()).size);
  }
  if constexpr (sizeof...(TOthers) > 0)
  {
    return ViewAsOneOf<TOthers...>(image);
  }
  return std::nullopt;
}

/** For the whole of an image whose pixel type is known only at run time. */
template <unsigned int VDimension>
core::InputImage
ToScalarInput(const char * option, const std::string & name, const ImageBase<VDimension> & image)
{
  const auto read = [held = SmartPointer<const ImageBase<VDimension>>(&image), name] {
    const auto view = ViewAsOneOf<float,
                                  double,
                                  unsigned char,
                                  signed char,
                                  char,
                                  unsigned short,
                                  short,
                                  unsigned int,
                                  int,
                                  unsigned long,
                                  long,
                                  unsigned long long,
                                  long long>(*held);
    if (!view)
    {
      core::Fail(name, " must be an Image of scalars");
    }
    return core::Voxels{ { *view }, nullptr };
  };
  return { option, name, ToCoreGrid(image, WholeRegion(image)), FieldsOf(image.GetMetaDataDictionary()), read };
}

/** Puts in a job what it must know of its image. */
template <typename TImage>
void
DescribeImage(const TImage & image, core::Job & job)
{
  job.request.image = ToCoreGrid(image, WholeRegion(image));
  job.request.imageAxes = TImage::ImageDimension;
  job.fields = FieldsOf(image.GetMetaDataDictionary());
  job.samples = ToCoreRegion(image.GetBufferedRegion(), WholeRegion(image).GetIndex());
  job.images.clear();
}

template <unsigned int VDimension>
void
DescribeMaps(const VectorImage<float, VDimension> & maps, core::Job & job)
{
  job.request.maps = ToCoreGrid(maps, MapsRegion<VDimension>(maps));
  job.request.hasGuide = false;
  const bool isComposed = ExposeMetaData(maps.GetMetaDataDictionary(), GuidedKey, job.request.hasGuide);
  job.images.push_back(ToInputImage(isComposed ? core::ReadyMadeDomain : "domain", "the maps", maps));
}

/** Null is the identity. */
template <typename TScalar, unsigned int VDimension>
core::Transform
ToCoreTransform(const Transform<TScalar, VDimension, VDimension> * transform)
{
  using TransformType = Transform<TScalar, VDimension, VDimension>;
  if (transform == nullptr)
  {
    return {};
  }
  const auto apply = [held = typename TransformType::ConstPointer(transform)](core::Point x) {
    typename TransformType::InputPointType point;
    for (unsigned int i = 0; i < VDimension; ++i)
    {
      point[i] = static_cast<TScalar>(x[i]);
    }
    const auto image = held->TransformPoint(point);
    for (unsigned int i = 0; i < VDimension; ++i)
    {
      x[i] = image[i];
    }
    return x;
  };
  return core::FromFunction(apply, transform->GetTransformCategory() == TransformType::TransformCategoryEnum::Linear);
}

template <unsigned int VDimension>
typename AffineTransform<double, VDimension>::Pointer
FromCoreAffine(const core::Affine & affine)
{
  const auto transform = AffineTransform<double, VDimension>::New();
  auto       parameters = transform->GetParameters();
  for (unsigned int i = 0; i < VDimension; ++i)
  {
    std::copy_n(affine.matrix[i].begin(), VDimension, &parameters[i * VDimension]);
    parameters[VDimension * VDimension + i] = affine.offset[i];
  }
  transform->SetParameters(parameters);
  return transform;
}

inline core::ParallelFor
ToCoreThreads(MultiThreaderBase * threader, unsigned int workUnits)
{
  return [threader, workUnits](std::ptrdiff_t count, const core::Task & task) {
    core::TaskQueue queue(count, task);
    const auto      workers =
      std::min<SizeValueType>({ workUnits, threader->GetMaximumNumberOfThreads(), static_cast<SizeValueType>(count) });
    threader->SetNumberOfWorkUnits(workUnits);
    threader->ParallelizeArray(0, workers, [&](SizeValueType) { queue.Work(); }, nullptr);
    queue.Finish();
  };
}

/** \class ItkReporter
 * \brief Warnings go to ITK's output window, and notes too while the caller's Debug is on.
 * \ingroup DomainInformedInterpolation
 */
class ItkReporter : public core::PipelineReporter
{
public:
  /** A `filter` shows the progress, and can abort. */
  ItkReporter(const Object & caller, core::Messages & kept, ProcessObject * filter = nullptr)
    : PipelineReporter(kept)
    , m_Caller(caller)
    , m_Filter(filter)
  {}

  std::string
  Spell(const std::string & option) const override
  {
    // Only that filter has the settings of the maps.
    const std::string compose = "ComposeSubdomainImageFilter";
    const bool        composes = m_Caller.GetNameOfClass() == compose;
    if (option == "domain")
    {
      return composes ? "SetInput" : "SetMap";
    }
    if (option == "domain-scale" || option == "background")
    {
      return (composes ? "" : compose + "::") + (option == "background" ? "SetBackground" : "SetScale");
    }
    if (option == "mask" || option == "missing")
    {
      return option == "mask" ? "SetMaskImage" : "SetMissingValue";
    }
    if (option == core::CovariateInput || option == core::VarianceInput)
    {
      return PipelineReporter::Spell(option) + "Image";
    }
    return option == "type" ? "pixel type" : PipelineReporter::Spell(option);
  }

private:
  void
  ShowNote(const std::string & text) override
  {
    if (m_Caller.GetDebug() && Object::GetGlobalWarningDisplay())
    {
      OutputWindowDisplayDebugText(core::Text("Debug: ", m_Caller.GetNameOfClass(), ": ", text, '\n').c_str());
    }
  }

  void
  ShowWarning(const std::string & text) override
  {
    if (Object::GetGlobalWarningDisplay())
    {
      OutputWindowDisplayWarningText(core::Text("WARNING: ", m_Caller.GetNameOfClass(), ": ", text, '\n').c_str());
    }
  }

  void
  ShowProgress(double done) override
  {
    if (m_Filter)
    {
      // Short of 1, because a sum that rounds past it wraps round to 0 in ITK 5.2.
      m_Filter->IncrementProgress(0.999f * static_cast<float>(done - m_Shown));
      m_Shown = done;
      if (m_Filter->GetAbortGenerateData())
      {
        throw ProcessAborted(__FILE__, __LINE__);
      }
    }
  }

  const Object &  m_Caller;
  ProcessObject * m_Filter;
  double          m_Shown = 0;
};

/** Calls `function`, and reports the core's errors as ITK's. */
template <typename TFunction>
decltype(auto)
CallCore(const LightObject & caller, const TFunction & function)
{
  try
  {
    return function();
  }
  catch (const core::Error & error)
  {
    throw ExceptionObject(__FILE__, __LINE__, core::Text(caller.GetNameOfClass(), ": ", error.what()), ITK_LOCATION);
  }
}

} // namespace itk::detail

#endif
