#ifndef itkDomainInformedInterpolateImageFunction_hxx
#define itkDomainInformedInterpolateImageFunction_hxx

#include "itkDomainInformedInterpolateImageFunction.h"

namespace itk
{
template <typename TInputImage, typename TCoordinate>
::dii::detail::Cell
DomainInformedInterpolateImageFunction<TInputImage, TCoordinate>::Locate(const ContinuousIndexType & index) const
{
  return ::dii::detail::Locate(this->ToCorePoint(index), this->GetModel().GetPadding().size, ::dii::detail::DiliCells);
}

template <typename TInputImage, typename TCoordinate>
auto
DomainInformedInterpolateImageFunction<TInputImage, TCoordinate>::ComputeBaseIndex(
  const ContinuousIndexType & index) const -> IndexType
{
  const auto cell = this->Locate(index);
  IndexType  base = this->m_StartIndex;
  for (unsigned int i = 0; i < ImageDimension; ++i)
  {
    base[i] += cell[i].k;
  }
  return base;
}

template <typename TInputImage, typename TCoordinate>
auto
DomainInformedInterpolateImageFunction<TInputImage, TCoordinate>::EvaluateWeights(
  const ContinuousIndexType & index) const -> WeightsType
{
  const auto  steps = this->GetModel().Weights(this->Locate(index));
  WeightsType weights(1 << ImageDimension);
  for (int corner = 0; corner < 1 << ImageDimension; ++corner)
  {
    weights[corner] = ::dii::detail::CornerWeight(steps, corner);
  }
  return weights;
}

template <typename TInputImage, typename TCoordinate>
double
DomainInformedInterpolateImageFunction<TInputImage, TCoordinate>::EvaluateXi(const IndexType &           sample,
                                                                             const ContinuousIndexType & index) const
{
  return ::dii::detail::Xi(this->GetModel().GetDomain(),
                           this->GetSettings(),
                           this->ToCorePoint(ContinuousIndexType(sample)),
                           this->ToCorePoint(index));
}

template <typename TInputImage, typename TCoordinate>
double
DomainInformedInterpolateImageFunction<TInputImage, TCoordinate>::EvaluateRho(const ContinuousIndexType & index,
                                                                              unsigned int                axis) const
{
  if (axis >= ImageDimension)
  {
    itkExceptionMacro("there is no axis " << axis << " in an image of dimension " << ImageDimension);
  }
  const auto cell = this->Locate(index);
  return ::dii::detail::Rho(this->GetModel().GetDomain(),
                            this->GetSettings(),
                            ::dii::detail::Coordinates(cell),
                            static_cast<int>(axis),
                            cell[axis].k);
}

template <typename TInputImage, typename TCoordinate>
void
DomainInformedInterpolateImageFunction<TInputImage, TCoordinate>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "Gamma: " << this->GetGamma() << '\n';
  os << indent << "Adaptation: " << this->GetAdaptation() << '\n';
  os << indent << "HomogeneityTolerance: " << this->GetHomogeneityTolerance() << '\n';
}
} // namespace itk

#endif
