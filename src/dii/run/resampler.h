// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_run_resampler_h
#define dii_run_resampler_h

#include "dii/study/study.h"

namespace dii::detail
{
class TileRunner;

/** Which part of a job one call does. The default is all of it. */
struct Portion
{
  std::optional<Region> output;
  Index                 firstVolume = 0;
  Index                 volumesInAll = 0;
};

/** Carries out a plan. It keeps what it has prepared for as long as the geometry stays the same. Calls from
 * several threads take turns. */
class Resampler
{
public:
  enum class Mode : std::uint8_t
  {
    Plain,   /**< a point at a time, in double */
    Fast,    /**< rows at a time, with values in float */
    Repeated /**< as Fast, and weights are kept for later calls */
  };

  /** Inputs hold the region `samples` of the image, by default all of it. The domain may be null for a method
   * that uses no maps. */
  Resampler(Plan                          plan,
            std::shared_ptr<const Domain> domain,
            Mode                          mode = Mode::Fast,
            const std::optional<Region> & samples = {});

  ~Resampler();

  const Plan &
  GetPlan() const
  {
    return m_Plan;
  }

  const Region &
  Samples() const
  {
    return m_Samples;
  }

  /** With the background. */
  int
  Subdomains() const;

  /** Finds out what the plan needs from the image's values, unless that is known. Run does so too, if it is given
   * every volume. */
  const Findings &
  Study(const VolumeSource & source, const ParallelFor & parallelFor, Reporter & reporter);

  /** Takes what another resampler of the same image has found. */
  void
  Adopt(const Findings & findings, const ParallelFor & parallelFor);

  /** Empty before the study. */
  const std::optional<Findings> &
  GetFindings() const
  {
    return m_Findings;
  }

  /** Writes each subdomain's share of each sample of a volume to its view. */
  void
  WriteFractions(Index volume, const std::vector<View> & fractions, const ParallelFor & parallelFor) const;

  /** Writes each subdomain's own values of a volume to its view, NaN where a sample is missing or left out. */
  void
  WriteSubdomainValues(Index                     volume,
                       const View &              samples,
                       const std::vector<View> & values,
                       const ParallelFor &       parallelFor);

  MaskedVolume
  Masked(const View & samples) const;

  /** The method, prepared on the grid of one volume. */
  std::shared_ptr<const Interpolator>
  InterpolatorFor(Index volume, const ParallelFor & parallelFor);

  /** Outputs hold the portion's region alone. */
  void
  Run(const std::vector<Transfer> & transfers,
      const ParallelFor &           parallelFor,
      Reporter &                    reporter,
      const Portion &               portion = {});

private:
  void
  MoveTo(Index volume, bool repeated, const ParallelFor & parallelFor);

  Plan                          m_Plan;
  std::shared_ptr<const Domain> m_Domain;
  std::shared_ptr<const Domain> m_Softened; /**< the domain as the method takes it */
  std::optional<Findings>       m_Findings;
  Mode                          m_Mode;
  Region                        m_Samples;

  std::recursive_mutex                m_Mutex;
  Index                               m_Volume = 0;
  bool                                m_Inspected = false;
  std::shared_ptr<const Interpolator> m_Interpolator;
  std::unique_ptr<TileRunner>         m_Runner;
};

/** It is a misfit if an output of this type cannot hold the fill value. */
void
CheckFill(ScalarType type, double fill, Reporter & reporter);
} // namespace dii::detail

#endif
