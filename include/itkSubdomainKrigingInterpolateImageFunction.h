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
#ifndef itkSubdomainKrigingInterpolateImageFunction_h
#define itkSubdomainKrigingInterpolateImageFunction_h

#include "itkSubdomainInterpolateImageFunction.h"

namespace itk
{
/** \class SubdomainKrigingInterpolateImageFunction
 * \brief Learns how each subdomain's values vary, and gives their expected value at each point.
 *
 * Each subdomain has a Gaussian random field, whose statistics are found from the image by maximum likelihood,
 * along with its noise and either its point spread or how soft the maps should be. This is the most accurate of the
 * methods on real scans, and has nothing to tune. SetInputImage takes seconds for a head.
 *
 * \sa DomainInformedInterpolateImageFunction
 * \ingroup ImageFunctions ImageInterpolators
 * \ingroup DomainInformedInterpolation
 */
template <typename TInputImage, typename TCoordinate = double>
class ITK_TEMPLATE_EXPORT SubdomainKrigingInterpolateImageFunction
  : public SubdomainInterpolateImageFunction<TInputImage, TCoordinate>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(SubdomainKrigingInterpolateImageFunction);

  using Self = SubdomainKrigingInterpolateImageFunction;
  using Superclass = SubdomainInterpolateImageFunction<TInputImage, TCoordinate>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  using SubdomainImageType = typename Superclass::SubdomainImageType;
  using SamplingEnum = DomainInformedInterpolationEnums::Sampling;
  using SeriesEnum = DomainInformedInterpolationEnums::Series;

  itkNewMacro(Self);

  const char *
  GetNameOfClass() const override
  {
    return "SubdomainKrigingInterpolateImageFunction";
  }

  /** The default is Auto: Mean, since scanners average, but Point for a statistic map. With Point, a sample is the
   * value at its centre. */
  diiInterpolatorParameterMacro(Sampling, sampling, SamplingEnum);

  /** Whether the components of an image are learnt from together or apart. The default is Auto. */
  diiInterpolatorParameterMacro(Series, series, SeriesEnum);

  /** Leaves out what it takes for noise. Off by default. */
  diiInterpolatorParameterMacro(Denoise, denoise, bool);
  itkBooleanMacro(Denoise);

  /** Takes the point spread as given, even if the image is sharper. Off by default. */
  diiInterpolatorParameterMacro(ExactPointSpread, exactPointSpread, bool);
  itkBooleanMacro(ExactPointSpread);

  /** Finds the point spread from the image, with no regard to the one that is set. Off by default. */
  diiInterpolatorParameterMacro(AutoPointSpread, autoPointSpread, bool);
  itkBooleanMacro(AutoPointSpread);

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
  SubdomainKrigingInterpolateImageFunction()
    : Superclass("krige")
  {}

  ~SubdomainKrigingInterpolateImageFunction() override = default;
};
} // namespace itk

#endif
