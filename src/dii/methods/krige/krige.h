// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_krige_h
#define dii_methods_krige_krige_h

#include "dii/methods/method.h"

namespace dii::detail
{
std::shared_ptr<Method>
MakeKrige();
} // namespace dii::detail

#endif
