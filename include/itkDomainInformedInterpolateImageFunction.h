#ifndef itkDomainInformedInterpolateImageFunction_h
#define itkDomainInformedInterpolateImageFunction_h

#include "itkArray.h"
#include "itkSubdomainInterpolateImageFunction.h"

namespace itk
{
/** \class DomainInformedInterpolateImageFunction
 * \brief Linear interpolation that favours the samples whose domain is like that of the point.
 *
 * This is DILI in 1D and DIBLI in 2D, from Behjat, Dogan, Van De Ville and Sornmo, "Interpolation in the
 * Presence of Domain Inhomogeneity", and the same in 3D. It reproduces the samples and never overshoots.
 * It recovers sharp boundaries, but with soft maps it is no more accurate than linear interpolation.
 *
 * \sa SubdomainUnmixingInterpolateImageFunction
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
  using WeightsType = Array<double>;
  using AdaptationEnum = DomainInformedInterpolationEnums::Adaptation;

  itkNewMacro(Self);

  const char *
  GetNameOfClass() const override
  {
    return "DomainInformedInterpolateImageFunction";
  }

  /** How sharply a sample's weight falls where its subdomain ends. Above 0; the default is 20. */
  void
  SetGamma(double gamma)
  {
    this->SetParameter(&Settings::gamma, gamma);
  }

  double
  GetGamma() const
  {
    return this->GetSettings().gamma;
  }

  /** The default is Maximal. */
  void
  SetAdaptation(AdaptationEnum adaptation)
  {
    this->SetParameter(&Settings::adaptation, static_cast<::dii::detail::Adaptation>(adaptation));
  }

  AdaptationEnum
  GetAdaptation() const
  {
    return static_cast<AdaptationEnum>(this->GetSettings().adaptation);
  }

  /** Where |1 - 2 rho| stays within this, plain linear weights are used. The default is 1e-5. */
  void
  SetHomogeneityTolerance(double tolerance)
  {
    this->SetParameter(&Settings::tolerance, tolerance);
  }

  double
  GetHomogeneityTolerance() const
  {
    return this->GetSettings().tolerance;
  }

  SizeType
  GetRadius() const override
  {
    return SizeType::Filled(1);
  }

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
    : Superclass(::dii::detail::Method::Dili)
  {}

  ~DomainInformedInterpolateImageFunction() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

private:
  using Settings = typename Superclass::Settings;

  ::dii::detail::Cell
  Locate(const ContinuousIndexType & index) const;
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkDomainInformedInterpolateImageFunction.hxx"
#endif

#endif
