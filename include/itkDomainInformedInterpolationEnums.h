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
#ifndef itkDomainInformedInterpolationEnums_h
#define itkDomainInformedInterpolationEnums_h

#include "dii/options/table.h"

#include <ostream>

namespace itk
{
/** \class DomainInformedInterpolationEnums
 * \brief The enumerations of this module.
 * \ingroup DomainInformedInterpolation
 */
class DomainInformedInterpolationEnums
{
public:
  /** \class Adaptation
   * \ingroup DomainInformedInterpolation
   * Whether the similarity of two points looks at every subdomain, or at the largest alone. */
  enum class Adaptation : std::uint8_t
  {
    Maximal = static_cast<std::uint8_t>(::dii::detail::Adaptation::Maximal),
    Minimal = static_cast<std::uint8_t>(::dii::detail::Adaptation::Minimal)
  };

  /** \class Sampling
   * \ingroup DomainInformedInterpolation
   * Whether a sample is the mean over its voxel, or the value at its centre. Auto is the mean, except that
   * kriging takes an image for points if its metadata marks it as a statistic map. */
  enum class Sampling : std::uint8_t
  {
    Mean = static_cast<std::uint8_t>(::dii::detail::Sampling::Mean),
    Point = static_cast<std::uint8_t>(::dii::detail::Sampling::Point),
    Auto = static_cast<std::uint8_t>(::dii::detail::Sampling::Auto)
  };

  /** \class OutputSampling
   * \ingroup DomainInformedInterpolation
   * Whether an output voxel is the value at its centre, or the mean over it. Auto is the mean for
   * kriging onto voxels that are larger than those of the maps. */
  enum class OutputSampling : std::uint8_t
  {
    Auto = static_cast<std::uint8_t>(::dii::detail::OutputSampling::Auto),
    Point = static_cast<std::uint8_t>(::dii::detail::OutputSampling::Point),
    Mean = static_cast<std::uint8_t>(::dii::detail::OutputSampling::Mean)
  };

  /** \class Series
   * \ingroup DomainInformedInterpolation
   * Whether kriging learns once from the components of an image, or from each. Auto takes them
   * together if their levels and noise agree. */
  enum class Series : std::uint8_t
  {
    Auto = static_cast<std::uint8_t>(::dii::detail::SeriesLearning::Auto),
    Together = static_cast<std::uint8_t>(::dii::detail::SeriesLearning::Together),
    Apart = static_cast<std::uint8_t>(::dii::detail::SeriesLearning::Apart)
  };

  /** \class Background
   * \ingroup DomainInformedInterpolation
   * Whether to add the subdomain max(0, 1 - sum). Auto adds it to a lone map, or if the maps sum to
   * less than a half in some voxel. */
  enum class Background : std::uint8_t
  {
    Auto = static_cast<std::uint8_t>(::dii::detail::Background::Auto),
    Add = static_cast<std::uint8_t>(::dii::detail::Background::Add),
    None = static_cast<std::uint8_t>(::dii::detail::Background::None)
  };
};

inline std::ostream &
operator<<(std::ostream & out, DomainInformedInterpolationEnums::Adaptation value)
{
  return out << ::dii::detail::OptionNamed("adaptation").choices.at(static_cast<std::size_t>(value));
}

inline std::ostream &
operator<<(std::ostream & out, DomainInformedInterpolationEnums::Sampling value)
{
  return out << ::dii::detail::OptionNamed("sampling").choices.at(static_cast<std::size_t>(value));
}

inline std::ostream &
operator<<(std::ostream & out, DomainInformedInterpolationEnums::OutputSampling value)
{
  return out << ::dii::detail::OptionNamed("output-sampling").choices.at(static_cast<std::size_t>(value));
}

inline std::ostream &
operator<<(std::ostream & out, DomainInformedInterpolationEnums::Series value)
{
  return out << ::dii::detail::OptionNamed("series").choices.at(static_cast<std::size_t>(value));
}

inline std::ostream &
operator<<(std::ostream & out, DomainInformedInterpolationEnums::Background value)
{
  return out << ::dii::detail::OptionNamed("background").choices.at(static_cast<std::size_t>(value));
}
} // namespace itk

#endif
