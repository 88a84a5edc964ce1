// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_study_verdict_h
#define dii_study_verdict_h

#include "dii/base/reporter.h"
#include "dii/image/grid.h"
#include "dii/options/settings.h"
#include "dii/study/findings.h"

namespace dii::detail
{
/** Says which point spread the regions are fitted with, and refuses one that was sought and not found. */
void
TellOfRegionSpread(const PointSpread & spread, const Settings & settings, const Grid & samples, Reporter & reporter);

/** Judges the maps by what krige has learnt, and tells the user. */
Verdict
Judge(const KrigingFit & fit, const Settings & settings, const Grid & samples, Reporter & reporter);
} // namespace dii::detail

#endif
