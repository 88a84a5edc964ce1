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
#ifndef itkDomainInformedLabelStatisticsImageFilter_h
#define itkDomainInformedLabelStatisticsImageFilter_h

#include "itkSimpleDataObjectDecorator.h"
#include "itkSubdomainInterpolateImageFunction.h"

namespace itk
{
/** \class DomainInformedLabelStatisticsImageFilter
 * \brief The value of each labelled region, corrected for partial volume and for the scanner's blur.
 *
 * It is used as LabelStatisticsImageFilter is: set the input and the label input, update, and ask for each label. But
 * the labels may lie on any grid, usually a finer one, and 0 is no region. There may be up to 2,000 of them. The values
 * are those of least squares, by the symmetric geometric transfer matrix. A series is a multi-component image, and each
 * component is a volume. What cannot be known of a region is NaN, with a warning.
 *
 * \ingroup MathematicalStatisticsImageFilters
 * \ingroup DomainInformedInterpolation
 */
template <typename TInputImage, typename TLabelImage>
class ITK_TEMPLATE_EXPORT DomainInformedLabelStatisticsImageFilter : public ProcessObject
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(DomainInformedLabelStatisticsImageFilter);

  using Self = DomainInformedLabelStatisticsImageFilter;
  using Superclass = ProcessObject;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  static constexpr unsigned int ImageDimension = TInputImage::ImageDimension;

  using LabelType = IndexValueType;
  using SubdomainImageType = VectorImage<float, ImageDimension>;
  using MaskImageType = Image<unsigned char, ImageDimension>;
  using DomainTransformType = Transform<double, ImageDimension, ImageDimension>;

  itkNewMacro(Self);

  const char *
  GetNameOfClass() const override
  {
    return "DomainInformedLabelStatisticsImageFilter";
  }

  void
  SetInput(const TInputImage * image)
  {
    this->SetPrimaryInput(const_cast<TInputImage *>(image));
  }

  const TInputImage *
  GetInput() const
  {
    return static_cast<const TInputImage *>(this->GetPrimaryInput());
  }

  /** The atlas. Its metadata may describe a Slicer segmentation, and so give names. */
  itkSetInputMacro(LabelInput, TLabelImage);
  itkGetInputMacro(LabelInput, TLabelImage);

  /** Tissue maps in the space of the labels. With none, each region is just its voxels. \sa ComposeSubdomainImageFilter
   */
  itkSetInputMacro(SubdomainImage, SubdomainImageType);
  itkGetInputMacro(SubdomainImage, SubdomainImageType);

  /** From the physical space of the input to that of the labels. The default is the identity. */
  itkSetConstObjectMacro(DomainTransform, DomainTransformType);
  itkGetConstObjectMacro(DomainTransform, DomainTransformType);

  /** Samples are left out where the nearest voxel of this image, on any grid, is 0, and where they are not finite. */
  itkSetInputMacro(MaskImage, MaskImageType);
  itkGetInputMacro(MaskImage, MaskImageType);

  /** Samples with this value are left out too. */
  void
  SetMissingValue(double value)
  {
    this->SetParameter(&Settings::missing, value);
  }

  /** Keeps the zeros around the image, and marks such as -9999, which are otherwise left out. Off by default. */
  diiInterpolatorParameterMacro(MissingNone, missingNone, bool);
  itkBooleanMacro(MissingNone);

  /** Goes on, with a warning, where the inputs look wrong but may be right. Off by default. */
  diiInterpolatorParameterMacro(TrustInputs, trustInputs, bool);
  itkBooleanMacro(TrustInputs);

  /** The image's blur beyond its voxels: a Gaussian's full width at half maximum, in physical units. The default is 0.
   * SetPointSpreads takes one for each axis. It is narrowed if the image is sharper, unless it is exact; with
   * AutoPointSpread it is found. */
  diiInterpolatorPointSpreadMacro();
  diiInterpolatorParameterMacro(ExactPointSpread, exactPointSpread, bool);
  itkBooleanMacro(ExactPointSpread);
  diiInterpolatorParameterMacro(AutoPointSpread, autoPointSpread, bool);
  itkBooleanMacro(AutoPointSpread);

  /** Corrects the image's position against the maps, by up to 2 samples and 3 degrees. Off by default. */
  diiInterpolatorParameterMacro(Align, align, bool);
  itkBooleanMacro(Align);

  /** Also finds out whether the maps help to predict the image. Off by default. \sa GetReport */
  diiInterpolatorParameterMacro(Judge, judge, bool);
  itkBooleanMacro(Judge);

  /** A BIDS dseg.tsv or a FreeSurfer colour table. */
  void
  SetRegionNamesFile(const std::string & name)
  {
    m_Settings.files["region-names"].assign(name.empty() ? 0 : 1, name);
    this->Modified();
  }

  /** The regions to whose mean GetRatio is, by labels or names, as in "8,47". */
  void
  SetRelativeTo(const std::string & regions)
  {
    m_Settings.relativeTo.assign(regions.empty() ? 0 : 1, regions);
    this->Modified();
  }

  /** The labels that the latest update found, in rising order. */
  std::vector<LabelType>
  GetValidLabelValues() const;

  SizeValueType
  GetNumberOfLabels() const
  {
    return m_Places.size();
  }

  bool
  HasLabel(LabelType label) const
  {
    return m_Places.count(label) != 0;
  }

  /** The corrected mean. This and the getters after it throw if there is no such label or volume. */
  double
  GetMean(LabelType label, unsigned int volume = 0) const
  {
    return this->GetRow(label, volume).value;
  }

  double
  GetStandardError(LabelType label, unsigned int volume = 0) const
  {
    return this->GetRow(label, volume).error;
  }

  double
  GetUncorrectedMean(LabelType label, unsigned int volume = 0) const
  {
    return this->GetRow(label, volume).uncorrected;
  }

  double
  GetRatio(LabelType label, unsigned int volume = 0) const
  {
    return this->GetRow(label, volume).ratio;
  }

  double
  GetPhysicalSize(LabelType label) const
  {
    return this->GetRow(label, 0).size;
  }

  std::string
  GetRegionName(LabelType label) const
  {
    return this->GetRow(label, 0).name;
  }

  /** All of it, as the command line's table with tabs. */
  std::string
  GetTable() const
  {
    return static_cast<const TableType *>(this->GetPrimaryOutput())->Get();
  }

  /** The width that the values were corrected for, along one of the input's axes. */
  double
  GetRefinedPointSpread(unsigned int axis) const
  {
    return m_Report.m_Outcome.regionSpread.value_or(::dii::detail::PointSpread()).widths.at(axis);
  }

  DomainInformedReport
  GetReport() const
  {
    return m_Report;
  }

  ModifiedTimeType
  GetMTime() const override
  {
    return std::max(Superclass::GetMTime(), m_DomainTransform ? m_DomainTransform->GetMTime() : 0);
  }

protected:
  DomainInformedLabelStatisticsImageFilter();
  ~DomainInformedLabelStatisticsImageFilter() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

  void
  GenerateData() override;

  using Superclass::MakeOutput;
  using Superclass::SetInput;

  DataObject::Pointer
  MakeOutput(DataObjectPointerArraySizeType) override
  {
    return TableType::New().GetPointer();
  }

private:
  using Settings = ::dii::detail::Settings;
  using TableType = SimpleDataObjectDecorator<std::string>;

  const Settings &
  GetSettings() const
  {
    return m_Settings;
  }

  template <typename TMember, typename TValue>
  void
  SetParameter(TMember Settings::* parameter, const TValue & value)
  {
    if (m_Settings.*parameter != value)
    {
      m_Settings.*parameter = value;
      this->Modified();
    }
  }

  const ::dii::detail::RegionRow &
  GetRow(LabelType label, unsigned int volume) const;

  Settings                                   m_Settings;
  typename DomainTransformType::ConstPointer m_DomainTransform;
  std::map<LabelType, std::size_t>           m_Places; /**< among the rows of a volume */
  DomainInformedReport                       m_Report;
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkDomainInformedLabelStatisticsImageFilter.hxx"
#endif

#endif
