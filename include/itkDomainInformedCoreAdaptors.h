#ifndef itkDomainInformedCoreAdaptors_h
#define itkDomainInformedCoreAdaptors_h

// Presents ITK's images, transforms and threads to the compiled core. Not part of the public interface.

#include "itkDefaultConvertPixelTraits.h"
#include "itkMultiThreaderBase.h"
#include "itkTransform.h"

#include "dii/base/error.h"
#include "dii/base/host.h"
#include "dii/image/transform.h"
#include "dii/image/view.h"

#include <algorithm>
#include <vector>

namespace itk::detail
{
namespace core = ::dii::detail;

template <unsigned int VDimension>
core::Region
ToCoreRegion(const ImageRegion<VDimension> & region)
{
  static_assert(VDimension >= 1 && VDimension <= 3,
                "Images must have 1 to 3 dimensions. Give a series as a VectorImage.");
  core::Region result{ {}, { 1, 1, 1 } };
  for (unsigned int i = 0; i < VDimension; ++i)
  {
    result.start[i] = region.GetIndex(i);
    result.size[i] = static_cast<core::Index>(region.GetSize(i));
  }
  return result;
}

/** From the image's own indices to physical space. */
template <unsigned int VDimension>
core::Affine
IndexToPhysical(const ImageBase<VDimension> & image)
{
  core::Affine affine;
  for (unsigned int i = 0; i < VDimension; ++i)
  {
    affine.offset[i] = image.GetOrigin()[i];
    for (unsigned int j = 0; j < VDimension; ++j)
    {
      affine.matrix[i][j] = image.GetDirection()(i, j) * image.GetSpacing()[j];
    }
  }
  return affine;
}

/** The core counts from 0 at the start of `region`. */
template <unsigned int VDimension>
core::Grid
ToCoreGrid(const ImageBase<VDimension> & image, const ImageRegion<VDimension> & region)
{
  const core::Region box = ToCoreRegion(region);
  return { box.size, IndexToPhysical(image) * core::Translation(core::ToPoint(box.start)) };
}

/** A view of the buffered region for each component of the pixel. */
template <typename TImage>
std::vector<core::View>
ToCoreViews(const TImage & image)
{
  using ComponentType = typename DefaultConvertPixelTraits<typename TImage::PixelType>::ComponentType;
  const core::Size size = ToCoreRegion(image.GetBufferedRegion()).size;
  if (image.GetBufferPointer() == nullptr || core::Count(size) == 0)
  {
    core::Fail("an image has no pixels in memory; update it first");
  }
  std::vector<core::View> views(image.GetNumberOfComponentsPerPixel());
  for (std::size_t i = 0; i < views.size(); ++i)
  {
    views[i] = core::DenseView(image.GetBufferPointer(),
                               core::ScalarTypeOf<ComponentType>(),
                               size,
                               static_cast<core::Index>(views.size()),
                               static_cast<core::Index>(i));
  }
  return views;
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

/** Tells whether an image's buffer is the one that something was computed from. */
class BufferStamp
{
public:
  BufferStamp() = default;

  template <typename TImage>
  explicit BufferStamp(const TImage & image)
    : m_Buffer(image.GetBufferPointer())
    , m_Time(std::max(image.GetMTime(), image.GetUpdateMTime()))
    , m_Region(ToCoreRegion(image.GetBufferedRegion()))
  {}

  bool
  operator==(const BufferStamp & other) const
  {
    return m_Buffer == other.m_Buffer && m_Time == other.m_Time && m_Region.start == other.m_Region.start &&
           m_Region.size == other.m_Region.size;
  }

private:
  const void *     m_Buffer = nullptr;
  ModifiedTimeType m_Time = 0;
  core::Region     m_Region;
};
} // namespace itk::detail

#endif
