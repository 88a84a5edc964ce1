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
#ifndef itkDomainInformedInterpolateImageFunction_h
#define itkDomainInformedInterpolateImageFunction_h

#include "itkArray.h"
#include "itkSubdomainInterpolateImageFunction.h"

#include "dii/methods/dili/weights.h"

namespace itk
{
/** \class DomainInformedInterpolateImageFunction
 * \brief Linear interpolation that favours the samples whose domain is like that of the point.
 *
 * This is DILI in 1D and DIBLI in 2D, from Behjat, Dogan, Van De Ville and Sornmo, "Interpolation in the
 * Presence of Domain Inhomogeneity", and the same in 3D. It reproduces the samples and never overshoots.
 * It recovers sharp boundaries, but with soft maps it is no more accurate than linear interpolation.
 *
 * \sa SubdomainKrigingInterpolateImageFunction, SubdomainUnmixingInterpolateImageFunction
 * \ingroup ImageFunctions ImageInterpolators
 * \ingroup DomainInformedInterpolation
 */
template <typename TInputImage, typename TCoordinate = double>
class ITK_TEMPLATE_EXPORT DomainInformedInterpolateImageFunction
  : public SubdomainInterpolateImageFunction<TInputImage, TCoordinate>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(DomainInformedInterpolateImageFunction);

  using Self = DomainInformedInterpolateImageFunction;
  using Superclass = SubdomainInterpolateImageFunction<TInputImage, TCoordinate>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  static constexpr unsigned int ImageDimension = Superclass::ImageDimension;

  using IndexType = typename Superclass::IndexType;
  using SizeType = typename Superclass::SizeType;
  using ContinuousIndexType = typename Superclass::ContinuousIndexType;
  using OutputType = typename Superclass::OutputType;
  using WeightsType = Array<double>;
  using AdaptationEnum = DomainInformedInterpolationEnums::Adaptation;

  itkNewMacro(Self);

  const char *
  GetNameOfClass() const override
  {
    return "DomainInformedInterpolateImageFunction";
  }

  /** How sharply a sample's weight falls where its subdomain ends. Above 0; the default is 20. */
  diiInterpolatorParameterMacro(Gamma, gamma, double);

  /** The default is Maximal. */
  diiInterpolatorParameterMacro(Adaptation, adaptation, AdaptationEnum);

  /** Where |1 - 2 rho| stays within this, plain linear weights are used. The default is 1e-5. */
  diiInterpolatorParameterMacro(HomogeneityTolerance, tolerance, double);

  SizeType
  GetRadius() const override
  {
    return this->GetAlign() || this->GetJudge() ? Superclass::GetRadius() : SizeType::Filled(1);
  }

  /** As in linear interpolation, the pixels are read from the image now. */
  OutputType
  EvaluateAtContinuousIndex(const ContinuousIndexType & index) const override;

  /** The first corner of the cell that `index` is interpolated from. */
  IndexType
  ComputeBaseIndex(const ContinuousIndexType & index) const;

  /** The weights of that cell's corners when none is missing. Entry n is for the base index, moved up by
   * one along each axis whose bit is set in n. A corner beyond the image has a weight of 0. */
  WeightsType
  EvaluateWeights(const ContinuousIndexType & index) const;

  /** The paper's xi: how like the domain at `sample` the domain at `index` is; 0 from one voxel away. */
  double
  EvaluateXi(const IndexType & sample, const ContinuousIndexType & index) const;

  /** The paper's rho of the upper neighbour along `axis`. That of the lower one is 1 - rho. */
  double
  EvaluateRho(const ContinuousIndexType & index, unsigned int axis = 0) const;

protected:
  DomainInformedInterpolateImageFunction()
    : Superclass("dili", true)
  {}

  ~DomainInformedInterpolateImageFunction() override = default;

private:
  const ::dii::detail::DiliQueries &
  GetQueries() const
  {
    return *this->GetState().dili;
  }

  ::dii::detail::Cell
  Locate(const ContinuousIndexType & index) const;
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkDomainInformedInterpolateImageFunction.hxx"
#endif

#endif
