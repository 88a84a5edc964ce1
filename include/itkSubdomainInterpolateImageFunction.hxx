#ifndef itkSubdomainInterpolateImageFunction_hxx
#define itkSubdomainInterpolateImageFunction_hxx

#include "itkSubdomainInterpolateImageFunction.h"

#include "itkPlatformMultiThreader.h"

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
  detail::Pixels         pixels(image, !m_ReadsImage);
  detail::ItkReporter    reporter(*this, m_State.warned);
  // Threads of its own: the caller may be a worker of ITK's pool, whose other workers are waiting for it.
  const auto threader = PlatformMultiThreader::New();
  const auto threads = detail::ToCoreThreads(threader, threader->GetMaximumNumberOfThreads());

  core::Request request = detail::MakeRequest<ImageDimension>(m_Settings, image, *m_SubdomainImage);
  request.points = std::make_shared<std::vector<core::Point>>();
  request.domainTransform = detail::ToCoreTransform(m_DomainTransform.GetPointer());
  if (!request.domainTransform->AsAffine())
  {
    m_State.cache.Forget();
  }
  const auto resampler = m_State.cache.template Get<ImageDimension>(
    core::Plan(request, reporter), image, *m_SubdomainImage, core::Resampler::Mode::Plain, threads);

  // ResampleImageFilter sets the same pixels twice, and programs refill one buffer without calling Modified.
  // So the pixels themselves tell whether there is work to do.
  if (resampler == m_State.resampler && pixels.views.size() == m_State.components &&
      (m_ReadsImage || pixels.copy == m_State.pixels.copy))
  {
    return;
  }
  m_State.resampler.reset();
  m_State.prepared.clear();
  m_State.components = static_cast<unsigned int>(pixels.views.size());
  m_State.interpolator = resampler->InterpolatorFor(0, threads);
  m_State.pixels = m_ReadsImage ? detail::Pixels() : std::move(pixels);
  for (const core::View & component : m_State.pixels.views)
  {
    m_State.prepared.push_back(m_State.interpolator->Prepare(component, threads));
  }
  m_State.resampler = resampler;
}

template <typename TInputImage, typename TCoordinate>
auto
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::MakeSubdomainValues() const ->
  typename SubdomainImageType::Pointer
{
  const State & state = this->GetState();
  const int     subdomains = state.resampler->Subdomains();
  auto          values = SubdomainImageType::New();
  values->CopyInformation(this->GetInputImage());
  values->SetRegions(this->GetInputImage()->GetBufferedRegion());
  values->SetNumberOfComponentsPerPixel(subdomains * state.components);
  values->Allocate();

  const detail::Pixels outputs(*values);
  if (outputs.views.front().size != state.pixels.views.front().size)
  {
    itkExceptionMacro("the input's buffered region has changed; call SetInputImage again");
  }
  auto next = outputs.views.begin();
  for (const auto & component : state.pixels.views)
  {
    state.interpolator->SubdomainValues(component, { next, next + subdomains }, ::dii::detail::RunSerially);
    next += subdomains;
  }
  return values;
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
