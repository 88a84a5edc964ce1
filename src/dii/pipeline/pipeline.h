// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_pipeline_pipeline_h
#define dii_pipeline_pipeline_h

// The one door for front ends. It runs the stages of stages.h and preparer.h in their order.

#include "dii/methods/verdict.h"
#include "dii/pipeline/job.h"
#include "dii/regions/table.h"

namespace dii::detail
{
struct Anatomy;
struct Estimates;
struct PreparedVolume;
struct Scene;
class DiliQueries;
class Plan;

/** What a job leaves, besides its images and its files. */
struct Outcome
{
  Affine                     alignment;
  std::optional<Verdict>     verdict;
  std::string                statement; /**< the verdict in words */
  std::optional<PointSpread> regionSpread;
  RegionTable                table;
  std::string                report;    /**< as JSON */
  Transform                  toSamples; /**< from the output's indices to those of the first volume */

  std::shared_ptr<const Plan>      plan;
  std::shared_ptr<const Estimates> estimates;
};

/** For a setter, which refuses a bad value at once and does not wait for the job. */
void
CheckSettings(const Settings & settings, const Reporter & reporter);

/** Does all that the job's outputs need. With none, it ends at the estimates. If it throws, no file is left. */
Outcome
Execute(const Job & job, const ParallelFor & parallelFor, Reporter & reporter);

/** The same for a piece of a job, in a scene that was made for it elsewhere. */
Outcome
ExecuteIn(const Scene & scene, const Job & job, const ParallelFor & parallelFor, Reporter & reporter);

/** The scene's estimates, with what the method learns from each volume of a piece, for other pieces to use. */
Estimates
LearnVolumes(const Scene & scene, const Job & job, const ParallelFor & parallelFor, Reporter & reporter);

using PreparedVolumes = std::vector<std::shared_ptr<const PreparedVolume>>;

/** The result at continuous indices of the samples, and 0 where those are left out. */
double
ValueAt(const PreparedVolume & volume, const Point & x);

/** Holds a job's scene, for further outputs or further images on its grid. If anything else changes, make a new one.
 * Calls from several threads take turns. */
class Resampler
{
public:
  /** `anatomy` may be that of an earlier one with the same maps. */
  Resampler(const Job &         job,
            bool                forOtherImages,
            const ParallelFor & parallelFor,
            Reporter &          reporter,
            const Anatomy *     anatomy = nullptr);
  ~Resampler();

  /** Every volume of a job. The results do not depend on its voxels. */
  PreparedVolumes
  Prepare(const Job & job, const ParallelFor & parallelFor, Reporter & reporter);

  /** Makes a job's outputs, from its volumes or else from those that were `prepared`. Of its request, only the output
   * counts. */
  Outcome
  Write(const Job & job, const PreparedVolumes & prepared, const ParallelFor & parallelFor, Reporter & reporter);

  const Anatomy &
  GetAnatomy() const;

  /** For a job whose method is dili. */
  const DiliQueries &
  GetDili(const ParallelFor & parallelFor);

private:
  struct Held;
  std::unique_ptr<Held> m_Held;
};

/** For a toolkit that asks for an output in pieces, and that makes a new one of these whenever an input has changed.
 * The pieces share all that is prepared, which is let go of after the last. */
class Pieces
{
public:
  Outcome
  Make(const Job & job, const ParallelFor & parallelFor, Reporter & reporter);

private:
  std::shared_ptr<Resampler> m_Resampler;
  PreparedVolumes            m_Volumes;
};
} // namespace dii::detail

#endif
