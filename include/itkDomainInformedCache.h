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
#ifndef itkDomainInformedCache_h
#define itkDomainInformedCache_h

#include "itkDomainInformedCoreAdaptors.h"

#include "dii/domain/builder.h"
#include "dii/run/resampler.h"

namespace itk::detail
{
template <typename TImage>
core::Request
MakeRequest(const core::Settings & settings, const TImage & image, const ImageBase<TImage::ImageDimension> & maps)
{
  core::Request request;
  request.settings = settings;
  request.image = ToCoreGrid(image, WholeRegion(image));
  request.imageAxes = TImage::ImageDimension;
  request.volumes = image.GetNumberOfComponentsPerPixel();
  request.maps = ToCoreGrid(maps, MapsRegion(maps));
  return request;
}

/** \class ResamplerCache
 * \brief Keeps a resampler while its maps, geometry and settings stay, as over the pieces of a streamed update or the
 * volumes of a series. Transforms are compared by value, since some change without a new MTime. Not part of
 * the public interface.
 *
 * \ingroup DomainInformedInterpolation
 */
class ResamplerCache
{
public:
  /** Any two warps count as the same, so call Forget wherever one may have changed. */
  template <unsigned int VDimension>
  const std::shared_ptr<core::Resampler> &
  Get(const core::Plan &                     plan,
      const ImageBase<VDimension> &          image,
      const VectorImage<float, VDimension> & maps,
      core::Resampler::Mode                  mode,
      const core::ParallelFor &              parallelFor)
  {
    const Stamp stamp{ maps.GetBufferPointer(),
                       std::max(maps.GetMTime(), maps.GetUpdateMTime()),
                       ToCoreRegion(maps.GetBufferedRegion()) };
    if (!m_Domain || stamp != m_MapsStamp)
    {
      this->Clear();
      m_Domain = core::BuildDomain(
        core::MapStack::FromComponents(Pixels(maps).views, ToCoreGrid(maps, maps.GetBufferedRegion())), parallelFor);
      m_MapsStamp = stamp;
    }
    const core::Region samples = ToCoreRegion(image.GetBufferedRegion(), WholeRegion(image).GetIndex());
    if (!m_Resampler || !(samples == m_Resampler->Samples()) ||
        !Same(plan.GetRequest(), m_Resampler->GetPlan().GetRequest()))
    {
      m_Resampler = std::make_shared<core::Resampler>(plan, m_Domain, mode, samples);
    }
    return m_Resampler;
  }

  void
  Forget()
  {
    m_Resampler.reset();
  }

  void
  Clear()
  {
    m_Resampler.reset();
    m_Domain.reset();
  }

private:
  using Stamp = std::tuple<const void *, ModifiedTimeType, core::Region>;

  static bool
  Same(const core::Transform & a, const core::Transform & b)
  {
    return a.AsAffine() && b.AsAffine() ? *a.AsAffine() == *b.AsAffine() : a.AsAffine() == b.AsAffine();
  }

  static bool
  Same(const core::Request & a, const core::Request & b)
  {
    return a.settings == b.settings && a.image == b.image && a.volumes == b.volumes && a.maps == b.maps &&
           a.reference == b.reference && Same(a.transform, b.transform) && Same(*a.domainTransform, *b.domainTransform);
  }

  std::shared_ptr<const core::Domain> m_Domain;
  Stamp                               m_MapsStamp;
  std::shared_ptr<core::Resampler>    m_Resampler;
};
} // namespace itk::detail

#endif
