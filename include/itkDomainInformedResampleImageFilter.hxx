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
template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::
  DomainInformedResampleImageFilter()
{
  Self::AddOptionalInputName("SubdomainImage");
  Self::AddOptionalInputName("Labels");
  Self::AddOptionalInputName("Guide");
  Self::AddOptionalInputName("CovariateImage");
  Self::AddOptionalInputName("VarianceImage");
  Self::AddOptionalInputName("MaskImage");
  Self::AddOptionalInputName("RegionImage");
  Self::SetInterpolator(m_DefaultInterpolator);
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
auto
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::
  GetGuidedInterpolator() const -> const GuidedInterpolatorType *
{
  return dynamic_cast<const GuidedInterpolatorType *>(this->GetInterpolator());
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
auto
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::
  GetFineImage() const -> const ImageBase<ImageDimension> *
{
  const std::array<const ImageBase<ImageDimension> *, 4> choices{
    this->GetSubdomainImage(), this->GetMap(0), this->GetLabels(), this->GetGuide()
  };
  const auto given = std::find_if(choices.begin(), choices.end(), [](const auto * image) { return image != nullptr; });
  return given != choices.end() ? *given : this->GetCovariateImage();
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
auto
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::GetMaps()
  const -> std::vector<const ImageBase<ImageDimension> *>
{
  const auto names = this->GetInputNames();
  const auto count = std::count_if(names.begin(), names.end(), [this](const std::string & name) {
    return name.rfind("Map", 0) == 0 && this->ProcessObject::GetInput(name) != nullptr;
  });
  std::vector<const ImageBase<ImageDimension> *> maps(count);
  for (unsigned int i = 0; i < maps.size(); ++i)
  {
    maps[i] = this->GetMap(i);
    if (!maps[i])
    {
      itkExceptionMacro("map " << i << " is not set");
    }
  }
  return maps;
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::
  SetGenerateUncertainty(bool wanted)
{
  if (wanted && !this->GetGenerateUncertainty())
  {
    this->ProcessObject::SetOutput(UncertaintyName, this->MakeOutput(UncertaintyName));
  }
  else if (!wanted && this->GetGenerateUncertainty())
  {
    this->RemoveOutput(UncertaintyName);
  }
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
DataObject::Pointer
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::MakeOutput(
  const ProcessObject::DataObjectIdentifierType & name)
{
  return name == UncertaintyName ? DataObject::Pointer(UncertaintyImageType::New()) : Superclass::MakeOutput(name);
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
ModifiedTimeType
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::GetMTime()
  const
{
  return std::max(Superclass::GetMTime(), m_DomainTransform ? m_DomainTransform->GetMTime() : 0);
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
::dii::detail::Job
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::DescribeJob()
  const
{
  ::dii::detail::Job             job;
  const GuidedInterpolatorType & interpolator = *this->GetGuidedInterpolator();
  const TOutputImage &           output = *this->GetOutput();
  ::dii::detail::Request &       request = job.request;
  request.settings = interpolator.GetSettings();
  if (&interpolator == m_DefaultInterpolator.GetPointer())
  {
    request.settings.method = ::dii::detail::AutoMethod;
  }
  request.settings.missingNone = request.settings.missingNone || m_MissingNone;
  request.settings.trustInputs = request.settings.trustInputs || m_TrustInputs;
  request.settings.missing = m_UseMissingValue ? std::optional(m_MissingValue) : std::nullopt;
  request.settings.extrapolate = m_Extrapolate;
  request.settings.minimum = m_Minimum;
  request.settings.maximum = m_Maximum;
  request.settings.conserve = m_Conserve;
  request.settings.groups = m_Groups;
  request.settings.outputSampling = static_cast<::dii::detail::OutputSampling>(m_OutputSampling);
  request.reference = detail::ToCoreGrid(output, output.GetLargestPossibleRegion());
  request.transform = detail::ToCoreTransform(this->GetTransform());
  if (const auto * given = m_DomainTransform ? m_DomainTransform.GetPointer() : interpolator.GetDomainTransform())
  {
    request.domainTransform = detail::ToCoreTransform(given);
  }

  detail::DescribeImage(*this->GetInput(), job);
  request.maps = detail::ToCoreGrid(*this->GetFineImage(), detail::MapsRegion(*this->GetFineImage()));
  if (const SubdomainImageType * maps = this->GetSubdomainImage())
  {
    detail::DescribeMaps(*maps, job);
  }
  unsigned int number = 0;
  for (const auto * map : this->GetMaps())
  {
    job.images.push_back(detail::ToScalarInput("domain", ::dii::detail::Text("map ", number++), *map));
  }
  if (const auto * labels = this->GetLabels())
  {
    job.images.push_back(detail::ToScalarInput("labels", "the labels", *labels));
  }
  if (const auto * guide = this->GetGuide())
  {
    job.images.push_back(detail::ToScalarInput("guide", "the guide", *guide));
  }
  if (const CovariateImageType * covariate = this->GetCovariateImage())
  {
    job.images.push_back(detail::ToInputImage(::dii::detail::CovariateInput, "the covariate", *covariate));
  }
  if (const VarianceImageType * variance = this->GetVarianceImage())
  {
    const auto * series = dynamic_cast<const VectorImage<float, ImageDimension> *>(variance);
    job.images.push_back(series ? detail::ToInputImage(::dii::detail::VarianceInput, "the variance", *series)
                                : detail::ToScalarInput(::dii::detail::VarianceInput, "the variance", *variance));
  }
  if (const MaskImageType * mask = this->GetMaskImage())
  {
    job.images.push_back(detail::ToInputImage("mask", "the mask", *mask));
  }
  if (const RegionImageType * regions = this->GetRegionImage())
  {
    job.images.push_back(detail::ToInputImage(::dii::detail::RegionsInput, "the regions", *regions));
  }
  job.output = detail::ToCoreRegion(output.GetRequestedRegion(), output.GetLargestPossibleRegion().GetIndex());
  job.plain = !m_UseFastPath;
  return job;
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::
  VerifyPreconditions() const
{
  Superclass::VerifyPreconditions();
  if (this->GetGuidedInterpolator() && this->GetMaps().empty() && !this->GetFineImage())
  {
    itkExceptionMacro("there are no maps; call the filter's SetMap, SetLabels, SetGuide or SetSubdomainImage");
  }
  for (const auto & [isUsed, subject] :
       { std::pair(this->GetMaskImage() != nullptr, "a mask"),
         std::pair(this->GetRegionImage() != nullptr, "an atlas"),
         std::pair(this->GetCovariateImage() != nullptr, "a covariate"),
         std::pair(this->GetVarianceImage() != nullptr, "a variance"),
         std::pair(m_UseMissingValue, "a missing value"),
         std::pair(m_Extrapolate != 0, "a reach into gaps"),
         std::pair(this->GetMinimum() > -HUGE_VAL || this->GetMaximum() < HUGE_VAL, "a bound"),
         std::pair(m_Conserve, "conserving"),
         std::pair(this->GetGenerateUncertainty(), "an uncertainty") })
  {
    if (isUsed && !this->GetGuidedInterpolator())
    {
      itkExceptionMacro(<< subject << " needs one of this module's interpolators");
    }
  }
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::CoverMaps()
{
  TOutputImage & output = *this->GetOutput();
  if (output.GetOrigin() != typename TOutputImage::PointType{} || !output.GetDirection().GetVnlMatrix().is_identity())
  {
    ::dii::detail::Fail("SetOutputOrigin and SetOutputDirection need SetSize");
  }
  output.CopyInformation(this->GetFineImage());
  auto region = detail::MapsRegion(*this->GetFineImage());
  if (m_HasOutputSpacing)
  {
    const auto & wanted = this->GetOutputSpacing();
    const auto   grid =
      ::dii::detail::WithSpacing(detail::ToCoreGrid(output, region), { wanted.cbegin(), wanted.cend() });
    auto origin = output.GetOrigin();
    auto spacing = wanted;
    for (unsigned int i = 0; i < ImageDimension; ++i)
    {
      region.SetIndex(i, 0);
      region.SetSize(i, static_cast<SizeValueType>(grid.size[i]));
      origin[i] = grid.toWorld.offset[i];
      spacing[i] = grid.size[i] > 1 ? wanted[i] : grid.Spacing()[i];
    }
    output.SetOrigin(origin);
    output.SetSpacing(spacing);
  }
  output.SetLargestPossibleRegion(region);
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::
  GenerateOutputInformation()
{
  m_Pieces = {};
  m_Said = {};
  Superclass::GenerateOutputInformation();
  TOutputImage * output = this->GetOutput();
  const bool     hasGrid =
    (this->GetUseReferenceImage() && this->GetReferenceImage()) || this->GetSize() != Superclass::SizeType::Filled(0);
  if (this->GetFineImage() && !hasGrid)
  {
    detail::CallCore(*this, [this] { this->CoverMaps(); });
  }
  output->SetNumberOfComponentsPerPixel(this->GetInput()->GetNumberOfComponentsPerPixel());
  if (UncertaintyImageType * uncertainty = this->GetUncertaintyOutput())
  {
    uncertainty->CopyInformation(output);
    uncertainty->SetNumberOfComponentsPerPixel(this->GetInput()->GetNumberOfComponentsPerPixel());
  }
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::
  GenerateInputRequestedRegion()
{
  // A map's scale and the image's mask depend on every voxel.
  auto whole = this->GetMaps();
  whole.insert(whole.end(),
               { this->GetInput(),
                 this->GetSubdomainImage(),
                 this->GetLabels(),
                 this->GetGuide(),
                 this->GetCovariateImage(),
                 this->GetVarianceImage(),
                 this->GetMaskImage(),
                 this->GetRegionImage() });
  for (const auto * image : whole)
  {
    if (image)
    {
      const_cast<ImageBase<ImageDimension> *>(image)->SetRequestedRegionToLargestPossibleRegion();
    }
  }
  if (!this->GetGuidedInterpolator())
  {
    Superclass::GenerateInputRequestedRegion();
  }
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
      this->Resample();
      this->RunExtrapolator();
    });
  }
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::Resample()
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
  core::Job job = this->DescribeJob();
  job.series = core::SeriesOf(inputs);
  job.inMemory = { core::MainOutput };
  if (this->GetGenerateUncertainty())
  {
    job.inMemory.insert(core::UncertaintyOutput);
  }
  job.openImage = [&](const core::ImageOutput & wanted) {
    return core::SinkInto(wanted.name == core::MainOutput ? outputs
                                                          : detail::Pixels(*this->GetUncertaintyOutput()).views);
  };
  job.type = outputs.front().type;
  for (unsigned int i = 0; i < fills; ++i)
  {
    job.fills.push_back(static_cast<double>(PixelTraits::GetNthComponent(i, fill)));
  }
  detail::ItkReporter reporter(*this, m_Said, this);
  m_Report.m_Outcome =
    m_Pieces.Make(job, detail::ToCoreThreads(this->GetMultiThreader(), this->GetNumberOfWorkUnits()), reporter);
  this->UpdateProgress(1);
}

template <typename TInputImage, typename TOutputImage, typename TInterpolatorPrecision, typename TTransformPrecision>
void
DomainInformedResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecision, TTransformPrecision>::
  RunExtrapolator()
{
  namespace core = ::dii::detail;
  auto * extrapolator = this->GetModifiableExtrapolator();
  if (!extrapolator)
  {
    return;
  }
  extrapolator->SetInputImage(this->GetInput());
  const core::Transform & toInput = m_Report.m_Outcome.toSamples;
  const core::Box         input = detail::ToCoreRegion(this->GetInput()->GetLargestPossibleRegion());
  const core::Box         output = detail::ToCoreRegion(this->GetOutput()->GetRequestedRegion(),
                                                this->GetOutput()->GetLargestPossibleRegion().GetIndex());
  const auto              views = detail::Pixels(*this->GetOutput()).views;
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
  for (const std::string & group : m_Groups)
  {
    os << indent << "Group: " << group << '\n';
  }
  os << indent << "MissingNone: " << (m_MissingNone ? "On" : "Off") << '\n';
  os << indent << "TrustInputs: " << (m_TrustInputs ? "On" : "Off") << '\n';
  os << indent << "Extrapolate: " << m_Extrapolate << '\n';
  os << indent << "Minimum: " << this->GetMinimum() << '\n';
  os << indent << "Maximum: " << this->GetMaximum() << '\n';
  os << indent << "Conserve: " << (m_Conserve ? "On" : "Off") << '\n';
  os << indent << "OutputSampling: " << m_OutputSampling << '\n';
  os << indent << "GenerateUncertainty: " << (this->GetGenerateUncertainty() ? "On" : "Off") << '\n';
  os << indent << "UseFastPath: " << (m_UseFastPath ? "On" : "Off") << '\n';
}
} // namespace itk

#endif
