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
#ifndef itkDomainInformedLabelStatisticsImageFilter_hxx
#define itkDomainInformedLabelStatisticsImageFilter_hxx

#include "itkDomainInformedLabelStatisticsImageFilter.h"

namespace itk
{
template <typename TInputImage, typename TLabelImage>
DomainInformedLabelStatisticsImageFilter<TInputImage, TLabelImage>::DomainInformedLabelStatisticsImageFilter()
{
  this->SetNumberOfRequiredInputs(1);
  this->AddRequiredInputName("LabelInput");
  this->AddOptionalInputName("SubdomainImage");
  this->AddOptionalInputName("MaskImage");
  this->SetPrimaryOutput(TableType::New());
}

template <typename TInputImage, typename TLabelImage>
auto
DomainInformedLabelStatisticsImageFilter<TInputImage, TLabelImage>::GetValidLabelValues() const
  -> std::vector<LabelType>
{
  std::vector<LabelType> labels(m_Places.size());
  std::transform(m_Places.begin(), m_Places.end(), labels.begin(), [](const auto & place) { return place.first; });
  return labels;
}

template <typename TInputImage, typename TLabelImage>
const ::dii::detail::RegionRow &
DomainInformedLabelStatisticsImageFilter<TInputImage, TLabelImage>::GetRow(LabelType label, unsigned int volume) const
{
  if (!this->HasLabel(label) || volume * m_Places.size() >= m_Report.m_Outcome.table.size())
  {
    itkExceptionMacro("there is no label " << label << " in volume " << volume
                                           << ", or the filter has not been updated");
  }
  return m_Report.m_Outcome.table[volume * m_Places.size() + m_Places.at(label)];
}

template <typename TInputImage, typename TLabelImage>
void
DomainInformedLabelStatisticsImageFilter<TInputImage, TLabelImage>::GenerateData()
{
  namespace core = ::dii::detail;
  m_Places.clear();
  detail::CallCore(*this, [this] {
    const detail::Pixels pixels(*this->GetInput());
    core::Job            job;
    job.request.settings = m_Settings;
    job.request.image = detail::ToCoreGrid(*this->GetInput(), this->GetInput()->GetBufferedRegion());
    job.request.imageAxes = ImageDimension;
    job.request.domainTransform = detail::ToCoreTransform(m_DomainTransform.GetPointer());
    if (const SubdomainImageType * maps = this->GetSubdomainImage())
    {
      detail::DescribeImage(*this->GetInput(), job);
      detail::DescribeMaps(*maps, job);
    }
    if (const MaskImageType * mask = this->GetMaskImage())
    {
      job.images.push_back(detail::ToInputImage("mask", "the mask", *mask));
    }
    job.images.push_back(detail::ToInputImage(core::RegionsInput, "the labels", *this->GetLabelInput()));
    job.series = core::SeriesOf(pixels.views);
    job.inMemory = { core::TableOutput };

    core::Messages      said;
    detail::ItkReporter reporter(*this, said, this);
    m_Report.m_Outcome =
      core::Execute(job, detail::ToCoreThreads(this->GetMultiThreader(), this->GetNumberOfWorkUnits()), reporter);
  });
  for (std::size_t i = 0; i < m_Report.m_Outcome.table.size() && m_Report.m_Outcome.table[i].volume == 0; ++i)
  {
    m_Places[m_Report.m_Outcome.table[i].label] = i;
  }
  static_cast<TableType *>(this->GetPrimaryOutput())->Set(core::TableAsText(m_Report.m_Outcome.table, '\t'));
  this->UpdateProgress(1);
}

template <typename TInputImage, typename TLabelImage>
void
DomainInformedLabelStatisticsImageFilter<TInputImage, TLabelImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "DomainTransform: " << m_DomainTransform.GetPointer() << '\n';
  for (const char * option :
       { "point-spread", "exact-point-spread", "auto-point-spread", "align", "judge", "missing", "relative-to" })
  {
    os << indent << ::dii::detail::PropertyName(option) << ": "
       << ::dii::detail::ToText(::dii::detail::OptionNamed(option).Get(m_Settings)) << '\n';
  }
  os << indent << "NumberOfLabels: " << this->GetNumberOfLabels() << '\n';
}
} // namespace itk

#endif
