// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_io_png_h
#define apps_io_png_h

#include "dii/formats/result.h"

namespace dii::detail
{
std::string
ToPng(Picture picture);
} // namespace dii::detail

#endif
