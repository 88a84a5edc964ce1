#ifndef itkDomainInformedCache_h
#define itkDomainInformedCache_h

#include "itkDomainInformedCoreAdaptors.h"

#include "dii/methods/method.h"
#include "dii/plan.h"

namespace itk::detail
{
/** Keeps a model while its maps, grid and settings stay, as over the pieces of a streamed update or the
 * volumes of a series. Not part of the public interface. */
class ModelCache
{
public:
  /** `settingsTime` must change whenever `settings` or `domainTransform` does. */
  template <typename TImage, typename TMaps>
  const std::shared_ptr<const core::Model> &
  Get(const TImage &            image,
      const TMaps &             maps,
      const core::Transform &   domainTransform,
      const core::Settings &    settings,
      ModifiedTimeType          settingsTime,
      const core::ParallelFor & parallelFor)
  {
    if (const BufferStamp stamp(maps); !m_Domain || !(stamp == m_MapsStamp))
    {
      this->Clear();
      m_Domain = std::make_shared<core::Domain>(
        core::MapStack::FromComponents(ToCoreViews(maps), ToCoreGrid(maps, maps.GetBufferedRegion())), parallelFor);
      m_MapsStamp = stamp;
    }
    const core::Grid grid = ToCoreGrid(image, image.GetBufferedRegion());
    const bool       sameGrid = grid.size == m_Grid.size && grid.toWorld.matrix == m_Grid.toWorld.matrix &&
                          grid.toWorld.offset == m_Grid.toWorld.offset;
    if (!m_Model || !sameGrid || settingsTime != m_SettingsTime)
    {
      m_Model.reset();
      core::RequireOverlap(ToCoreGrid(image, image.GetLargestPossibleRegion()),
                           domainTransform,
                           ToCoreGrid(maps, maps.GetLargestPossibleRegion()));
      m_Model = std::make_shared<core::Model>(settings, grid, m_Domain, domainTransform, parallelFor);
      m_Grid = grid;
      m_SettingsTime = settingsTime;
    }
    return m_Model;
  }

  void
  Clear()
  {
    m_Model.reset();
    m_Domain.reset();
  }

private:
  std::shared_ptr<const core::Domain> m_Domain;
  std::shared_ptr<const core::Model>  m_Model;
  BufferStamp                         m_MapsStamp;
  core::Grid                          m_Grid;
  ModifiedTimeType                    m_SettingsTime = 0;
};
} // namespace itk::detail

#endif
