#ifndef itkSubdomainUnmixingInterpolateImageFunction_hxx
#define itkSubdomainUnmixingInterpolateImageFunction_hxx

#include "itkSubdomainUnmixingInterpolateImageFunction.h"

namespace itk
{
template <typename TInputImage, typename TCoordinate>
auto
SubdomainUnmixingInterpolateImageFunction<TInputImage, TCoordinate>::GetRadius() const -> SizeType
{
  if (!this->GetInputImage())
  {
    itkExceptionMacro("there is no input image; call SetInputImage");
  }
  return this->GetInputImage()->GetLargestPossibleRegion().GetSize();
}

template <typename TInputImage, typename TCoordinate>
auto
SubdomainUnmixingInterpolateImageFunction<TInputImage, TCoordinate>::ComputeSubdomainValues() const ->
  typename SubdomainImageType::Pointer
{
  const auto &        model = this->GetModel();
  const TInputImage & input = *this->GetInputImage();
  const int           subdomains = model.GetDomain().Count();

  auto values = SubdomainImageType::New();
  values->CopyInformation(&input);
  values->SetRegions(input.GetBufferedRegion());
  values->SetNumberOfComponentsPerPixel(subdomains * input.GetNumberOfComponentsPerPixel());
  values->Allocate();

  const auto outputs = detail::ToCoreViews(*values);
  auto       next = outputs.begin();
  for (const auto & component : detail::ToCoreViews(input))
  {
    model.SubdomainValues(component, { next, next + subdomains }, ::dii::detail::RunSerially);
    next += subdomains;
  }
  return values;
}

template <typename TInputImage, typename TCoordinate>
void
SubdomainUnmixingInterpolateImageFunction<TInputImage, TCoordinate>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "SplineOrder: " << this->GetSplineOrder() << '\n';
  os << indent << "Sampling: " << this->GetSampling() << '\n';
  os << indent << "FitRadius: " << this->GetFitRadius() << '\n';
  os << indent << "Ridge: " << this->GetRidge() << '\n';
  os << indent << "Clamp: " << this->GetClamp() << '\n';
  os << indent << "Deconvolve: " << this->GetDeconvolve() << '\n';
  os << indent << "PointSpread: " << this->GetPointSpread() << '\n';
}
} // namespace itk

#endif
