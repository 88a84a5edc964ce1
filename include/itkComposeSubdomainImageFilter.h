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
#ifndef itkComposeSubdomainImageFilter_h
#define itkComposeSubdomainImageFilter_h

#include "itkDomainInformedCoreAdaptors.h"
#include "itkDomainInformedInterpolationEnums.h"
#include "itkImageToImageFilter.h"

#include "dii/pipeline/compose.h"

#include <map>

namespace itk
{
/** \class ComposeSubdomainImageFilter
 * \brief Makes the subdomain image from separate probability maps, labels or a guide.
 *
 * Give map i with SetInput(i, map). Each is divided by its scale, negative values and NaN become 0, and a
 * background subdomain may be added as the last component. The output is on the grid of the first map; a
 * map on another grid is interpolated onto it.
 *
 * The scales and the number of components depend on every voxel. So this filter does not stream, and it
 * updates its inputs as soon as its output's information is asked for.
 *
 * \ingroup DomainInformedInterpolation
 */
template <typename TInputImage>
class ITK_TEMPLATE_EXPORT ComposeSubdomainImageFilter
  : public ImageToImageFilter<TInputImage, VectorImage<float, TInputImage::ImageDimension>>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(ComposeSubdomainImageFilter);

  using Self = ComposeSubdomainImageFilter;
  using Superclass = ImageToImageFilter<TInputImage, VectorImage<float, TInputImage::ImageDimension>>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  using BackgroundEnum = DomainInformedInterpolationEnums::Background;

  itkNewMacro(Self);

  const char *
  GetNameOfClass() const override
  {
    return "ComposeSubdomainImageFilter";
  }

  /** A label image, in place of the maps. Its metadata may describe a Slicer segmentation. One that Slicer has
   * cropped gets a margin of background. */
  itkSetInputMacro(Labels, TInputImage);
  itkGetInputMacro(Labels, TInputImage);

  /** Labels that make one subdomain, such as "3,42,1000-1035", or "freesurfer" for grey matter, white matter and
   * CSF. With no groups, each label but 0 is a subdomain. */
  void
  AddGroup(const std::string & labels)
  {
    m_Groups.push_back(labels);
    this->Modified();
  }

  void
  ClearGroups()
  {
    m_Groups.clear();
    this->Modified();
  }

  /** An anatomical image, in place of the maps. Each of GuideLevels evenly spaced intensities, by default 4, is a
   * subdomain. */
  itkSetInputMacro(Guide, TInputImage);
  itkGetInputMacro(Guide, TInputImage);
  itkSetMacro(GuideLevels, int);
  itkGetConstMacro(GuideLevels, int);

  /** Goes on, with a warning, where the maps look wrong but may be right. Off by default. */
  itkSetMacro(TrustInputs, bool);
  itkGetConstMacro(TrustInputs, bool);
  itkBooleanMacro(TrustInputs);

  /** The default is Auto. */
  itkSetEnumMacro(Background, BackgroundEnum);
  itkGetEnumMacro(Background, BackgroundEnum);

  /** The value that means certainty in one map. The default, 0, detects 1, 100 or 255. */
  void
  SetScale(unsigned int map, double scale);

  /** After an update: the scale that was given or detected. */
  double
  GetAssumedScale(unsigned int map) const;

  /** After an update: whether the last component is a background. */
  bool
  GetBackgroundAdded() const
  {
    return m_Composition.hasBackground;
  }

protected:
  ComposeSubdomainImageFilter();
  ~ComposeSubdomainImageFilter() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

  /** The maps need not share a grid. */
  void
  VerifyInputInformation() const override
  {}

  void
  GenerateOutputInformation() override;

  void
  GenerateInputRequestedRegion() override;

  void
  EnlargeOutputRequestedRegion(DataObject * output) override
  {
    output->SetRequestedRegionToLargestPossibleRegion();
  }

  void
  GenerateData() override;

private:
  /** It updates the inputs. */
  ::dii::detail::Job
  MakeJob();

  BackgroundEnum                 m_Background{ static_cast<BackgroundEnum>(::dii::detail::Settings().background) };
  std::map<unsigned int, double> m_Scales;
  std::vector<std::string>       m_Groups;
  ::dii::detail::Composition     m_Composition;
  ::dii::detail::Messages        m_Said;
  int                            m_GuideLevels{ ::dii::detail::Settings().guideLevels };
  bool                           m_TrustInputs{ false };
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkComposeSubdomainImageFilter.hxx"
#endif

#endif
