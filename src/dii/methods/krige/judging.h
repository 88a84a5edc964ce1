// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_judging_h
#define dii_methods_krige_judging_h

#include "dii/methods/krige/trials.h"

namespace dii::detail
{
/** Sets the fit's error ratio, and whether the maps help. `with` is the assessment of the `best` trial. No trial can
 * follow this. */
void
JudgeMaps(Trials & trials, const Trial & best, const Likelihood & with, KrigingFit & fit);
} // namespace dii::detail

#endif
