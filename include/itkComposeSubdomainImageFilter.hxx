#ifndef itkComposeSubdomainImageFilter_hxx
#define itkComposeSubdomainImageFilter_hxx

#include "itkComposeSubdomainImageFilter.h"

#include "dii/domain/map_inspection.h"

namespace itk
{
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
  if (map >= m_AssumedScales.size())
  {
    itkExceptionMacro("there is no map " << map << ", or the filter has not been updated");
  }
  return m_AssumedScales[map];
}

template <typename TInputImage>
::dii::detail::MapStack
ComposeSubdomainImageFilter<TInputImage>::GatherMaps()
{
  ::dii::detail::MapStack maps;
  for (unsigned int i = 0; i < m_AssumedScales.size(); ++i)
  {
    const TInputImage & input = *this->GetInput(i);
    for (const auto & view : detail::ToCoreViews(input))
    {
      maps.Add(view, detail::ToCoreGrid(input, input.GetBufferedRegion()), m_AssumedScales[i]);
    }
  }
  m_BackgroundAdded = maps.SetBackground(static_cast<::dii::detail::Background>(m_Background));
  return maps;
}

template <typename TInputImage>
void
ComposeSubdomainImageFilter<TInputImage>::GenerateOutputInformation()
{
  namespace core = ::dii::detail;
  Superclass::GenerateOutputInformation();
  detail::CallCore(*this, [this] {
    const auto threads = detail::ToCoreThreads(this->GetMultiThreader(), this->GetNumberOfWorkUnits());
    m_AssumedScales.clear();
    for (unsigned int i = 0; i < this->GetNumberOfIndexedInputs(); ++i)
    {
      auto * input = const_cast<TInputImage *>(this->GetInput(i));
      if (!input)
      {
        core::Fail("map ", i, " is not set");
      }
      input->SetRequestedRegionToLargestPossibleRegion();
      input->Update();
      m_AssumedScales.push_back(
        m_Scales[i] != 0 ? m_Scales[i] : core::ScaleFor(core::LargestValue(detail::ToCoreViews(*input), threads)));
    }
    this->GetOutput()->SetNumberOfComponentsPerPixel(this->GatherMaps().Count());
  });
}

template <typename TInputImage>
void
ComposeSubdomainImageFilter<TInputImage>::GenerateInputRequestedRegion()
{
  for (const auto & input : this->GetIndexedInputs())
  {
    input->SetRequestedRegionToLargestPossibleRegion();
  }
}

template <typename TInputImage>
void
ComposeSubdomainImageFilter<TInputImage>::GenerateData()
{
  this->AllocateOutputs();
  detail::CallCore(*this, [this] {
    const auto threads = detail::ToCoreThreads(this->GetMultiThreader(), this->GetNumberOfWorkUnits());
    const auto maps = this->GatherMaps();
    float *    buffer = this->GetOutput()->GetBufferPointer();
    ::dii::detail::AdviseHugePages(buffer, this->GetOutput()->GetPixelContainer()->Size() * sizeof(float));
    maps.Interleave({ {}, maps.GetGrid().size }, maps.VaryingSpans(threads), false, buffer, threads);
  });
}

template <typename TInputImage>
void
ComposeSubdomainImageFilter<TInputImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "Background: " << m_Background << '\n';
  os << indent << "BackgroundAdded: " << m_BackgroundAdded << '\n';
  for (const double scale : m_AssumedScales)
  {
    os << indent << "AssumedScale: " << scale << '\n';
  }
}
} // namespace itk

#endif
