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
#ifndef itkDomainInformedResampleImageFilter_h
#define itkDomainInformedResampleImageFilter_h

#include "itkDomainInformedInterpolateImageFunction.h"
#include "itkResampleImageFilter.h"
#include "itkSubdomainKrigingInterpolateImageFunction.h"

namespace itk
{
/** \class DomainInformedResampleImageFilter
 * \brief ResampleImageFilter, with maps of subdomains as further pipeline inputs.
 *
 * The interpolator chooses the method and holds its parameters: SubdomainKrigingInterpolateImageFunction,
 * SubdomainUnmixingInterpolateImageFunction, or the paper's DomainInformedInterpolateImageFunction. By default the
 * filter uses the first, or the last if the image is too small to learn from. The interpolator needs no maps of its
 * own, and is left unchanged. Any other interpolator is run as in ResampleImageFilter, without the maps.
 *
 * With no output size or reference image set, the output covers the maps, in their spacing or in the one that is set.
 * Integer output is rounded, where ResampleImageFilter truncates. Give a series as a multi-component image: what
 * depends on the maps and the geometry is then computed once.
 *
 * \ingroup GeometricTransform
 * \ingroup DomainInformedInterpolation
 */
template <typename TInputImage,
          typename TOutputImage = TInputImage,
          typename TInterpolatorPrecisionType = double,
          typename TTransformPrecisionType = TInterpolatorPrecisionType>
class ITK_TEMPLATE_EXPORT DomainInformedResampleImageFilter
  : public ResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecisionType, TTransformPrecisionType>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(DomainInformedResampleImageFilter);

  using Self = DomainInformedResampleImageFilter;
  using Superclass =
    ResampleImageFilter<TInputImage, TOutputImage, TInterpolatorPrecisionType, TTransformPrecisionType>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  static constexpr unsigned int ImageDimension = TInputImage::ImageDimension;
  static_assert(TOutputImage::ImageDimension == ImageDimension,
                "The input and the output must have the same dimension.");

  using SubdomainImageType = VectorImage<float, ImageDimension>;
  using MaskImageType = Image<unsigned char, ImageDimension>;
  using RegionImageType = Image<unsigned short, ImageDimension>;
  using CovariateImageType = Image<float, ImageDimension>;
  using VarianceImageType = ImageBase<ImageDimension>;
  using DomainTransformType = Transform<double, ImageDimension, ImageDimension>;
  using OutputSamplingEnum = DomainInformedInterpolationEnums::OutputSampling;
  using UncertaintyImageType = std::conditional_t<std::is_arithmetic_v<typename TOutputImage::PixelType>,
                                                  Image<float, ImageDimension>,
                                                  VectorImage<float, ImageDimension>>;

  itkNewMacro(Self);

  const char *
  GetNameOfClass() const override
  {
    return "DomainInformedResampleImageFilter";
  }

  /** A probability map, counted from 0. It is an Image of any scalar pixel type, on any grid, and is read where it
   * lies. Its scale is detected, and a background is added if the maps leave room for one. */
  void
  SetMap(unsigned int number, const ImageBase<ImageDimension> * map)
  {
    this->ProcessObject::SetInput(MapName(number), const_cast<ImageBase<ImageDimension> *>(map));
  }

  const ImageBase<ImageDimension> *
  GetMap(unsigned int number) const
  {
    return static_cast<const ImageBase<ImageDimension> *>(this->ProcessObject::GetInput(MapName(number)));
  }

  /** A label image of any scalar pixel type, in place of the maps. */
  itkSetInputMacro(Labels, ImageBase<ImageDimension>);
  itkGetInputMacro(Labels, ImageBase<ImageDimension>);

  /** An anatomical image of any scalar pixel type, such as a T1, in place of the maps. */
  itkSetInputMacro(Guide, ImageBase<ImageDimension>);
  itkGetInputMacro(Guide, ImageBase<ImageDimension>);

  /** Labels that make one subdomain, as in ComposeSubdomainImageFilter. */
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

  /** The maps as one image, with a component for each subdomain, in place of the others. The rules of SetMap apply.
   * \sa ComposeSubdomainImageFilter */
  itkSetInputMacro(SubdomainImage, SubdomainImageType);
  itkGetInputMacro(SubdomainImage, SubdomainImageType);

  /** For kriging and unmixing: a fine image in the space of the maps, such as elevation or a T1, that the values follow
   * within each subdomain. It can also stand in their place. */
  itkSetInputMacro(CovariateImage, CovariateImageType);
  itkGetInputMacro(CovariateImage, CovariateImageType);

  /** For kriging: the variance of each input voxel's noise, on the input's grid. It is an Image of scalars, or a
   * VectorImage of float with a component for each of the input's. Voxels where it is 0 or NaN are left out. */
  itkSetInputMacro(VarianceImage, VarianceImageType);
  itkGetInputMacro(VarianceImage, VarianceImageType);

  /** With no size or reference image, the output then covers the maps in voxels of this size. */
  void
  SetOutputSpacing(typename Superclass::SpacingType spacing) override
  {
    if (!std::exchange(m_HasOutputSpacing, true))
    {
      this->Modified();
    }
    Superclass::SetOutputSpacing(spacing);
  }

  using Superclass::SetOutputSpacing;

  /** From the physical space of the input to that of the maps. The default is the interpolator's, if it
   * has one. Else the maps are taken to lie in the output's space, and it is the inverse of the transform,
   * which for a warp is found numerically. */
  itkSetConstObjectMacro(DomainTransform, DomainTransformType);
  itkGetConstObjectMacro(DomainTransform, DomainTransformType);

  /** Samples are left out where the nearest voxel of this image, on any grid, is 0. Output whose nearest sample is left
   * out gets the default pixel value. */
  itkSetInputMacro(MaskImage, MaskImageType);
  itkGetInputMacro(MaskImage, MaskImageType);

  /** An atlas in the space of the maps. With kriging and unmixing, the output gains its regions' steps.
   * \sa DomainInformedLabelStatisticsImageFilter */
  itkSetInputMacro(RegionImage, RegionImageType);
  itkGetInputMacro(RegionImage, RegionImageType);

  /** Samples with this value are left out too. Setting it turns UseMissingValue on. */
  void
  SetMissingValue(double value)
  {
    m_MissingValue = value;
    m_UseMissingValue = true;
    this->Modified();
  }

  itkGetConstMacro(MissingValue, double);
  itkSetMacro(UseMissingValue, bool);
  itkGetConstMacro(UseMissingValue, bool);
  itkBooleanMacro(UseMissingValue);

  /** Keeps the zeros around the image, and marks such as -9999, which are otherwise left out. Off by default. */
  itkSetMacro(MissingNone, bool);
  itkGetConstMacro(MissingNone, bool);
  itkBooleanMacro(MissingNone);

  /** Goes on, with a warning, where the inputs look wrong but may be right. Off by default. */
  itkSetMacro(TrustInputs, bool);
  itkGetConstMacro(TrustInputs, bool);
  itkBooleanMacro(TrustInputs);

  /** Output is given up to this many samples from a valid one, where they are missing or left out. The default is 0.
   * Beyond the input's edge, it is an extrapolator that gives values. */
  itkSetMacro(Extrapolate, int);
  itkGetConstMacro(Extrapolate, int);

  /** Bounds on the output, other than its default pixel value. Until they are set, an image with no negative value gets
   * none, and a probability stays within 1. */
  void
  SetMinimum(double bound)
  {
    this->SetBound(m_Minimum, bound);
  }

  double
  GetMinimum() const
  {
    return m_Minimum.value_or(-HUGE_VAL);
  }

  void
  SetMaximum(double bound)
  {
    this->SetBound(m_Maximum, bound);
  }

  double
  GetMaximum() const
  {
    return m_Maximum.value_or(HUGE_VAL);
  }

  /** Makes the output's mean over each input voxel equal its sample. Off by default. */
  itkSetMacro(Conserve, bool);
  itkGetConstMacro(Conserve, bool);
  itkBooleanMacro(Conserve);

  /** Whether an output voxel is the value at its centre, or the mean over it. The default is Auto. */
  itkSetEnumMacro(OutputSampling, OutputSamplingEnum);
  itkGetEnumMacro(OutputSampling, OutputSamplingEnum);

  /** On by default: rows are computed at a time, with values in float. Turn it off for the precision of
   * double or of integers beyond 2^24. */
  itkSetMacro(UseFastPath, bool);
  itkGetConstMacro(UseFastPath, bool);
  itkBooleanMacro(UseFastPath);

  /** Whether there is a second output: the standard deviation of each voxel's error, which only kriging has. It is NaN
   * where the output has no value from the samples. Off by default, and GetUncertaintyOutput is then null. */
  void
  SetGenerateUncertainty(bool wanted);

  bool
  GetGenerateUncertainty() const
  {
    return this->HasOutput(UncertaintyName);
  }

  itkBooleanMacro(GenerateUncertainty);

  UncertaintyImageType *
  GetUncertaintyOutput()
  {
    return static_cast<UncertaintyImageType *>(this->ProcessObject::GetOutput(UncertaintyName));
  }

  /** After an update: what was learnt from the input. */
  DomainInformedReport
  GetReport() const
  {
    return m_Report;
  }

  /** After an update: what the interpolator's AlignOn found. It follows the transform. */
  typename DomainTransformType::Pointer
  GetAlignment() const
  {
    return detail::FromCoreAffine<ImageDimension>(m_Report.m_Outcome.alignment).GetPointer();
  }

  ModifiedTimeType
  GetMTime() const override;

protected:
  DomainInformedResampleImageFilter();
  ~DomainInformedResampleImageFilter() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

  void
  VerifyPreconditions() const override;

  void
  GenerateOutputInformation() override;

  void
  GenerateInputRequestedRegion() override;

  void
  GenerateData() override;

  using Superclass::MakeOutput;
  DataObject::Pointer
  MakeOutput(const ProcessObject::DataObjectIdentifierType & name) override;

private:
  static constexpr const char * UncertaintyName = "Uncertainty";

  using GuidedInterpolatorType = SubdomainInterpolateImageFunction<TInputImage, TInterpolatorPrecisionType>;

  static std::string
  MapName(unsigned int number)
  {
    return "Map" + std::to_string(number);
  }

  void
  SetBound(std::optional<double> & member, double bound)
  {
    if (std::exchange(member, bound) != bound)
    {
      this->Modified();
    }
  }

  /** Those of SetMap. It throws if their numbers have a gap. */
  std::vector<const ImageBase<ImageDimension> *>
  GetMaps() const;

  /** Null for an interpolator that takes no maps. */
  const GuidedInterpolatorType *
  GetGuidedInterpolator() const;

  /** The first of the maps, the labels or the guide, or else the covariate. It may be null. */
  const ImageBase<ImageDimension> *
  GetFineImage() const;

  /** Gives the output its grid, when no size or reference image does. */
  void
  CoverMaps();

  /** All of the job but the pixels of the input and the outputs. */
  ::dii::detail::Job
  DescribeJob() const;

  void
  Resample();

  void
  RunExtrapolator();

  typename GuidedInterpolatorType::Pointer m_DefaultInterpolator{
    SubdomainKrigingInterpolateImageFunction<TInputImage, TInterpolatorPrecisionType>::New()
  };
  typename DomainTransformType::ConstPointer m_DomainTransform;
  std::vector<std::string>                   m_Groups;
  bool                                       m_HasOutputSpacing{ false };
  bool                                       m_UseFastPath{ true };
  OutputSamplingEnum                         m_OutputSampling{ OutputSamplingEnum::Auto };
  double                                     m_MissingValue{ 0 };
  bool                                       m_UseMissingValue{ false };
  int                                        m_Extrapolate{ 0 };
  std::optional<double>                      m_Minimum;
  std::optional<double>                      m_Maximum;
  bool                                       m_MissingNone{ false };
  bool                                       m_TrustInputs{ false };
  bool                                       m_Conserve{ false };
  ::dii::detail::Pieces                      m_Pieces;
  ::dii::detail::Messages                    m_Said;
  DomainInformedReport                       m_Report;
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkDomainInformedResampleImageFilter.hxx"
#endif

#endif
