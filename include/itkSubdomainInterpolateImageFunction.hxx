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
#ifndef itkSubdomainInterpolateImageFunction_hxx
#define itkSubdomainInterpolateImageFunction_hxx

#include "itkSubdomainInterpolateImageFunction.h"

#include "itkPlatformMultiThreader.h"

#include <set>
#include <utility>

namespace itk
{
namespace detail
{
/** The latest change to what `data` is made from. UpdateOutputInformation would find it too, but that runs
 * filters. A generated image's own time is left out, since it moves with every update. */
inline ModifiedTimeType
UpstreamMTime(const DataObject & data, std::set<const ProcessObject *> & seen)
{
  const SmartPointer<ProcessObject> source = data.GetSource();
  ModifiedTimeType                  time = source ? source->GetMTime() : data.GetMTime();
  if (source && seen.insert(source).second)
  {
    for (const auto & input : source->GetInputs())
    {
      time = std::max(time, input ? UpstreamMTime(*input, seen) : 0);
    }
  }
  return time;
}
} // namespace detail

template <typename TInputImage, typename TCoordinate>
void
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::SetInputImage(const InputImageType * image)
{
  Superclass::SetInputImage(image);
  this->Prepare();
}

template <typename TInputImage, typename TCoordinate>
void
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::Modified() const
{
  Superclass::Modified();
  this->Prepare();
}

template <typename TInputImage, typename TCoordinate>
ModifiedTimeType
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::GetMTime() const
{
  std::set<const ProcessObject *> seen;
  return std::max({ Superclass::GetMTime(),
                    m_DomainTransform ? m_DomainTransform->GetMTime() : 0,
                    m_SubdomainImage ? detail::UpstreamMTime(*m_SubdomainImage, seen) : 0 });
}

template <typename TInputImage, typename TCoordinate>
void
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::Prepare() const
{
  m_State.failure = this->GetInputImage() ? "there are no maps; call SetSubdomainImage" : State().failure;
  if (!this->GetInputImage() || !m_SubdomainImage)
  {
    return;
  }
  if (m_SubdomainImage->GetSource())
  {
    auto * maps = const_cast<SubdomainImageType *>(m_SubdomainImage.GetPointer());
    maps->UpdateOutputInformation();
    maps->SetRequestedRegionToLargestPossibleRegion();
    maps->Update();
  }
  try
  {
    this->BuildState();
    m_State.failure.clear();
  }
  catch (const ::dii::detail::Error & error)
  {
    m_State.failure = error.what();
  }
}

template <typename TInputImage, typename TCoordinate>
void
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::BuildState() const
{
  namespace core = ::dii::detail;
  const InputImageType & image = *this->GetInputImage();
  // Threads of its own: the caller may be a worker of ITK's pool, whose other workers are waiting for it.
  const auto threader = PlatformMultiThreader::New();
  const auto threads = detail::ToCoreThreads(threader, threader->GetMaximumNumberOfThreads());

  core::Request request = detail::MakeRequest(m_Settings, image, *m_SubdomainImage);
  request.points = std::make_shared<std::vector<core::Point>>();
  request.domainTransform = detail::ToCoreTransform(m_DomainTransform.GetPointer());
  const core::Plan plan(request);
  const bool       copies = !m_ReadsImage || plan.NeedsStudy();
  detail::Pixels   pixels(image, copies);

  // ResampleImageFilter sets the same pixels twice, and programs refill one buffer without calling Modified.
  // So the pixels themselves tell whether there is work to do.
  const bool samePixels = pixels.views.size() == m_State.components && (!copies || pixels.copy == m_State.pixels.copy);
  if (!request.domainTransform->AsAffine() || (plan.NeedsStudy() && !samePixels))
  {
    m_State.cache.Forget();
  }
  const auto resampler =
    m_State.cache.template Get<ImageDimension>(plan, image, *m_SubdomainImage, core::Resampler::Mode::Plain, threads);
  const bool sameResampler = resampler == std::exchange(m_State.resampler, nullptr);
  if (!sameResampler)
  {
    m_State.said = {};
    detail::ItkReporter reporter(*this, m_State.said);
    static_cast<void>(core::Plan(request, reporter)); // for its refusals and warnings
    resampler->Study([&](core::Index volume) { return pixels.views.at(volume); }, threads, reporter);
    m_State.report.Take(*resampler, reporter.said);
    m_State.realign =
      m_Settings.align ? std::optional(resampler->GetPlan().GridOf(0).ToIndex() * request.image.toWorld) : std::nullopt;
  }
  if (!sameResampler || !samePixels)
  {
    m_State.prepared.clear();
    m_State.components = static_cast<unsigned int>(pixels.views.size());
    m_State.interpolator = resampler->InterpolatorFor(0, threads);
    m_State.pixels = copies ? std::move(pixels) : detail::Pixels();
    for (unsigned int i = 0; i < m_State.components && !m_ReadsImage; ++i)
    {
      m_State.prepared.push_back(m_State.interpolator->Prepare(m_State.pixels.views[i], threads, core::IgnoreProgress));
    }
  }
  m_State.resampler = resampler;
}

template <typename TInputImage, typename TCoordinate>
auto
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::AllocateOnSamples(unsigned int components) const ->
  typename SubdomainImageType::Pointer
{
  const auto & region = this->GetInputImage()->GetBufferedRegion();
  if (detail::ToCoreRegion(region).size != this->GetState().resampler->Samples().size)
  {
    itkExceptionMacro("the input's buffered region has changed; call SetInputImage again");
  }
  auto image = SubdomainImageType::New();
  image->CopyInformation(this->GetInputImage());
  image->SetRegions(region);
  image->SetNumberOfComponentsPerPixel(components);
  image->Allocate();
  return image;
}

template <typename TInputImage, typename TCoordinate>
auto
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::ComputeFractions() const ->
  typename SubdomainImageType::Pointer
{
  const auto & resampler = *this->GetState().resampler;
  auto         fractions = this->AllocateOnSamples(resampler.Subdomains());
  resampler.WriteFractions(0, detail::Pixels(*fractions).views, ::dii::detail::RunSerially);
  return fractions;
}

template <typename TInputImage, typename TCoordinate>
auto
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::MakeSubdomainValues() const ->
  typename SubdomainImageType::Pointer
{
  const State &        state = this->GetState();
  const int            subdomains = state.resampler->Subdomains();
  auto                 values = this->AllocateOnSamples(subdomains * state.components);
  const detail::Pixels outputs(*values);
  auto                 next = outputs.views.begin();
  for (const auto & component : state.pixels.views)
  {
    state.interpolator->SubdomainValues(component, { next, next + subdomains }, ::dii::detail::RunSerially);
    next += subdomains;
  }
  return values;
}

template <typename TInputImage, typename TCoordinate>
::dii::detail::Point
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::ToCorePoint(const ContinuousIndexType & index,
                                                                         bool                        isSample) const
{
  ::dii::detail::Point x{};
  for (unsigned int i = 0; i < ImageDimension; ++i)
  {
    x[i] = static_cast<double>(index[i]) - static_cast<double>(this->m_StartIndex[i]);
  }
  if (m_State.realign && !isSample)
  {
    x = (*m_State.realign)(x);
  }
  return x;
}

template <typename TInputImage, typename TCoordinate>
auto
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::EvaluateAtContinuousIndex(
  const ContinuousIndexType & index) const -> OutputType
{
  const State & state = this->GetState();
  OutputType    result{};
  NumericTraits<OutputType>::SetLength(result, state.components);
  for (unsigned int i = 0; i < state.components; ++i)
  {
    DefaultConvertPixelTraits<OutputType>::SetNthComponent(
      i, result, state.interpolator->Evaluate(*state.prepared[i], this->ToCorePoint(index)));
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
  for (const auto & row : ::dii::detail::Parameters())
  {
    if (std::count(row.methods.begin(), row.methods.end(), m_Settings.method) > 0)
    {
      os << indent << ::dii::detail::PropertyName(row.name) << ": " << ::dii::detail::ToText(row.Get(m_Settings))
         << '\n';
    }
  }
}
} // namespace itk

#endif
