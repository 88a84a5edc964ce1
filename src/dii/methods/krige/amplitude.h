// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_amplitude_h
#define dii_methods_krige_amplitude_h

// Activity is strong in some places and absent in others. Where the noise is known, the samples show which.

#include "dii/methods/krige/covariance.h"
#include "dii/methods/krige/lattice.h"

namespace dii::detail
{
/** Two rounds find most of an amplitude, and further ones follow the noise. */
constexpr int AmplitudeRounds = 2;

/** The factor on the fields at each node of the lattice. The `samples` and the scale of their noise are at the nodes
 * too. */
Array<float>
FindAmplitude(const BlockLattice & lattice,
              const Model &        model,
              const Array<float> & samples,
              const Array<float> & noiseScale,
              const ParallelFor &  parallelFor);

/** Gives each of the blocks that are learnt from the one amplitude that suits it, with a mean square of 1. Without
 * that, a few blocks of strong activity would decide the noise's correlation. */
void
FitAmplitudes(const Prior &               prior,
              const std::vector<double> & means,
              std::vector<Block> &        blocks,
              const ParallelFor &         parallelFor);

/** How many samples away one can still change it, along an axis on which a block has this `length`. */
Index
AmplitudeReach(Index length);

/** A part of an image has the blocks of the whole if it starts at a multiple of this. */
Size
LatticePeriod(const Size & shape, bool withAmplitude);
} // namespace dii::detail

#endif
