#ifndef itkSubdomainInterpolateImageFunction_hxx
#define itkSubdomainInterpolateImageFunction_hxx

#include "itkSubdomainInterpolateImageFunction.h"

#include <string_view>

namespace itk
{
template <typename TInputImage, typename TCoordinate>
void
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::SetSubdomainImage(const SubdomainImageType * maps)
{
  if (m_SubdomainImage != maps)
  {
    m_SubdomainImage = maps;
    this->Modified();
    this->UpdateSubdomainImage();
  }
}

template <typename TInputImage, typename TCoordinate>
void
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::SetInputImage(const InputImageType * image)
{
  Superclass::SetInputImage(image);
  m_IsPrepared = false;
  this->UpdateSubdomainImage();
}

template <typename TInputImage, typename TCoordinate>
void
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::UpdateSubdomainImage() const
{
  if (this->GetInputImage() && m_SubdomainImage && m_SubdomainImage->GetSource())
  {
    auto * maps = const_cast<SubdomainImageType *>(m_SubdomainImage.GetPointer());
    maps->UpdateOutputInformation();
    maps->SetRequestedRegionToLargestPossibleRegion();
    maps->Update();
  }
}

template <typename TInputImage, typename TCoordinate>
void
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::Modified() const
{
  m_IsPrepared = false;
  Superclass::Modified();
}

template <typename TInputImage, typename TCoordinate>
ModifiedTimeType
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::GetMTime() const
{
  ModifiedTimeType time = std::max(Superclass::GetMTime(), m_DomainTransform ? m_DomainTransform->GetMTime() : 0);
  if (m_SubdomainImage && m_SubdomainImage->GetSource())
  {
    // The image's own time moves when it is generated, which would make every update run twice.
    const_cast<SubdomainImageType *>(m_SubdomainImage.GetPointer())->UpdateOutputInformation();
    return std::max(time, m_SubdomainImage->GetPipelineMTime());
  }
  return std::max(time, m_SubdomainImage ? m_SubdomainImage->GetMTime() : 0);
}

template <typename TInputImage, typename TCoordinate>
void
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::Prepare() const
{
  namespace core = ::dii::detail;
  const InputImageType * image = this->GetInputImage();
  if (!image)
  {
    core::Fail("there is no input image; call SetInputImage");
  }
  if (!m_SubdomainImage)
  {
    core::Fail("there are no maps; call SetSubdomainImage");
  }

  // Serially: this may be one of a thread pool's workers, and the others are waiting for it.
  m_Components = detail::ToCoreViews(*image);
  const auto   settingsTime = std::max(Superclass::GetMTime(), m_DomainTransform ? m_DomainTransform->GetMTime() : 0);
  const auto & model = m_Cache.Get(*image,
                                   *m_SubdomainImage,
                                   detail::ToCoreTransform(m_DomainTransform.GetPointer()),
                                   m_Settings,
                                   settingsTime,
                                   core::RunSerially);
  if (m_Settings.IsSpline())
  {
    // Programs refill one buffer with each volume of a series, and need not call Modified.
    const core::View & first = m_Components.front();
    const std::size_t  hash =
      std::hash<std::string_view>()(std::string_view(first.data, first.stride[2] * first.size[2]));
    if (model != m_Model || hash != m_PixelHash || m_Volumes.size() != m_Components.size())
    {
      m_Volumes.clear();
      for (const core::View & component : m_Components)
      {
        m_Volumes.push_back(model->Prepare(component, core::RunSerially));
      }
      m_PixelHash = hash;
    }
  }
  m_Model = model;
}

template <typename TInputImage, typename TCoordinate>
const ::dii::detail::Model &
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::GetModel() const
{
  if (!m_IsPrepared.load(std::memory_order_acquire))
  {
    const std::lock_guard<std::mutex> lock(m_Mutex);
    if (!m_IsPrepared)
    {
      detail::CallCore(*this, [this] { this->Prepare(); });
      m_IsPrepared = true;
    }
  }
  return *m_Model;
}

template <typename TInputImage, typename TCoordinate>
::dii::detail::Point
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::ToCorePoint(const ContinuousIndexType & index) const
{
  ::dii::detail::Point x{};
  for (unsigned int i = 0; i < ImageDimension; ++i)
  {
    x[i] = static_cast<double>(index[i]) - static_cast<double>(this->m_StartIndex[i]);
  }
  return x;
}

template <typename TInputImage, typename TCoordinate>
auto
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::EvaluateAtContinuousIndex(
  const ContinuousIndexType & index) const -> OutputType
{
  namespace core = ::dii::detail;
  const core::Model &     model = this->GetModel();
  const core::Point       x = this->ToCorePoint(index);
  const core::Cell        cell = core::Locate(x, model.GetPadding().size, core::DiliCells);
  const core::StepWeights weights = m_Settings.IsSpline() ? core::StepWeights{} : model.Weights(cell);

  OutputType result{};
  const auto components = static_cast<unsigned int>(m_Components.size());
  NumericTraits<OutputType>::SetLength(result, components);
  for (unsigned int i = 0; i < components; ++i)
  {
    const double value =
      m_Settings.IsSpline() ? model.Evaluate(m_Volumes[i], x) : core::ApplyWeights(m_Components[i], cell, weights);
    DefaultConvertPixelTraits<OutputType>::SetNthComponent(i, result, value);
  }
  return result;
}

template <typename TInputImage, typename TCoordinate>
void
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "SubdomainImage: " << m_SubdomainImage.GetPointer() << '\n';
  os << indent << "DomainTransform: " << m_DomainTransform.GetPointer() << '\n';
}
} // namespace itk

#endif
