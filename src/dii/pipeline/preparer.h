// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_pipeline_preparer_h
#define dii_pipeline_preparer_h

#include "dii/pipeline/stages.h"
#include "dii/tiles/conservation.h"
#include "dii/tiles/tile_runner.h"

namespace dii::detail
{
/** What will be asked for later, and so is worth preparing for. */
enum class Reuse : std::uint8_t
{
  None,
  Volumes, /**< other outputs, of the same volumes */
  Grid     /**< other images, on the same grid */
};

/** What the outputs need of a method, beyond its values. */
struct Needs
{
  bool               uncertainty = false;
  std::optional<int> subdomain; /**< whose own values take the place of the mixture */
};

/** 4. Makes volumes ready to be evaluated. It keeps the method as it was prepared for the latest of them. */
class Preparer
{
public:
  /** The scene must outlive it. It works on the part `samples` of the image. */
  Preparer(const Scene &       scene,
           const Box &         samples,
           const VolumeRange & volumes,
           Reuse               reuse,
           const ParallelFor & parallelFor);

  const Box &
  Samples() const
  {
    return m_Samples;
  }

  /** The method, prepared on the grid of one volume. */
  const std::shared_ptr<const Interpolator> &
  InterpolatorFor(Index volume, const Needs & needs, const ParallelFor & parallelFor);

  /** The regions as a volume sees them. */
  const std::shared_ptr<const RegionDesign> &
  DesignFor(Index volume, const ParallelFor & parallelFor);

  /** What the method finds out from the whole of one volume, unless the estimates have it. */
  NamedNumbers
  Learn(Index volume, const MaskedVolume & samples, const Needs & needs, const ParallelFor & parallelFor);

  /** Prepares the first of the `volumes`, and as many of the others as the method does best with. If the volumes are
   * reused, the results do not depend on the voxels that were read. The progress adds up to 1 for each volume. */
  std::vector<std::shared_ptr<const PreparedVolume>>
  Prepare(const VolumeRange & volumes,
          const ReadVolume &  read,
          const Needs &       needs,
          const ParallelFor & parallelFor,
          const Progress &    progress);

private:
  const Scene &                 m_Scene;
  std::shared_ptr<const Domain> m_Domain; /**< as soft as the fit says */
  Box                           m_Samples;
  VolumeRange                   m_Volumes;
  Reuse                         m_Reuse;

  // Volumes that lie alike share these, and count as the first.
  std::pair<Index, bool>              m_WholeFor; /**< the volume, and whether it has an uncertainty */
  std::shared_ptr<const Interpolator> m_Whole;
  std::optional<int>                  m_Subdomain;
  std::shared_ptr<const Interpolator> m_Interpolator; /**< the same, or that of the subdomain */
  Index                               m_DesignFor = 0;
  std::shared_ptr<const RegionDesign> m_Design;
};

/** 5. Fills parts of one plan's output. It keeps the tiles of the latest part, and their weights if they will be used
 * again. */
class Filler
{
public:
  /** The volumes will be of the part `samples` of the image. */
  Filler(Plan outputPlan, const Box & samples, bool plain)
    : plan(std::move(outputPlan))
    , m_Samples(samples)
    , m_Plain(plain)
  {}

  /** From volumes that lie alike, the first of which has the number `volume`. The progress adds up to 1. */
  void
  Fill(Index               volume,
       const Transfers &   transfers,
       const Box &         output,
       bool                keepWeights,
       const ParallelFor & parallelFor,
       const Progress &    progress,
       const Reporter &    reporter);

  const Plan plan;

private:
  /** Returns false if the output's type could not hold some values. */
  bool
  FillConserving(const Transfers &   transfers,
                 const Box &         output,
                 const ParallelFor & parallelFor,
                 const Progress &    progress,
                 const Reporter &    reporter);

  Box                                 m_Samples;
  bool                                m_Plain;
  std::shared_ptr<const Interpolator> m_Interpolator; /**< that the runner works with */
  std::unique_ptr<TileRunner>         m_Runner;
  std::optional<Overlaps>             m_Overlaps; /**< of the runner's output */
};
} // namespace dii::detail

#endif
