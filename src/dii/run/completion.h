// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_run_completion_h
#define dii_run_completion_h

#include "dii/run/job.h"

namespace dii::detail
{
/** Reads the input's sidecars if the job has a use for them, and names its files for the result's sidecar. */
Origin
OriginOf(const Job & job, Reporter & reporter);

/** The job's request, with what follows from its images, its sidecar and its outputs. */
Request
Completed(const Job & job, const Sidecar & sidecar, Reporter & reporter);
} // namespace dii::detail

#endif
