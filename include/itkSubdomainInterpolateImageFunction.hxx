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
  this->UpdateMaps();
  m_Stale = true;
  m_Pixels.reset();
  if (image && detail::HasPixels(*image))
  {
    m_Pixels.emplace(*image, !m_ReadsImage);
  }
}

template <typename TInputImage, typename TCoordinate>
void
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::SetSubdomainImage(const SubdomainImageType * maps)
{
  if (m_SubdomainImage != maps)
  {
    m_SubdomainImage = maps;
    m_State.mapsTime = 0;
    this->Modified();
    this->UpdateMaps();
  }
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
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::UpdateMaps()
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
template <typename TFunction>
void
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::WithHost(const TFunction & function) const
{
  // Threads of its own: the caller may be a worker of ITK's pool, whose other workers are waiting for it.
  const auto          threader = PlatformMultiThreader::New();
  detail::ItkReporter reporter(*this, m_State.said);
  function(detail::ToCoreThreads(threader, threader->GetMaximumNumberOfThreads()), reporter);
}

template <typename TInputImage, typename TCoordinate>
void
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::Prepare() const
{
  namespace core = ::dii::detail;
  const std::lock_guard<std::mutex> lock(m_Mutex);
  if (!m_Stale) // another thread has just done it
  {
    return;
  }
  try
  {
    if (!this->GetInputImage() || !m_SubdomainImage)
    {
      core::Fail(this->GetInputImage() ? "there are no maps; call SetSubdomainImage"
                                       : "there is no input image; call SetInputImage");
    }
    m_State.report.reset();
    m_State.prepared.clear();
    m_State.said = {};
    if (!m_Pixels)
    {
      core::Fail(detail::NoPixels);
    }
    core::Job & job = m_State.job = {};
    detail::DescribeImage(*this->GetInputImage(), job);
    detail::DescribeMaps(*m_SubdomainImage, job);
    job.request.settings = m_Settings;
    job.request.points = std::make_shared<std::vector<core::Point>>();
    job.request.domainTransform = detail::ToCoreTransform(m_DomainTransform.GetPointer());
    job.series = core::SeriesOf(m_Pixels->views);
    job.plain = true;
    // A program may give one interpolator every volume of a series in turn, and those share the domain.
    const ModifiedTimeType mapsTime = std::max(m_SubdomainImage->GetMTime(), m_SubdomainImage->GetUpdateMTime());
    const core::Anatomy *  anatomy = mapsTime == m_State.mapsTime ? &m_State.resampler->GetAnatomy() : nullptr;
    this->WithHost([&](const core::ParallelFor & threads, core::Reporter & reporter) {
      m_State.resampler = std::make_unique<core::Resampler>(job, false, threads, reporter, anatomy);
      m_State.mapsTime = mapsTime;
      if (m_ReadsImage)
      {
        m_State.dili = &m_State.resampler->GetDili(threads);
      }
      else
      {
        m_State.prepared = m_State.resampler->Prepare(job, threads, reporter);
      }
      m_State.report.emplace().m_Outcome = m_State.resampler->Write(job, m_State.prepared, threads, reporter);
    });
    const core::Grid & grid = job.request.image;
    m_State.realign = m_Settings.align
                        ? std::optional(grid.ToIndex() * m_State.report->m_Outcome.alignment * grid.toWorld)
                        : std::nullopt;
    m_State.failure.clear();
  }
  catch (const core::Error & error)
  {
    m_State.failure = error.what();
  }
  m_Stale = false;
}

template <typename TInputImage, typename TCoordinate>
auto
SubdomainInterpolateImageFunction<TInputImage, TCoordinate>::ComputeOnSamples(const char * output) const ->
  typename SubdomainImageType::Pointer
{
  namespace core = ::dii::detail;
  core::Job    job = this->GetState().job;
  const auto & region = this->GetInputImage()->GetBufferedRegion();
  if (detail::ToCoreRegion(region).size != job.samples->size)
  {
    itkExceptionMacro("the input's buffered region has changed; call SetInputImage again");
  }
  auto image = SubdomainImageType::New();
  job.inMemory = { output };
  job.openImage = [&](const core::ImageOutput & wanted) {
    image->CopyInformation(this->GetInputImage());
    image->SetRegions(region);
    image->SetNumberOfComponentsPerPixel(wanted.volumes);
    image->Allocate();
    return core::SinkInto(detail::Pixels(*image).views);
  };
  const std::lock_guard<std::mutex> lock(m_Mutex);
  detail::CallCore(*this, [&] {
    this->WithHost([&](const core::ParallelFor & threads, core::Reporter & reporter) {
      m_State.resampler->Write(job, m_State.prepared, threads, reporter);
    });
  });
  return image;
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
  NumericTraits<OutputType>::SetLength(result, state.prepared.size());
  for (unsigned int i = 0; i < state.prepared.size(); ++i)
  {
    DefaultConvertPixelTraits<OutputType>::SetNthComponent(
      i, result, ValueAt(*state.prepared[i], this->ToCorePoint(index)));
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
