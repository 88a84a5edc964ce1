// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_study_series_h
#define dii_study_series_h

// How the volumes of a series differ, and which of them to learn from.

#include "dii/image/view.h"
#include "dii/methods/evidence.h"
#include "dii/study/findings.h"

namespace dii::detail
{
/** NaN marks a missing sample. It reads only an even selection of the rows. */
Levels
LevelsOf(const View & samples);

/** Whether the levels of all these volumes lie within a factor of two, and their noise too. One that is constant is
 * like any other, since any hyperparameters serve it. */
bool
AreAlike(const std::vector<Levels> & volumes);

/** Missing only where every volume is. */
Array<float>
MeanOf(const std::vector<const Array<float> *> & volumes);

/** Which volumes have a mean that shows the maps best, by their places in the list. The clearest comes first, and
 * unless it must be `alone`, each other joins if it helps. */
std::vector<std::size_t>
ClearestVolumes(const TrainingData & data, bool alone, const ParallelFor & parallelFor);
} // namespace dii::detail

#endif
