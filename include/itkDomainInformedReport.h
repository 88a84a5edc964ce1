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
#ifndef itkDomainInformedReport_h
#define itkDomainInformedReport_h

#include "itkIntTypes.h"
#include "itkMacro.h"

#include "dii/pipeline/pipeline.h"

namespace itk
{
/** \class DomainInformedReport
 * \brief What was learnt from an image, and whether the maps help to predict it.
 *
 * Kriging always has a verdict, and the other methods have one after JudgeOn. Without one, asking for any part
 * of it throws.
 *
 * \ingroup DomainInformedInterpolation
 */
class DomainInformedReport
{
public:
  bool
  HasVerdict() const
  {
    return m_Outcome.verdict.has_value();
  }

  /** The error of predicting left-out samples with the maps, over that without. */
  double
  GetErrorRatio() const
  {
    return this->GetVerdict().errorRatio;
  }

  /** False if the image cannot tell whether the maps help. GetMapsHelp is then false too. */
  bool
  IsConclusive() const
  {
    return this->GetVerdict().IsConclusive();
  }

  bool
  GetMapsHelp() const
  {
    return this->GetVerdict().MapsHelp();
  }

  /** Its standard deviation, in the image's units. */
  double
  GetNoise() const
  {
    return this->GetVerdict().noise;
  }

  /** The full width at half maximum along one of the image's axes. */
  double
  GetPointSpread(unsigned int axis) const
  {
    return this->GetVerdict().spread.widths.at(axis);
  }

  /** The standard error of the point spread, as a share of it. It is NaN unless the width was found. */
  double
  GetPointSpreadError() const
  {
    return this->GetVerdict().spread.error;
  }

  /** The sigma of the blur that best fits the maps to the image. */
  double
  GetSoftness() const
  {
    return this->GetVerdict().softness;
  }

  /** How many samples were left out of the learning. */
  SizeValueType
  GetNumberOfOutliers() const
  {
    return static_cast<SizeValueType>(this->GetVerdict().outliers);
  }

  /** All of it, as the command line's --report. */
  std::string
  GetJson() const
  {
    return m_Outcome.report;
  }

private:
  template <typename, typename>
  friend class SubdomainInterpolateImageFunction;
  template <typename, typename, typename, typename>
  friend class DomainInformedResampleImageFilter;
  template <typename, typename>
  friend class DomainInformedLabelStatisticsImageFilter;

  const ::dii::detail::Verdict &
  GetVerdict() const
  {
    if (!m_Outcome.verdict)
    {
      itkGenericExceptionMacro(<< "there is no verdict; call the interpolator's JudgeOn, and update");
    }
    return *m_Outcome.verdict;
  }

  ::dii::detail::Outcome m_Outcome;
};

/** As JSON. */
inline std::ostream &
operator<<(std::ostream & out, const DomainInformedReport & report)
{
  return out << report.GetJson();
}
} // namespace itk

#endif
