// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_pipeline_compose_h
#define dii_pipeline_compose_h

#include "dii/pipeline/job.h"

namespace dii::detail
{
struct MapRules;

/** What a job's maps come to as one image, with a component for each subdomain. */
struct Composition
{
  Size                            size{}; /**< with any margin that a cropped segmentation gets */
  int                             subdomains = 0;
  bool                            hasBackground = false;
  std::vector<double>             scales;
  std::shared_ptr<const MapRules> rules;
};

Composition
PlanComposition(const Job & job, const ParallelFor & parallelFor, Reporter & reporter);

/** Writes that image, with the components of each voxel side by side. */
void
Compose(const Job &         job,
        const Composition & composition,
        float *             voxels,
        const ParallelFor & parallelFor,
        Reporter &          reporter);
} // namespace dii::detail

#endif
