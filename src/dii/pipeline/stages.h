// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_pipeline_stages_h
#define dii_pipeline_stages_h

// The stages, in their order. Each gives a value that never changes, and whoever needs one again holds it.

#include "dii/domain/builder.h"
#include "dii/formats/result.h"
#include "dii/pipeline/job.h"
#include "dii/regions/regions.h"

namespace dii::detail
{
/** 1. Where everything lies. It reads no voxel. It refuses what cannot be done, and warns of what looks like a mistake.
 */
Plan
MakePlan(const Job & job, Reporter & reporter);

/** The same with no checks, for a piece of a job that has passed them. */
Plan
PlanOfPiece(const Job & job);

/** What lies underneath the image. */
struct Anatomy
{
  std::shared_ptr<const Domain> domain; /**< null if the method uses no maps, and no output shows them */
  std::vector<std::string>      subdomains;
  std::optional<Regions>        regions;

  bool
  HasSteps() const
  {
    return regions && regions->hasSteps;
  }
};

/** 2. Reads the maps and the atlas, which are not needed afterwards. */
Anatomy
BuildAnatomy(const Job & job, const Plan & plan, const ParallelFor & parallelFor, Reporter & reporter);

/** Its first step, for a front end that needs the maps apart. */
MapRules
RulesOfMaps(const MapInputs & inputs, const Settings & settings, const ParallelFor & parallelFor, Reporter & reporter);

/** The anatomy of a piece of the maps, by the `rules` of the whole. */
Anatomy
AnatomyOfPiece(const Job & job, const MapRules & rules, const ParallelFor & parallelFor);

/** The results of the first three stages. */
struct Scene
{
  Plan      plan; /**< with the alignment */
  Anatomy   anatomy;
  Masking   masking;
  Estimates estimates;
  bool      hasImage = true; /**< if not, only a table or fractions are made, and the method has nothing to do */
};

/** 3. Adds what is taken from the image's values. */
Scene
EstimateScene(const Job &         job,
              const Plan &        plan,
              Anatomy             anatomy,
              const ParallelFor & parallelFor,
              Reporter &          reporter);

// Stages 4 and 5 are in preparer.h. What follows takes a job's inputs apart for the stages.

/** The job's maps, labels or guide, or else its atlas; and then its covariate. Their voxels are read only if there are
 * `owners` to keep them. */
MapInputs
MapInputsOf(const Job & job, std::vector<Voxels> * owners = nullptr);

/** The options that the job's images and its outputs in memory stand for. */
std::set<std::string>
GivenIn(const Job & job);

/** Reads any mask and any variance, for the samples that the job holds. */
Masking
MaskingOf(const Job & job);

/** Summarises each volume as it reads it, unless the `known` ones include it. All of these must outlive the result. */
ReadVolume
ReaderOf(const Job &                            job,
         const Request &                        request,
         const Masking &                        masking,
         const std::map<Index, VolumeSummary> & known,
         Reporter &                             reporter);

std::vector<NamedInput>
InputsOf(const Job & job);

/** Reads the input's sidecars, if the job has a use for them. */
Origin
OriginOf(const Job & job, Reporter & reporter);
} // namespace dii::detail

#endif
