// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_fitting_h
#define dii_methods_krige_fitting_h

#include "dii/methods/krige/likelihood.h"

namespace dii::detail
{
/** A search ends with a step that promises less log-likelihood than this for each sample. */
constexpr double Tolerance = 1e-4;

struct BestFit
{
  Hyperparameters          hyperparameters;
  double              negativeLogLikelihood = HUGE_VAL;
  std::vector<double> ofBlocks; /**< what each block adds to the negative log-likelihood */
};

/** Finds the most likely hyperparameters of some blocks. */
class Fitter
{
public:
  /** `step` is called before each step of a search. */
  Fitter(const ParallelFor & parallelFor, std::function<void()> step);

  BestFit
  Maximise(const BlockGeometry & geometry, const std::vector<Block> & blocks, const Hyperparameters & start);

  /** Leaves out the samples that a fit predicts far too badly, and makes it again, until none do. Returns how many. */
  Index
  LeaveOutOutliers(const BlockGeometry & geometry, std::vector<Block> & blocks, BestFit & fit);

private:
  const ParallelFor &   m_ParallelFor;
  std::function<void()> m_Step;
};
} // namespace dii::detail

#endif
