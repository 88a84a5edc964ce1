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

#include "dii/base/memory.h"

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
  if (map >= m_Rules.scales.size())
  {
    itkExceptionMacro("there is no map " << map << ", or the filter has not been updated");
  }
  return m_Rules.scales[map];
}

template <typename TInputImage>
::dii::detail::MapInputs
ComposeSubdomainImageFilter<TInputImage>::ViewInputs(std::vector<detail::Pixels> & held)
{
  namespace core = ::dii::detail;
  core::MapInputs inputs{ {}, {}, m_Groups };
  const auto      add = [&](const TInputImage * given, const std::string & name, core::MapRole role) {
    if (!given)
    {
      core::Fail(name, " is not set");
    }
    auto * image = const_cast<TInputImage *>(given);
    image->SetRequestedRegionToLargestPossibleRegion();
    image->Update();
    inputs.images.push_back({ name,
                              role,
                              detail::ToCoreGrid(*image, image->GetBufferedRegion()),
                              held.emplace_back(*image).views,
                              detail::FieldsOf(image->GetMetaDataDictionary()),
                              TInputImage::ImageDimension });
  };
  for (unsigned int i = 0; i < this->GetNumberOfIndexedInputs(); ++i)
  {
    if (this->GetInput(i) || this->GetNumberOfIndexedInputs() > 1)
    {
      add(this->GetInput(i), core::Text("map ", i), core::MapRole::Probabilities);
      inputs.scales.push_back(m_Scales[i]);
    }
  }
  if (this->GetLabels())
  {
    add(this->GetLabels(), "the labels", core::MapRole::Labels);
  }
  if (this->GetGuide())
  {
    add(this->GetGuide(), "the guide", core::MapRole::Guide);
  }
  return inputs;
}

template <typename TInputImage>
void
ComposeSubdomainImageFilter<TInputImage>::GenerateOutputInformation()
{
  namespace core = ::dii::detail;
  m_Said = {};
  detail::CallCore(*this, [this] {
    core::Settings settings;
    settings.background = static_cast<core::Background>(m_Background);
    settings.guideLevels = m_GuideLevels;
    settings.trustInputs = m_TrustInputs;
    std::vector<detail::Pixels> held;
    detail::ItkReporter         reporter(*this, m_Said);
    const auto                  threads = detail::ToCoreThreads(this->GetMultiThreader(), this->GetNumberOfWorkUnits());
    const core::MapInputs       inputs = this->ViewInputs(held);
    CheckMapInputs(inputs, settings, reporter);
    const core::MapStack maps = core::BuildMaps(inputs, settings, threads, reporter, &m_Rules);
    m_BackgroundAdded = maps.HasBackground();
    m_Rules.background = m_BackgroundAdded ? core::Background::Add : core::Background::None;

    const TInputImage * first =
      this->GetLabels() ? this->GetLabels() : (this->GetGuide() ? this->GetGuide() : this->GetInput(0));
    auto                 region = first->GetBufferedRegion();
    const IndexValueType margin = (maps.GetGrid().size[0] - static_cast<core::Index>(region.GetSize(0))) / 2;
    region.PadByRadius(margin);
    EncapsulateMetaData(this->GetOutput()->GetMetaDataDictionary(), detail::MarginKey, margin);
    EncapsulateMetaData(this->GetOutput()->GetMetaDataDictionary(), detail::GuidedKey, this->GetGuide() != nullptr);
    this->GetOutput()->CopyInformation(first);
    this->GetOutput()->SetLargestPossibleRegion(region);
    this->GetOutput()->SetNumberOfComponentsPerPixel(maps.Count());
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
    std::vector<detail::Pixels> held;
    detail::ItkReporter         reporter(*this, m_Said);
    core::Settings              settings;
    settings.guideLevels = m_GuideLevels;
    settings.trustInputs = m_TrustInputs;
    const core::MapStack maps = core::GatherMaps(this->ViewInputs(held), m_Rules, settings, reporter);
    const auto           threads = detail::ToCoreThreads(this->GetMultiThreader(), this->GetNumberOfWorkUnits());
    float *              buffer = this->GetOutput()->GetBufferPointer();
    core::AdviseHugePages(buffer, this->GetOutput()->GetPixelContainer()->Size() * sizeof(float));
    const auto overlapping =
      maps.Interleave({ {}, maps.GetGrid().size }, maps.VaryingSpans(threads), false, buffer, threads);
    core::CheckOverlap(maps, overlapping, settings, reporter);
  });
}

template <typename TInputImage>
void
ComposeSubdomainImageFilter<TInputImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "Background: " << m_Background << '\n';
  os << indent << "BackgroundAdded: " << m_BackgroundAdded << '\n';
  for (const double scale : m_Rules.scales)
  {
    os << indent << "AssumedScale: " << scale << '\n';
  }
}
} // namespace itk

#endif
