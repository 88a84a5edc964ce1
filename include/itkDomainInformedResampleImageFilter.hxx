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
#ifndef itkDomainInformedResampleImageFilter_hxx
#define itkDomainInformedResampleImageFilter_hxx

#include "itkDomainInformedResampleImageFilter.h"

namespace itk
{
namespace detail
{
/** `wanted` counts from the start of `region`. */
template <unsigned int VDimension>
void
RequestRegion(ImageBase<VDimension> & image, ImageRegion<VDimension> region, const core::Region & wanted)
{
  for (unsigned int i = 0; i < VDimension; ++i)
  {
    region.SetIndex(i, region.GetIndex(i) + wanted.start[i]);
    region.SetSize(i, static_cast<SizeValueType>(wanted.size[i]));
  }
  image.SetRequestedRegion(region);
}
} // namespace detail

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::
  DomainInformedResampleImageFilter()
{
  Self::AddOptionalInputName("SubdomainImage");
  Self::AddOptionalInputName("MaskImage");
  Self::SetInterpolator(DomainInformedInterpolateImageFunction<TInputImage, TInterpolatorPrecision>::New());
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
auto
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::
  GetGuidedInterpolator() const -> const GuidedInterpolatorType *
{
  return dynamic_cast<const GuidedInterpolatorType *>(this->GetInterpolator());
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
ModifiedTimeType
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::GetMTime()
  const
{
  return std::max(Superclass::GetMTime(), m_DomainTransform ? m_DomainTransform->GetMTime() : 0);
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
::dii::detail::Plan
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::MakePlan()
{
  const GuidedInterpolatorType & interpolator = *this->GetGuidedInterpolator();
  auto request = detail::MakeRequest(interpolator.GetSettings(), *this->GetInput(), *this->GetSubdomainImage());
  request.reference = detail::ToCoreGrid(*this->GetOutput(), this->GetOutput()->GetLargestPossibleRegion());
  request.transform = detail::ToCoreTransform(this->GetTransform());
  if (const auto * given = m_DomainTransform ? m_DomainTransform.GetPointer() : interpolator.GetDomainTransform())
  {
    request.domainTransform = detail::ToCoreTransform(given);
  }
  request.masking = m_Masking;
  detail::ItkReporter reporter(*this, m_Said);
  return { request, reporter };
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::
  VerifyPreconditions() const
{
  Superclass::VerifyPreconditions();
  if (this->GetGuidedInterpolator() && !this->GetSubdomainImage())
  {
    itkExceptionMacro("there are no maps; call the filter's SetSubdomainImage");
  }
  if (!this->GetGuidedInterpolator() && (this->GetMaskImage() || m_UseMissingValue))
  {
    itkExceptionMacro("a mask or a missing value needs one of this module's interpolators");
  }
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::
  GenerateOutputInformation()
{
  m_Cache.Clear();
  m_Said = {};
  m_Masking = { m_UseMissingValue ? std::optional(m_MissingValue) : std::nullopt, nullptr };
  Superclass::GenerateOutputInformation();
  TOutputImage * output = this->GetOutput();
  const bool     hasGrid =
    (this->GetUseReferenceImage() && this->GetReferenceImage()) || this->GetSize() != Superclass::SizeType::Filled(0);
  if (const SubdomainImageType * maps = this->GetSubdomainImage(); maps && !hasGrid)
  {
    output->CopyInformation(maps);
    output->SetLargestPossibleRegion(detail::MapsRegion<ImageDimension>(*maps));
  }
  output->SetNumberOfComponentsPerPixel(this->GetInput()->GetNumberOfComponentsPerPixel());
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::
  GenerateInputRequestedRegion()
{
  auto * input = const_cast<TInputImage *>(this->GetInput());
  auto * maps = const_cast<SubdomainImageType *>(this->GetSubdomainImage());
  if (maps)
  {
    maps->SetRequestedRegionToLargestPossibleRegion();
  }
  if (auto * mask = const_cast<MaskImageType *>(this->GetMaskImage()))
  {
    mask->SetRequestedRegionToLargestPossibleRegion();
  }
  if (!this->GetGuidedInterpolator())
  {
    Superclass::GenerateInputRequestedRegion();
    return;
  }

  input->SetRequestedRegionToLargestPossibleRegion();
  const TOutputImage & output = *this->GetOutput();
  detail::CallCore(*this, [&] {
    if (const auto plan = this->MakePlan(); plan.IsLocal() && !this->GetExtrapolator())
    {
      const auto samples = plan.SamplesFor(
        detail::ToCoreRegion(output.GetRequestedRegion(), output.GetLargestPossibleRegion().GetIndex()));
      detail::RequestRegion<ImageDimension>(*input, input->GetLargestPossibleRegion(), samples);
      detail::RequestRegion<ImageDimension>(*maps, detail::MapsRegion<ImageDimension>(*maps), plan.MapsFor(samples));
    }
  });
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::
  GenerateData()
{
  if (!this->GetGuidedInterpolator())
  {
    Superclass::GenerateData();
    return;
  }
  this->AllocateOutputs();
  if (this->GetOutput()->GetBufferedRegion().GetNumberOfPixels() > 0)
  {
    detail::CallCore(*this, [this] {
      if (const MaskImageType * mask = this->GetMaskImage(); mask && !m_Masking.outside)
      {
        detail::ItkReporter reporter(*this, m_Said);
        m_Masking.outside =
          OutsideMask(detail::Pixels(*mask).views,
                      detail::ToCoreGrid(*mask, mask->GetBufferedRegion()),
                      detail::ToCoreGrid(*this->GetInput(), this->GetInput()->GetLargestPossibleRegion()),
                      reporter);
      }
      const auto plan = this->MakePlan();
      this->Resample(plan);
      this->Extrapolate(plan, m_Report.m_Findings.alignment);
    });
  }
  // What was prepared is kept only for the next piece of a streamed output.
  if (this->GetOutput()->GetBufferedRegion().IsInside(this->GetOutput()->GetLargestPossibleRegion().GetUpperIndex()))
  {
    m_Cache.Clear();
  }
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::Resample(
  const ::dii::detail::Plan & plan)
{
  namespace core = ::dii::detail;
  using PixelTraits = typename Superclass::PixelConvertType;

  const detail::Pixels pixels(*this->GetInput());
  const auto &         inputs = pixels.views;
  const auto           outputs = detail::Pixels(*this->GetOutput()).views;
  const auto &         fill = this->GetDefaultPixelValue();
  const std::size_t    fills = PixelTraits::GetNumberOfComponents(fill);
  if (outputs.size() != inputs.size() || (fills != 0 && fills != inputs.size()))
  {
    core::Fail("the input has ",
               inputs.size(),
               " components, but the output has ",
               outputs.size(),
               " and the default pixel value ",
               fills);
  }
  std::vector<core::Transfer> transfers;
  for (unsigned int i = 0; i < inputs.size(); ++i)
  {
    transfers.push_back(
      { inputs[i], outputs[i], fills == 0 ? 0.0 : static_cast<double>(PixelTraits::GetNthComponent(i, fill)) });
  }
  core::AdviseHugePages(outputs[0].data, outputs[0].stride[2] * outputs[0].size[2]);

  const auto          threads = detail::ToCoreThreads(this->GetMultiThreader(), this->GetNumberOfWorkUnits());
  const auto          mode = m_UseFastPath ? core::Resampler::Mode::Fast : core::Resampler::Mode::Plain;
  const auto &        output = *this->GetOutput();
  detail::ItkReporter reporter(*this, m_Said, this);
  core::Resampler &   resampler =
    *m_Cache.template Get<ImageDimension>(plan, *this->GetInput(), *this->GetSubdomainImage(), mode, threads);
  resampler.Run(transfers,
                threads,
                reporter,
                { detail::ToCoreRegion(output.GetBufferedRegion(), output.GetLargestPossibleRegion().GetIndex()) });
  m_Report.Take(resampler, reporter.said);
  this->UpdateProgress(1);
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::Extrapolate(
  ::dii::detail::Plan           plan,
  const ::dii::detail::Affine & alignment)
{
  namespace core = ::dii::detail;
  auto * extrapolator = this->GetModifiableExtrapolator();
  if (!extrapolator)
  {
    return;
  }
  plan.Align(alignment);
  extrapolator->SetInputImage(this->GetInput());
  const core::Transform toInput = plan.ToSamples(0);
  const core::Region    input = detail::ToCoreRegion(this->GetInput()->GetLargestPossibleRegion());
  const core::Region    output = detail::ToCoreRegion(this->GetOutput()->GetBufferedRegion(),
                                                   this->GetOutput()->GetLargestPossibleRegion().GetIndex());
  const auto            views = detail::Pixels(*this->GetOutput()).views;
  detail::ToCoreThreads(this->GetMultiThreader(),
                        this->GetNumberOfWorkUnits())(output.size[1] * output.size[2], [&](core::Index row) {
    for (core::Voxel at{ 0, row % output.size[1], row / output.size[1] }; at[0] < output.size[0]; ++at[0])
    {
      const core::Point x = toInput(core::Translation(core::ToPoint(output.start))(core::ToPoint(at)));
      if (core::IsInside(x, input.size))
      {
        continue;
      }
      typename Superclass::ContinuousInputIndexType index;
      for (unsigned int i = 0; i < ImageDimension; ++i)
      {
        index[i] = x[i] + static_cast<double>(input.start[i]);
      }
      const auto pixel = extrapolator->EvaluateAtContinuousIndex(index);
      for (unsigned int i = 0; i < views.size(); ++i)
      {
        const double value = Superclass::InterpolatorConvertType::GetNthComponent(i, pixel);
        views[i].Write(at, 1, &value);
      }
    }
  });
  extrapolator->SetInputImage(nullptr);
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::PrintSelf(
  std::ostream & os,
  Indent         indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "DomainTransform: " << m_DomainTransform.GetPointer() << '\n';
  os << indent << "MissingValue: " << m_MissingValue << (m_UseMissingValue ? "\n" : " (not used)\n");
  os << indent << "UseFastPath: " << (m_UseFastPath ? "On" : "Off") << '\n';
}
} // namespace itk

#endif
