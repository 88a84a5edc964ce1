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

  using SubdomainImageType = typename Superclass::SubdomainImageType;
  using SamplingEnum = DomainInformedInterpolationEnums::Sampling;

  itkNewMacro(Self);

  const char *
  GetNameOfClass() const override
  {
    return "SubdomainUnmixingInterpolateImageFunction";
  }

  /** 1 or 3; the default is 3. Order 1 amplifies noise less. */
  diiInterpolatorParameterMacro(SplineOrder, order, int);

  /** The default is Mean, since scanners average. With Point, the samples are reproduced. */
  diiInterpolatorParameterMacro(Sampling, sampling, SamplingEnum);

  /** The reach of the regression's window, in samples: 0 to 32. The default is 3. */
  diiInterpolatorParameterMacro(FitRadius, fitRadius, int);

  /** Shrinks the differences between subdomains towards 0. Above 0; the default is 0.01. */
  diiInterpolatorParameterMacro(Ridge, ridge, double);

  /** Keeps results within the range of the nearby samples. Off by default, since it ends linearity. */
  diiInterpolatorParameterMacro(Clamp, clamp, bool);
  itkBooleanMacro(Clamp);

  /** Undoes the blur of averaging over a voxel. Off by default, since it amplifies noise. */
  diiInterpolatorParameterMacro(Deconvolve, deconvolve, bool);
  itkBooleanMacro(Deconvolve);

  /** The image's blur beyond its voxels: a Gaussian's full width at half maximum, in physical units. The
   * default is 0. SetPointSpreads takes one for each axis. */
  diiInterpolatorPointSpreadMacro();

  /** The value of each subdomain at each sample, on the input's grid. With several input components,
   * all the subdomains of the first come first. */
  typename SubdomainImageType::Pointer
  ComputeSubdomainValues() const
  {
    return this->MakeSubdomainValues();
  }

protected:
  SubdomainUnmixingInterpolateImageFunction()
    : Superclass("unmix")
  {
    this->SetSampling(SamplingEnum::Mean);
  }

  ~SubdomainUnmixingInterpolateImageFunction() override = default;
};
} // namespace itk

#endif
