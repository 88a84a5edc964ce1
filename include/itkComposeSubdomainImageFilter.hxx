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
#ifndef itkComposeSubdomainImageFilter_hxx
#define itkComposeSubdomainImageFilter_hxx

#include "itkComposeSubdomainImageFilter.h"

namespace itk
{
template <typename TInputImage>
ComposeSubdomainImageFilter<TInputImage>::ComposeSubdomainImageFilter()
{
  this->SetNumberOfRequiredInputs(0);
  this->RemoveRequiredInputName("Primary");
  this->AddOptionalInputName("Labels");
  this->AddOptionalInputName("Guide");
}

template <typename TInputImage>
void
ComposeSubdomainImageFilter<TInputImage>::SetScale(unsigned int map, double scale)
{
  if (m_Scales[map] != scale)
  {
    m_Scales[map] = scale;
    this->Modified();
  }
}

template <typename TInputImage>
double
ComposeSubdomainImageFilter<TInputImage>::GetAssumedScale(unsigned int map) const
{
  if (map >= m_Composition.scales.size())
  {
    itkExceptionMacro("there is no map " << map << ", or the filter has not been updated");
  }
  return m_Composition.scales[map];
}

template <typename TInputImage>
::dii::detail::Job
ComposeSubdomainImageFilter<TInputImage>::MakeJob()
{
  namespace core = ::dii::detail;
  core::Job        job;
  core::Settings & settings = job.request.settings;
  settings.background = static_cast<core::Background>(m_Background);
  settings.groups = m_Groups;
  settings.guideLevels = m_GuideLevels;
  settings.trustInputs = m_TrustInputs;
  const auto add = [&](const TInputImage * given, const std::string & name, const char * option) {
    if (!given)
    {
      core::Fail(name, " is not set");
    }
    auto * image = const_cast<TInputImage *>(given);
    image->SetRequestedRegionToLargestPossibleRegion();
    image->Update();
    job.images.push_back(detail::ToInputImage(option, name, *image));
    job.images.back().axes = TInputImage::ImageDimension;
  };
  for (unsigned int i = 0; i < this->GetNumberOfIndexedInputs(); ++i)
  {
    if (this->GetInput(i) || this->GetNumberOfIndexedInputs() > 1)
    {
      add(this->GetInput(i), core::Text("map ", i), "domain");
      settings.domainScales.push_back(m_Scales[i]);
    }
  }
  if (this->GetLabels())
  {
    add(this->GetLabels(), "the labels", "labels");
  }
  if (this->GetGuide())
  {
    add(this->GetGuide(), "the guide", "guide");
  }
  return job;
}

template <typename TInputImage>
void
ComposeSubdomainImageFilter<TInputImage>::GenerateOutputInformation()
{
  namespace core = ::dii::detail;
  m_Said = {};
  detail::CallCore(*this, [this] {
    detail::ItkReporter reporter(*this, m_Said);
    m_Composition = core::PlanComposition(
      this->MakeJob(), detail::ToCoreThreads(this->GetMultiThreader(), this->GetNumberOfWorkUnits()), reporter);

    const TInputImage * first =
      this->GetLabels() ? this->GetLabels() : (this->GetGuide() ? this->GetGuide() : this->GetInput(0));
    auto                 region = first->GetBufferedRegion();
    const IndexValueType margin = (m_Composition.size[0] - static_cast<core::Index>(region.GetSize(0))) / 2;
    region.PadByRadius(margin);
    EncapsulateMetaData(this->GetOutput()->GetMetaDataDictionary(), detail::MarginKey, margin);
    EncapsulateMetaData(this->GetOutput()->GetMetaDataDictionary(), detail::GuidedKey, this->GetGuide() != nullptr);
    this->GetOutput()->CopyInformation(first);
    this->GetOutput()->SetLargestPossibleRegion(region);
    this->GetOutput()->SetNumberOfComponentsPerPixel(m_Composition.subdomains);
  });
}

template <typename TInputImage>
void
ComposeSubdomainImageFilter<TInputImage>::GenerateInputRequestedRegion()
{
  ProcessObject::GenerateInputRequestedRegion(); // NOLINT(bugprone-parent-virtual-call): all of every input
}

template <typename TInputImage>
void
ComposeSubdomainImageFilter<TInputImage>::GenerateData()
{
  namespace core = ::dii::detail;
  this->AllocateOutputs();
  detail::CallCore(*this, [this] {
    detail::ItkReporter reporter(*this, m_Said);
    core::Compose(this->MakeJob(),
                  m_Composition,
                  this->GetOutput()->GetBufferPointer(),
                  detail::ToCoreThreads(this->GetMultiThreader(), this->GetNumberOfWorkUnits()),
                  reporter);
  });
}

template <typename TInputImage>
void
ComposeSubdomainImageFilter<TInputImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "Background: " << m_Background << '\n';
  os << indent << "BackgroundAdded: " << m_Composition.hasBackground << '\n';
  for (const double scale : m_Composition.scales)
  {
    os << indent << "AssumedScale: " << scale << '\n';
  }
}
} // namespace itk

#endif
