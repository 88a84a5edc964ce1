// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef python_files_binding_h
#define python_files_binding_h

#include <nanobind/nanobind.h>

namespace dii::detail
{
/** The readers of transforms, and the rules for image headers. */
void
BindFiles(nanobind::module_ & m);
} // namespace dii::detail

#endif
