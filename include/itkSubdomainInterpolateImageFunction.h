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
#ifndef itkSubdomainInterpolateImageFunction_h
#define itkSubdomainInterpolateImageFunction_h

#include "itkDomainInformedCoreAdaptors.h"
#include "itkDomainInformedInterpolationEnums.h"
#include "itkDomainInformedReport.h"
#include "itkInterpolateImageFunction.h"
#include "itkVectorImage.h"

#include <atomic>
#include <mutex>

/** A setter and a getter for one member of the core's settings. */
#define diiInterpolatorParameterMacro(name, member, type)                                                              \
  void Set##name(const type value) /* NOLINT(performance-unnecessary-value-param) */                                   \
  {                                                                                                                    \
    this->SetParameter(&::dii::detail::Settings::member, value);                                                       \
  }                                                                                                                    \
  type Get##name() const                                                                                               \
  {                                                                                                                    \
    return static_cast<type>(this->GetSettings().member);                                                              \
  }                                                                                                                    \
  static_assert(true)

/** The same for the point spread, which has one width or one for each axis. */
#define diiInterpolatorPointSpreadMacro()                                                                              \
  void SetPointSpread(double width)                                                                                    \
  {                                                                                                                    \
    this->SetPointSpreads({ width });                                                                                  \
  }                                                                                                                    \
  double GetPointSpread() const                                                                                        \
  {                                                                                                                    \
    return this->GetPointSpreads().front();                                                                            \
  }                                                                                                                    \
  diiInterpolatorParameterMacro(PointSpreads, pointSpread, std::vector<double>)

namespace itk
{
template <typename, typename, typename, typename>
class DomainInformedResampleImageFilter;

/** \class SubdomainInterpolateImageFunction
 * \brief Base of the interpolators that are guided by maps of subdomains.
 *
 * Images have 1 to 3 dimensions, and scalar or multi-component pixels. A sample that is not finite is
 * missing: the result is NaN where the nearest sample is missing, and comes from valid samples elsewhere.
 *
 * SetInputImage takes the pixels as they are then, so call it again after changing the image, the maps or the domain
 * transform in place. The first evaluation prepares, once for all threads and for any setters since, and throws what is
 * wrong with the inputs. That cannot be done sooner, because ResampleImageFilter also calls SetInputImage before the
 * image has its pixels.
 *
 * \ingroup ImageFunctions ImageInterpolators
 * \ingroup DomainInformedInterpolation
 */
template <typename TInputImage, typename TCoordinate = double>
class ITK_TEMPLATE_EXPORT SubdomainInterpolateImageFunction : public InterpolateImageFunction<TInputImage, TCoordinate>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(SubdomainInterpolateImageFunction);

  using Self = SubdomainInterpolateImageFunction;
  using Superclass = InterpolateImageFunction<TInputImage, TCoordinate>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  static constexpr unsigned int ImageDimension = Superclass::ImageDimension;

  using InputImageType = typename Superclass::InputImageType;
  using SizeType = typename Superclass::SizeType;
  using OutputType = typename Superclass::OutputType;
  using ContinuousIndexType = typename Superclass::ContinuousIndexType;
  using SubdomainImageType = VectorImage<float, ImageDimension>;
  using DomainTransformType = Transform<double, ImageDimension, ImageDimension>;

  const char *
  GetNameOfClass() const override
  {
    return "SubdomainInterpolateImageFunction";
  }

  /** The maps, one component a subdomain, on any grid. Their scale is detected, and a background is added if they leave
   * room for one. If they are the output of a pipeline, SetInputImage updates it. \sa ComposeSubdomainImageFilter */
  virtual void
  SetSubdomainImage(const SubdomainImageType * maps);
  itkGetConstObjectMacro(SubdomainImage, SubdomainImageType);

  /** From the physical space of the input image to that of the maps. The default, null, is the identity. */
  itkSetConstObjectMacro(DomainTransform, DomainTransformType);
  itkGetConstObjectMacro(DomainTransform, DomainTransformType);

  /** Corrects the image's position against the maps, by up to 2 samples and 3 degrees. Off by default. */
  diiInterpolatorParameterMacro(Align, align, bool);
  itkBooleanMacro(Align);

  /** Finds out whether the maps help to predict the image. Off by default. \sa GetReport */
  diiInterpolatorParameterMacro(Judge, judge, bool);
  itkBooleanMacro(Judge);

  /** Keeps the zeros around the image, and marks such as -9999, as data. Otherwise they are left out, and the result
   * there is 0. Off by default. DomainInformedInterpolateImageFunction alone interpolates the pixels as they are. */
  diiInterpolatorParameterMacro(MissingNone, missingNone, bool);
  itkBooleanMacro(MissingNone);

  /** Goes on, with a warning, where the inputs look wrong but may be right. Off by default. */
  diiInterpolatorParameterMacro(TrustInputs, trustInputs, bool);
  itkBooleanMacro(TrustInputs);

  /** Of the latest input, even after a resampler has finished with that. */
  DomainInformedReport
  GetReport() const
  {
    return this->GetInputImage() || !m_State.report ? *this->GetState().report : *m_State.report;
  }

  /** What AlignOn found: from where the image belongs to where its header puts it. */
  typename DomainTransformType::Pointer
  GetAlignment() const
  {
    return detail::FromCoreAffine<ImageDimension>(this->GetReport().m_Outcome.alignment).GetPointer();
  }

  /** Each subdomain's share of each sample, on the input's grid. */
  typename SubdomainImageType::Pointer
  ComputeFractions() const
  {
    return this->ComputeOnSamples("fractions");
  }

  void
  SetInputImage(const InputImageType * image) override;

  OutputType
  EvaluateAtContinuousIndex(const ContinuousIndexType & index) const override;

  /** The whole image, unless a subclass reads less. A spline's prefilter reaches all of it, and streaming must
   * not change the result. */
  SizeType
  GetRadius() const override
  {
    if (!this->GetInputImage())
    {
      itkExceptionMacro("there is no input image; call SetInputImage");
    }
    return this->GetInputImage()->GetLargestPossibleRegion().GetSize();
  }

  void
  Modified() const override
  {
    Superclass::Modified();
    m_Stale = true;
  }

  /** Covers the maps and the domain transform, so that a resampler runs again when they change. */
  ModifiedTimeType
  GetMTime() const override;

protected:
  using Settings = ::dii::detail::Settings;

  /** A subclass that `readsImage` as it evaluates needs no prepared pixels. */
  explicit SubdomainInterpolateImageFunction(const char * method, bool readsImage = false)
    : m_ReadsImage(readsImage)
  {
    m_Settings.method = method;
  }

  ~SubdomainInterpolateImageFunction() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

  const Settings &
  GetSettings() const
  {
    return m_Settings;
  }

  /** Throws, and keeps the old value, if the new one is out of range. */
  template <typename TMember, typename TValue>
  void
  SetParameter(TMember Settings::* parameter, const TValue & value)
  {
    Settings settings = m_Settings;
    settings.*parameter = static_cast<TMember>(value);
    if (!(settings == m_Settings))
    {
      detail::CallCore(*this, [&] { CheckSettings(settings, detail::ItkReporter(*this, m_State.said)); });
      m_Settings = settings;
      this->Modified();
    }
  }

  struct State
  {
    std::string                               failure;
    ::dii::detail::Job                        job;
    std::unique_ptr<::dii::detail::Resampler> resampler;
    ModifiedTimeType                          mapsTime = 0; /**< of the maps that it was made from */
    ::dii::detail::Messages                   said;
    std::optional<DomainInformedReport>       report;
    std::optional<::dii::detail::Affine>      realign; /**< of continuous indices */
    const ::dii::detail::DiliQueries *        dili = nullptr;
    ::dii::detail::PreparedVolumes            prepared;
  };

  /** Throws if it could not be prepared. */
  const State &
  GetState() const
  {
    if (m_Stale)
    {
      this->Prepare();
    }
    if (!m_State.failure.empty())
    {
      itkExceptionMacro(<< m_State.failure);
    }
    return m_State;
  }

  /** An output of the table of options, with the subdomains of the input's first component first. */
  typename SubdomainImageType::Pointer
  ComputeOnSamples(const char * output) const;

  /** For the methods that have them. */
  typename SubdomainImageType::Pointer
  MakeSubdomainValues() const
  {
    return this->ComputeOnSamples("subdomain-values");
  }

  /** A continuous index, counted from the start of the buffer. That of a point, unlike a sample's, follows the
   * alignment. */
  ::dii::detail::Point
  ToCorePoint(const ContinuousIndexType & index, bool isSample = false) const;

private:
  template <typename, typename, typename, typename>
  friend class DomainInformedResampleImageFilter;

  void
  UpdateMaps();

  void
  Prepare() const;

  /** Calls function(threads, reporter). */
  template <typename TFunction>
  void
  WithHost(const TFunction & function) const;

  typename SubdomainImageType::ConstPointer  m_SubdomainImage;
  typename DomainTransformType::ConstPointer m_DomainTransform;
  Settings                                   m_Settings;
  std::optional<detail::Pixels>              m_Pixels; /**< of the input, if it had any when it was set */
  bool                                       m_ReadsImage;

  // An evaluation is const, and prepares if anything has been set since the last.
  mutable State             m_State;
  mutable std::atomic<bool> m_Stale{ true };
  mutable std::mutex        m_Mutex;
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkSubdomainInterpolateImageFunction.hxx"
#endif

#endif
