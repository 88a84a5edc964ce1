// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/pipeline/compose.h"

#include "dii/base/memory.h"
#include "dii/checks/checks.h"
#include "dii/pipeline/stages.h"

namespace dii::detail
{
Composition
PlanComposition(const Job & job, const ParallelFor & parallelFor, Reporter & reporter)
{
  const Settings & settings = job.request.settings;
  CheckMapInputs(MapInputsOf(job), settings, reporter);
  std::vector<Voxels> owners;
  const MapInputs     inputs = MapInputsOf(job, &owners);
  const auto          rules = std::make_shared<MapRules>(RulesOfMaps(inputs, settings, parallelFor, reporter));
  const MapStack      maps = GatherMaps(inputs, *rules, settings, reporter);
  rules->background = maps.HasBackground() ? Background::Add : Background::None;
  return { maps.GetGrid().size, maps.Count(), maps.HasBackground(), rules->scales, rules };
}

void
Compose(const Job &         job,
        const Composition & composition,
        float *             voxels,
        const ParallelFor & parallelFor,
        Reporter &          reporter)
{
  std::vector<Voxels> owners;
  const MapStack      maps = GatherMaps(MapInputsOf(job, &owners), *composition.rules, job.request.settings, reporter);
  AdviseHugePages(voxels, Count(composition.size) * composition.subdomains * sizeof(float));
  const Index overlapping =
    maps.Interleave({ {}, composition.size }, maps.VaryingSpans(parallelFor), false, voxels, parallelFor);
  CheckMapStack(maps, overlapping, job.request.settings, reporter);
}
} // namespace dii::detail
