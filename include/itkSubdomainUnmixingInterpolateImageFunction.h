#ifndef itkSubdomainUnmixingInterpolateImageFunction_h
#define itkSubdomainUnmixingInterpolateImageFunction_h

#include "itkSubdomainInterpolateImageFunction.h"

namespace itk
{
/** \class SubdomainUnmixingInterpolateImageFunction
 * \brief Splits each sample into a value for each subdomain, interpolates those, and mixes them by the maps.
 *
 * The split is a local ridge regression of the image's details on those of the maps. The result is
 * continuous, linear in the samples, and plain B-spline interpolation where the maps are constant.
 * Like any spline, it can overshoot.
 *
 * \sa DomainInformedInterpolateImageFunction
 * \ingroup ImageFunctions ImageInterpolators
 * \ingroup DomainInformedInterpolation
 */
template <typename TInputImage, typename TCoordinate = double>
class ITK_TEMPLATE_EXPORT SubdomainUnmixingInterpolateImageFunction
  : public SubdomainInterpolateImageFunction<TInputImage, TCoordinate>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(SubdomainUnmixingInterpolateImageFunction);

  using Self = SubdomainUnmixingInterpolateImageFunction;
  using Superclass = SubdomainInterpolateImageFunction<TInputImage, TCoordinate>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  using SizeType = typename Superclass::SizeType;
  using SubdomainImageType = typename Superclass::SubdomainImageType;
  using SamplingEnum = DomainInformedInterpolationEnums::Sampling;

  itkNewMacro(Self);

  const char *
  GetNameOfClass() const override
  {
    return "SubdomainUnmixingInterpolateImageFunction";
  }

  /** 1 or 3; the default is 3. Order 1 amplifies noise less. */
  void
  SetSplineOrder(int order)
  {
    this->SetParameter(&Settings::order, order);
  }

  int
  GetSplineOrder() const
  {
    return this->GetSettings().order;
  }

  /** The default is Mean, since scanners average. With Point, the samples are reproduced. */
  void
  SetSampling(SamplingEnum sampling)
  {
    this->SetParameter(&Settings::sampling, static_cast<::dii::detail::Sampling>(sampling));
  }

  SamplingEnum
  GetSampling() const
  {
    return static_cast<SamplingEnum>(this->GetSettings().sampling);
  }

  /** The reach of the regression's window, in samples: 0 to 32. The default is 3. */
  void
  SetFitRadius(int radius)
  {
    this->SetParameter(&Settings::fitRadius, radius);
  }

  int
  GetFitRadius() const
  {
    return this->GetSettings().fitRadius;
  }

  /** Shrinks the differences between subdomains towards 0. Above 0; the default is 0.01. */
  void
  SetRidge(double ridge)
  {
    this->SetParameter(&Settings::ridge, ridge);
  }

  double
  GetRidge() const
  {
    return this->GetSettings().ridge;
  }

  /** Keeps results within the range of the nearby samples. Off by default, since it ends linearity. */
  void
  SetClamp(bool clamp)
  {
    this->SetParameter(&Settings::clamp, clamp);
  }

  bool
  GetClamp() const
  {
    return this->GetSettings().clamp;
  }

  itkBooleanMacro(Clamp);

  /** Undoes the blur of averaging over a voxel. Off by default, since it amplifies noise. */
  void
  SetDeconvolve(bool deconvolve)
  {
    this->SetParameter(&Settings::deconvolve, deconvolve);
  }

  bool
  GetDeconvolve() const
  {
    return this->GetSettings().deconvolve;
  }

  itkBooleanMacro(Deconvolve);

  /** The image's blur beyond its voxels: a Gaussian's full width at half maximum, in physical units. The
   * default is 0. */
  void
  SetPointSpread(double width)
  {
    this->SetParameter(&Settings::pointSpread, width);
  }

  double
  GetPointSpread() const
  {
    return this->GetSettings().pointSpread;
  }

  /** The whole image: the spline's prefilter reaches all of it, and streaming must not change the result. */
  SizeType
  GetRadius() const override;

  /** The value of each subdomain at each sample, on the input's grid. With several input components,
   * all the subdomains of the first come first. */
  typename SubdomainImageType::Pointer
  ComputeSubdomainValues() const;

protected:
  SubdomainUnmixingInterpolateImageFunction()
    : Superclass(::dii::detail::Method::Unmix)
  {}

  ~SubdomainUnmixingInterpolateImageFunction() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

private:
  using Settings = typename Superclass::Settings;
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkSubdomainUnmixingInterpolateImageFunction.hxx"
#endif

#endif
