// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_study_study_h
#define dii_study_study_h

#include "dii/plan/plan.h"
#include "dii/study/findings.h"

namespace dii::detail
{
/** Gives a volume of the series, which is valid until the next call. It is asked in rising order. */
using VolumeSource = std::function<View(Index volume)>;

/** Aligns, learns and judges, as far as the plan's settings ask. The progress adds up to 1. */
Findings
StudyImage(Plan                                  plan,
           const std::shared_ptr<const Domain> & domain,
           const VolumeSource &                  source,
           const ParallelFor &                   parallelFor,
           const Progress &                      progress,
           Reporter &                            reporter);
} // namespace dii::detail

#endif
