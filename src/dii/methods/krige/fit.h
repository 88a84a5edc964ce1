// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_fit_h
#define dii_methods_krige_fit_h

// Step 2: what krige learns from a series, and from each of its volumes.

#include "dii/methods/krige/solver.h"
#include "dii/methods/method.h"
#include "dii/methods/verdict.h"

namespace dii::detail
{
/** Step 2: learns the model from blocks drawn over the volumes. */
KrigingFit
LearnModel(const TrainingData & data, const ParallelFor & parallelFor, const Progress & progress);

/** The model of the series, with the means of one volume. They are a linear function of its samples, which are given at
 * the nodes. */
Model
WithOwnMeans(Model                model,
             const BlockLattice & lattice,
             const BlockSolver &  solver,
             const Array<float> & samples,
             const Array<float> & noise,
             const ParallelFor &  parallelFor);

/** A model for one volume alone, with the point spread of the series. With `uneven`, its noise may follow the
 * brightness. */
Model
LearntApart(Model                model,
            const BlockLattice & lattice,
            const Array<float> & samples,
            const Array<float> & noise,
            bool                 uneven,
            const ParallelFor &  parallelFor);
} // namespace dii::detail

#endif
