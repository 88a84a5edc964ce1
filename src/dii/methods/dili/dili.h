// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_dili_dili_h
#define dii_methods_dili_dili_h

#include "dii/methods/method.h"

namespace dii::detail
{
std::shared_ptr<Method>
MakeDili();
} // namespace dii::detail

#endif
