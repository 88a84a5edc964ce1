// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_unmix_unmix_h
#define dii_methods_unmix_unmix_h

#include "dii/methods/method.h"

namespace dii::detail
{
std::shared_ptr<Method>
MakeUnmix();
} // namespace dii::detail

#endif
