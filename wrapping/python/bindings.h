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

/** The job, and the run. */
void
BindRun(nanobind::module_ & m);
} // namespace dii::detail

#endif
