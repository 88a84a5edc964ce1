// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_io_transform_source_h
#define apps_io_transform_source_h

#include "dii/formats/transforms/source.h"

namespace dii::detail
{
/** By our image readers, zlib, and ITK with its HDF5. */
/** It adds the files of each field that it reads to `files`. */
std::unique_ptr<TransformSource>
MakeTransformSource(Reporter & reporter, std::vector<std::string> & files);
} // namespace dii::detail

#endif
