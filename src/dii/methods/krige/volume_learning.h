// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_volume_learning_h
#define dii_methods_krige_volume_learning_h

// What krige learns from each volume of a series.

#include "dii/methods/krige/solver.h"

namespace dii::detail
{
/** The model of the series, with the means of one volume. They are a linear function of its samples, which are given at
 * the nodes. */
Model
WithOwnMeans(Model                model,
             const BlockLattice & lattice,
             const BlockSolver &  solver,
             const Array<float> & samples,
             const ParallelFor &  parallelFor);

/** A model for one volume alone, with the point spread of the series. With `uneven`, its noise may follow the
 * brightness. */
Model
LearntApart(Model                model,
            const BlockLattice & lattice,
            const Array<float> & samples,
            bool                 uneven,
            const ParallelFor &  parallelFor);
} // namespace dii::detail

#endif
