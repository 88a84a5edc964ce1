#ifndef vtkDomainInformedAlgorithm_h
#define vtkDomainInformedAlgorithm_h

#include "dii/methods/parameters.h"

#include <vtkAbstractTransform.h>
#include <vtkAlgorithmOutput.h>
#include <vtkImageData.h>
#include <vtkSmartPointer.h>

#include <algorithm>

namespace dii::detail
{
struct VtkOptions
{
  Settings                              settings;
  Background                            background = Background::Auto;
  double                                mapScale = 0;
  double                                fill = 0;
  vtkSmartPointer<vtkAbstractTransform> transform;
  vtkSmartPointer<vtkAbstractTransform> domainTransform;
};
} // namespace dii::detail

/**
 * @class vtkDomainInformedAlgorithm
 * @brief What vtkDomainInformedResample and vtkDomainInformedProbeFilter share.
 *
 * The maps arrive on the last input port: one image with a component for each subdomain, or several
 * images. A parameter that is out of range is reported as an error on update.
 */
template <typename TBase>
class vtkDomainInformedAlgorithm : public TBase
{
public:
  ///@{
  /** The maps. Set replaces those connected so far, and Add adds to them. */
  void
  SetSubdomainConnection(vtkAlgorithmOutput * maps)
  {
    this->SetInputConnection(this->GetMapsPort(), maps);
  }

  void
  AddSubdomainConnection(vtkAlgorithmOutput * maps)
  {
    this->AddInputConnection(this->GetMapsPort(), maps);
  }

  void
  SetSubdomainData(vtkImageData * maps)
  {
    this->SetInputDataObject(this->GetMapsPort(), maps);
  }

  void
  AddSubdomainData(vtkImageData * maps)
  {
    this->AddInputDataObject(this->GetMapsPort(), maps);
  }

  ///@}

  /** The value that means certainty in the maps. The default, 0, detects 1, 100 or 255 in each image. */
  void
  SetMapScale(double scale)
  {
    this->Change(this->Options.mapScale, scale);
  }

  double
  GetMapScale() const
  {
    return this->Options.mapScale;
  }

  ///@{
  /** Whether to add the subdomain max(0, 1 - sum). Auto, the default, adds it to a lone map, or if the
   * maps sum to less than a half in some voxel. */
  void
  SetBackgroundToAuto()
  {
    this->Change(this->Options.background, dii::detail::Background::Auto);
  }

  void
  SetBackgroundToAdd()
  {
    this->Change(this->Options.background, dii::detail::Background::Add);
  }

  void
  SetBackgroundToNone()
  {
    this->Change(this->Options.background, dii::detail::Background::None);
  }

  ///@}

  ///@{
  /** The default is dili, the paper's method. */
  void
  SetMethodToDili()
  {
    this->Change(this->Options.settings.method, dii::detail::Method::Dili);
  }

  void
  SetMethodToUnmix()
  {
    this->Change(this->Options.settings.method, dii::detail::Method::Unmix);
  }

  ///@}

  ///@{
  /** For dili. The defaults are a gamma of 20, maximal adaptation and a tolerance of 1e-5. */
  void
  SetGamma(double gamma)
  {
    this->Change(this->Options.settings.gamma, gamma);
  }

  double
  GetGamma() const
  {
    return this->Options.settings.gamma;
  }

  void
  SetAdaptationToMaximal()
  {
    this->Change(this->Options.settings.adaptation, dii::detail::Adaptation::Maximal);
  }

  void
  SetAdaptationToMinimal()
  {
    this->Change(this->Options.settings.adaptation, dii::detail::Adaptation::Minimal);
  }

  void
  SetHomogeneityTolerance(double tolerance)
  {
    this->Change(this->Options.settings.tolerance, tolerance);
  }

  double
  GetHomogeneityTolerance() const
  {
    return this->Options.settings.tolerance;
  }

  ///@}

  ///@{
  /** For unmix. The defaults are order 3, mean sampling, a radius of 3, a ridge of 0.01, and no clamp,
   * deconvolution or point spread. */
  void
  SetSplineOrder(int order)
  {
    this->Change(this->Options.settings.order, order);
  }

  int
  GetSplineOrder() const
  {
    return this->Options.settings.order;
  }

  void
  SetSamplingToMean()
  {
    this->Change(this->Options.settings.sampling, dii::detail::Sampling::Mean);
  }

  void
  SetSamplingToPoint()
  {
    this->Change(this->Options.settings.sampling, dii::detail::Sampling::Point);
  }

  void
  SetFitRadius(int radius)
  {
    this->Change(this->Options.settings.fitRadius, radius);
  }

  int
  GetFitRadius() const
  {
    return this->Options.settings.fitRadius;
  }

  void
  SetRidge(double ridge)
  {
    this->Change(this->Options.settings.ridge, ridge);
  }

  double
  GetRidge() const
  {
    return this->Options.settings.ridge;
  }

  void
  SetClamp(bool clamp)
  {
    this->Change(this->Options.settings.clamp, clamp);
  }

  bool
  GetClamp() const
  {
    return this->Options.settings.clamp;
  }

  void
  SetDeconvolve(bool deconvolve)
  {
    this->Change(this->Options.settings.deconvolve, deconvolve);
  }

  bool
  GetDeconvolve() const
  {
    return this->Options.settings.deconvolve;
  }

  void
  SetPointSpread(double width)
  {
    this->Change(this->Options.settings.pointSpread, width);
  }

  double
  GetPointSpread() const
  {
    return this->Options.settings.pointSpread;
  }

  ///@}

  /** The value outside the image. The default is 0. */
  void
  SetFillValue(double value)
  {
    this->Change(this->Options.fill, value);
  }

  double
  GetFillValue() const
  {
    return this->Options.fill;
  }

  /** From output points to points of the image, as vtkImageReslice's. The default is the identity. */
  void
  SetTransform(vtkAbstractTransform * transform)
  {
    this->Change(this->Options.transform, transform);
  }

  vtkAbstractTransform *
  GetTransform() const
  {
    return this->Options.transform;
  }

  /** From points of the image to the maps. The default is the inverse of the transform, which must then
   * be linear. */
  void
  SetDomainTransform(vtkAbstractTransform * transform)
  {
    this->Change(this->Options.domainTransform, transform);
  }

  vtkAbstractTransform *
  GetDomainTransform() const
  {
    return this->Options.domainTransform;
  }

  vtkMTimeType
  GetMTime() override
  {
    vtkMTimeType time = TBase::GetMTime();
    for (vtkAbstractTransform * transform : { this->GetTransform(), this->GetDomainTransform() })
    {
      time = std::max(time, transform ? transform->GetMTime() : 0);
    }
    return time;
  }

  void
  PrintSelf(ostream & os, vtkIndent indent) override
  {
    using dii::detail::NameOf;
    TBase::PrintSelf(os, indent);
    const auto print = [&](const char * name, const auto & value) { os << indent << name << ": " << value << '\n'; };
    print("Method", NameOf(this->Options.settings.method));
    print("Background", NameOf(this->Options.background));
    print("MapScale", this->GetMapScale());
    print("Gamma", this->GetGamma());
    print("Adaptation", NameOf(this->Options.settings.adaptation));
    print("HomogeneityTolerance", this->GetHomogeneityTolerance());
    print("SplineOrder", this->GetSplineOrder());
    print("Sampling", NameOf(this->Options.settings.sampling));
    print("FitRadius", this->GetFitRadius());
    print("Ridge", this->GetRidge());
    print("Clamp", this->GetClamp());
    print("Deconvolve", this->GetDeconvolve());
    print("PointSpread", this->GetPointSpread());
    print("FillValue", this->GetFillValue());
    print("Transform", this->GetTransform());
    print("DomainTransform", this->GetDomainTransform());
  }

protected:
  int
  GetMapsPort()
  {
    return this->GetNumberOfInputPorts() - 1;
  }

  template <typename TMember, typename TValue>
  void
  Change(TMember & member, const TValue & value)
  {
    if (member != value)
    {
      member = value;
      this->Modified();
    }
  }

  dii::detail::VtkOptions Options;
};

#endif
