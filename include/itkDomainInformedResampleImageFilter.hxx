#ifndef itkDomainInformedResampleImageFilter_hxx
#define itkDomainInformedResampleImageFilter_hxx

#include "itkDomainInformedResampleImageFilter.h"

#include "dii/resampler.h"

namespace itk
{
namespace detail
{
/** Requests the voxels of `image` that linear interpolation reads within `box`. Beyond the image those
 * are on its edge, so the request is never empty. Returns their box. */
template <typename TImage>
core::Bounds
RequestBox(TImage & image, const core::Bounds & box)
{
  auto         region = image.GetLargestPossibleRegion();
  core::Bounds requested{};
  for (unsigned int i = 0; i < TImage::ImageDimension; ++i)
  {
    const auto   first = static_cast<double>(region.GetIndex(i));
    const double last = first + std::max(static_cast<double>(region.GetSize(i)) - 1, 0.0);
    requested.low[i] = std::fmin(std::fmax(std::floor(box.low[i]), first), last);
    requested.high[i] = std::fmax(std::fmin(std::ceil(box.high[i]), last), first);
    region.SetIndex(i, static_cast<IndexValueType>(requested.low[i]));
    region.SetSize(i,
                   std::min(region.GetSize(i), static_cast<SizeValueType>(requested.high[i] - requested.low[i]) + 1));
  }
  image.SetRequestedRegion(region);
  return requested;
}
} // namespace detail

template <typename TInputImage,
          typename TOutputImage,
          typename TInterpolatorPrecisionType,
          typename TTransformPrecisionType>
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecisionType, TTransformPrecisionType>::
  DomainInformedResampleImageFilter()
{
  Self::AddOptionalInputName("SubdomainImage");
  Self::SetInterpolator(DomainInformedInterpolateImageFunction<TInputImage, TInterpolatorPrecisionType>::New());
}

template <typename TInputImage,
          typename TOutputImage,
          typename TInterpolatorPrecisionType,
          typename TTransformPrecisionType>
auto
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecisionType, TTransformPrecisionType>::
  GetGuidedInterpolator() const -> const GuidedInterpolatorType *
{
  return dynamic_cast<const GuidedInterpolatorType *>(this->GetInterpolator());
}

template <typename TInputImage,
          typename TOutputImage,
          typename TInterpolatorPrecisionType,
          typename TTransformPrecisionType>
ModifiedTimeType
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecisionType, TTransformPrecisionType>::
  GetMTime() const
{
  return std::max(Superclass::GetMTime(), m_DomainTransform ? m_DomainTransform->GetMTime() : 0);
}

template <typename TInputImage,
          typename TOutputImage,
          typename TInterpolatorPrecisionType,
          typename TTransformPrecisionType>
::dii::detail::Transform
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecisionType, TTransformPrecisionType>::
  GetDomainMapping() const
{
  const DomainTransformType * given =
    m_DomainTransform ? m_DomainTransform.GetPointer() : this->GetGuidedInterpolator()->GetDomainTransform();
  return given
           ? detail::ToCoreTransform(given)
           : ::dii::detail::DefaultDomainTransform(detail::ToCoreTransform(this->GetTransform()), "SetDomainTransform");
}

template <typename TInputImage,
          typename TOutputImage,
          typename TInterpolatorPrecisionType,
          typename TTransformPrecisionType>
::dii::detail::Transform
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecisionType, TTransformPrecisionType>::
  GetOutputMapping() const
{
  const TInputImage & input = *this->GetInput();
  return ::dii::detail::Transform(detail::IndexToPhysical(*this->GetOutput()))
    .Then(detail::ToCoreTransform(this->GetTransform()))
    .Then(detail::ToCoreGrid(input, input.GetBufferedRegion()).ToIndex());
}

template <typename TInputImage,
          typename TOutputImage,
          typename TInterpolatorPrecisionType,
          typename TTransformPrecisionType>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecisionType, TTransformPrecisionType>::
  VerifyPreconditions() const
{
  Superclass::VerifyPreconditions();
  if (this->GetGuidedInterpolator() && !this->GetSubdomainImage())
  {
    itkExceptionMacro("there are no maps; call the filter's SetSubdomainImage");
  }
}

template <typename TInputImage,
          typename TOutputImage,
          typename TInterpolatorPrecisionType,
          typename TTransformPrecisionType>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecisionType, TTransformPrecisionType>::
  GenerateOutputInformation()
{
  Superclass::GenerateOutputInformation();
  TOutputImage * output = this->GetOutput();
  const bool     hasGrid =
    (this->GetUseReferenceImage() && this->GetReferenceImage()) || this->GetSize() != Superclass::SizeType::Filled(0);
  if (const SubdomainImageType * maps = this->GetSubdomainImage(); maps && !hasGrid)
  {
    output->CopyInformation(maps);
  }
  output->SetNumberOfComponentsPerPixel(this->GetInput()->GetNumberOfComponentsPerPixel());
}

template <typename TInputImage,
          typename TOutputImage,
          typename TInterpolatorPrecisionType,
          typename TTransformPrecisionType>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecisionType, TTransformPrecisionType>::
  GenerateInputRequestedRegion()
{
  namespace core = ::dii::detail;
  auto * input = const_cast<TInputImage *>(this->GetInput());
  auto * maps = const_cast<SubdomainImageType *>(this->GetSubdomainImage());
  if (maps)
  {
    maps->SetRequestedRegionToLargestPossibleRegion();
  }
  if (!this->GetGuidedInterpolator())
  {
    Superclass::GenerateInputRequestedRegion();
    return;
  }

  // Unmixing reads all of both inputs, and so may a warp or an extrapolator.
  input->SetRequestedRegionToLargestPossibleRegion();
  detail::CallCore(*this, [&] {
    const core::Transform transform = detail::ToCoreTransform(this->GetTransform());
    const core::Transform domainTransform = this->GetDomainMapping();
    if (this->GetGuidedInterpolator()->GetSettings().IsSpline() || !transform.AsAffine() || this->GetExtrapolator())
    {
      return;
    }

    const core::Grid   inputGrid{ {}, detail::IndexToPhysical(*input) };
    const core::Grid   piece = detail::ToCoreGrid(*this->GetOutput(), this->GetOutput()->GetRequestedRegion());
    const core::Bounds whole{ {}, core::ToPoint({ piece.size[0] - 1, piece.size[1] - 1, piece.size[2] - 1 }) };
    const core::Bounds samples =
      detail::RequestBox(*input, core::MapBounds(inputGrid.ToIndex() * *transform.AsAffine() * piece.toWorld, whole));
    if (const core::Affine * affine = domainTransform.AsAffine())
    {
      const core::Grid mapsGrid{ {}, detail::IndexToPhysical(*maps) };
      detail::RequestBox(*maps, core::MapBounds(mapsGrid.ToIndex() * *affine * inputGrid.toWorld, samples));
    }
  });
}

template <typename TInputImage,
          typename TOutputImage,
          typename TInterpolatorPrecisionType,
          typename TTransformPrecisionType>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecisionType, TTransformPrecisionType>::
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
    detail::CallCore(*this, [this] { this->Resample(); });
    this->Extrapolate();
  }
  // The model is kept only for the next piece of a streamed output.
  if (this->GetOutput()->GetBufferedRegion().IsInside(this->GetOutput()->GetLargestPossibleRegion().GetUpperIndex()))
  {
    m_Cache.Clear();
  }
}

template <typename TInputImage,
          typename TOutputImage,
          typename TInterpolatorPrecisionType,
          typename TTransformPrecisionType>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecisionType, TTransformPrecisionType>::
  Resample()
{
  namespace core = ::dii::detail;
  using PixelTraits = typename Superclass::PixelConvertType;

  const auto        inputs = detail::ToCoreViews(*this->GetInput());
  const auto        outputs = detail::ToCoreViews(*this->GetOutput());
  const auto &      fill = this->GetDefaultPixelValue();
  const std::size_t fills = PixelTraits::GetNumberOfComponents(fill);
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

  const auto      threads = detail::ToCoreThreads(this->GetMultiThreader(), this->GetNumberOfWorkUnits());
  const auto      settingsTime = std::max(this->GetMTime(), this->GetTransformInput()->GetMTime());
  const auto &    model = m_Cache.Get(*this->GetInput(),
                                   *this->GetSubdomainImage(),
                                   this->GetDomainMapping(),
                                   this->GetGuidedInterpolator()->GetSettings(),
                                   settingsTime,
                                   threads);
  const auto      mode = m_UseFastPath ? core::Resampler::Mode::Fast : core::Resampler::Mode::Plain;
  core::Resampler resampler(
    model, this->GetOutputMapping(), detail::ToCoreRegion(this->GetOutput()->GetBufferedRegion()), mode, threads);
  resampler.Run(transfers, threads, [this](double share) {
    // Short of 1, because a sum that rounds past it wraps round to 0 in ITK 5.2.
    this->IncrementProgress(0.999f * static_cast<float>(share));
    if (this->GetAbortGenerateData())
    {
      throw ProcessAborted(__FILE__, __LINE__);
    }
  });
  this->UpdateProgress(1);
}

template <typename TInputImage,
          typename TOutputImage,
          typename TInterpolatorPrecisionType,
          typename TTransformPrecisionType>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecisionType, TTransformPrecisionType>::
  Extrapolate()
{
  namespace core = ::dii::detail;
  auto * extrapolator = this->GetModifiableExtrapolator();
  if (!extrapolator)
  {
    return;
  }
  extrapolator->SetInputImage(this->GetInput());
  const core::Transform toInput = this->GetOutputMapping();
  const core::Region    input = detail::ToCoreRegion(this->GetInput()->GetBufferedRegion());
  const core::Region    output = detail::ToCoreRegion(this->GetOutput()->GetBufferedRegion());
  const auto            views = detail::ToCoreViews(*this->GetOutput());
  detail::ToCoreThreads(this->GetMultiThreader(),
                        this->GetNumberOfWorkUnits())(output.size[1] * output.size[2], [&](core::Index row) {
    for (core::Size at{ 0, row % output.size[1], row / output.size[1] }; at[0] < output.size[0]; ++at[0])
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

template <typename TInputImage,
          typename TOutputImage,
          typename TInterpolatorPrecisionType,
          typename TTransformPrecisionType>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecisionType, TTransformPrecisionType>::
  PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "DomainTransform: " << m_DomainTransform.GetPointer() << '\n';
  os << indent << "UseFastPath: " << (m_UseFastPath ? "On" : "Off") << '\n';
}
} // namespace itk

#endif
