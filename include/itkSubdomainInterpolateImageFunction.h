#ifndef itkSubdomainInterpolateImageFunction_h
#define itkSubdomainInterpolateImageFunction_h

#include "itkDomainInformedCache.h"
#include "itkDomainInformedInterpolationEnums.h"
#include "itkInterpolateImageFunction.h"
#include "itkVectorImage.h"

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
 * Setters may be called in any order. What they imply is computed once, at the next evaluation, because
 * ResampleImageFilter also calls SetInputImage before the image has its pixels. Evaluation is thread-safe.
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
  using OutputType = typename Superclass::OutputType;
  using ContinuousIndexType = typename Superclass::ContinuousIndexType;
  using SubdomainImageType = VectorImage<float, ImageDimension>;
  using DomainTransformType = Transform<double, ImageDimension, ImageDimension>;

  const char *
  GetNameOfClass() const override
  {
    return "SubdomainInterpolateImageFunction";
  }

  /** The maps, one component a subdomain, on any grid. Each voxel is divided by its sum. If they are the
   * output of a pipeline, SetInputImage updates it. \sa ComposeSubdomainImageFilter */
  virtual void
  SetSubdomainImage(const SubdomainImageType * maps);
  itkGetConstObjectMacro(SubdomainImage, SubdomainImageType);

  /** From the physical space of the input image to that of the maps. The default, null, is the identity. */
  itkSetConstObjectMacro(DomainTransform, DomainTransformType);
  itkGetConstObjectMacro(DomainTransform, DomainTransformType);

  void
  SetInputImage(const InputImageType * image) override;

  OutputType
  EvaluateAtContinuousIndex(const ContinuousIndexType & index) const override;

  void
  Modified() const override;

  /** Covers the maps and the domain transform, so that a resampler runs again when they change. */
  ModifiedTimeType
  GetMTime() const override;

protected:
  using Settings = ::dii::detail::Settings;

  explicit SubdomainInterpolateImageFunction(::dii::detail::Method method) { m_Settings.method = method; }

  ~SubdomainInterpolateImageFunction() override = default;

  void
  PrintSelf(std::ostream & os, Indent indent) const override;

  const Settings &
  GetSettings() const
  {
    return m_Settings;
  }

  /** Throws, and keeps the old value, if the new one is out of range. */
  template <typename T>
  void
  SetParameter(T Settings::* parameter, T value)
  {
    if (m_Settings.*parameter != value)
    {
      auto settings = m_Settings;
      settings.*parameter = value;
      detail::CallCore(*this, [&] { settings.Validate(); });
      m_Settings = settings;
      this->Modified();
    }
  }

  const ::dii::detail::Model &
  GetModel() const;

  /** A continuous index, counted from the start of the buffer. */
  ::dii::detail::Point
  ToCorePoint(const ContinuousIndexType & index) const;

private:
  template <typename, typename, typename, typename>
  friend class DomainInformedResampleImageFilter;

  void
  UpdateSubdomainImage() const;

  void
  Prepare() const;

  typename SubdomainImageType::ConstPointer  m_SubdomainImage;
  typename DomainTransformType::ConstPointer m_DomainTransform;
  Settings                                   m_Settings;

  mutable std::atomic<bool>                           m_IsPrepared{ false };
  mutable std::mutex                                  m_Mutex;
  mutable detail::ModelCache                          m_Cache;
  mutable std::shared_ptr<const ::dii::detail::Model> m_Model;
  mutable std::vector<::dii::detail::View>            m_Components;
  mutable std::vector<::dii::detail::Volume>          m_Volumes;
  mutable std::size_t                                 m_PixelHash{ 0 };
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkSubdomainInterpolateImageFunction.hxx"
#endif

#endif
