// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_run_resampler_h
#define dii_run_resampler_h

#include "dii/run/job.h"
#include "dii/tiles/overlaps.h"
#include "dii/tiles/tile_runner.h"

namespace dii::detail
{
/** The method at work on one image, once the plan and the estimates are settled. */
class Resampler
{
public:
  /** Gives the regions as a volume sees them. */
  using DesignFor = std::function<std::shared_ptr<const RegionDesign>(Index volume, const ParallelFor & parallelFor)>;

  /** The plan must outlive it. The domain may be null for a method that uses no maps. It works on the part `samples` of
   * the image, which lies within what the job's volumes hold. */
  Resampler(const Job &                           job,
            const Plan &                          plan,
            const std::shared_ptr<const Domain> & domain,
            const Estimates &                      estimates,
            DesignFor                             designFor,
            const Box &                        samples,
            bool                                  anyOutput,
            const ParallelFor &                   parallelFor);

  const Box &
  Samples() const
  {
    return m_Samples;
  }

  bool
  HasUncertainty() const
  {
    return m_Uncertainty;
  }

  /** If not, it prepares only what the plan's output needs. */
  bool
  ServesAnyOutput() const
  {
    return m_AnyOutput;
  }

  /** The method, prepared on the grid of one volume. */
  const std::shared_ptr<const Interpolator> &
  InterpolatorFor(Index volume, const ParallelFor & parallelFor);

  /** From now on it gives one subdomain's own values, or with none their mixture. Returns whether that is a change,
   * after which volumes must be prepared again. */
  bool
  Choose(std::optional<int> subdomain);

  /** What the method finds out from the whole of one volume, unless the `estimates` have it. */
  NamedNumbers
  Learn(Index volume, const View & samples, const Estimates & estimates, const ParallelFor & parallelFor);

  /** Prepares the volume `first`, and as many of those after it as the method does best with, up to `most` in all. With
   * `own`, the results do not depend on the voxels of the series. The progress adds up to 1 for each volume. */
  std::vector<std::shared_ptr<const PreparedVolume>>
  Prepare(Index               first,
          Index               most,
          const ReadVolume &  read,
          const Estimates &    estimates,
          bool                own,
          const ParallelFor & parallelFor,
          const Progress &    progress);

  /** Fills a region of the output from volumes that lie alike, the first of which has the number `volume`. The
   * progress adds up to 1. */
  void
  Fill(Index               volume,
       const Transfers &   transfers,
       const Box &      output,
       const ParallelFor & parallelFor,
       const Progress &    progress,
       Reporter &          reporter);

  /** For a plan whose output has changed. */
  void
  ForgetTiles()
  {
    m_Runner.reset();
  }

private:
  /** Returns false if values had to be clamped to the output's type. */
  bool
  FillConserving(const Transfers &   transfers,
                 const Box &      output,
                 const ParallelFor & parallelFor,
                 const Progress &    progress,
                 const Reporter &    reporter);

  const Plan &                  m_Plan;
  std::shared_ptr<const Domain> m_Domain; /**< as soft as the fit says */
  KrigingFit                        m_Fit;
  Settings                      m_Settings;
  DesignFor                     m_DesignFor;
  Box                        m_Samples;
  bool                          m_Plain;
  bool                          m_Repeated;
  bool                          m_Uncertainty;
  bool                          m_AnyOutput;
  VolumeRange                   m_Volumes;

  Index                               m_Volume = 0;
  std::optional<int>                  m_Subdomain;
  std::shared_ptr<const Interpolator> m_Whole;
  std::shared_ptr<const Interpolator> m_Interpolator; /**< the same, or that of the subdomain */
  std::unique_ptr<TileRunner>         m_Runner;
  std::optional<Overlaps>             m_Overlaps; /**< of the runner's output */
};
} // namespace dii::detail

#endif
