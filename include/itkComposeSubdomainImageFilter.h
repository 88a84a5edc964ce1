#ifndef itkComposeSubdomainImageFilter_h
#define itkComposeSubdomainImageFilter_h

#include "itkDomainInformedCoreAdaptors.h"
#include "itkDomainInformedInterpolationEnums.h"
#include "itkImageToImageFilter.h"
#include "itkVectorImage.h"

#include "dii/domain/map_stack.h"

#include <map>

namespace itk
{
/** \class ComposeSubdomainImageFilter
 * \brief Makes the subdomain image from separate probability maps.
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
  itkGetConstMacro(BackgroundAdded, bool);

protected:
  ComposeSubdomainImageFilter() = default;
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
  /** Views the inputs by m_AssumedScales, and decides on the background. */
  ::dii::detail::MapStack
  GatherMaps();

  BackgroundEnum                 m_Background{ BackgroundEnum::Auto };
  std::map<unsigned int, double> m_Scales;
  std::vector<double>            m_AssumedScales;
  bool                           m_BackgroundAdded{ false };
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#  include "itkComposeSubdomainImageFilter.hxx"
#endif

#endif
