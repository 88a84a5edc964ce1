// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_learning_h
#define dii_methods_krige_learning_h

#include "dii/methods/evidence.h"
#include "dii/methods/lesson.h"

namespace dii::detail
{
/** Step 2: learns the model from blocks drawn over the volumes. */
KrigingFit
LearnModel(const TrainingData & data, const ParallelFor & parallelFor, const Progress & progress);
} // namespace dii::detail

#endif
