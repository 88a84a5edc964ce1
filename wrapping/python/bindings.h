// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef wrapping_python_bindings_h
#define wrapping_python_bindings_h

#include <nanobind/nanobind.h>

namespace dii::detail
{
/** The readers of transforms, and the rules for image headers. */
void
BindFiles(nanobind::module_ & m);

/** What a front end hands to the core. */
void
BindJob(nanobind::module_ & m);

/** What is settled before the pieces of a job can run. What it gives is packed, to be sent to other processes. */
void
BindPlanning(nanobind::module_ & m);

/** The ways to run a job.*/
void
BindRun(nanobind::module_ & m);
} // namespace dii::detail

#endif
