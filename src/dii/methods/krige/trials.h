// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_trials_h
#define dii_methods_krige_trials_h

// Maximises the likelihood on a draw of blocks. Outliers are left out of that, and are still interpolated.

#include "dii/domain/domain.h"
#include "dii/methods/krige/block_sampling.h"
#include "dii/methods/krige/likelihood.h"

namespace dii::detail
{
/** Makes the samples missing that are far beyond the image's usual values, and unlike their neighbours. One such would
 * swamp the variance of the whole image. A rare subdomain may truly be like that, so its samples stay. Returns how many
 * it left out. */
Index
LeaveOutExtremes(const Size &         size,
                 const PlacedDomain & domain,
                 Array<float> &       values,
                 const ParallelFor &  parallelFor);

/** Makes the samples missing that the rest of their block predicts far worse than the hyperparameters allow. Returns
 * how many. */
Index
LeaveOutUnpredictable(const BlockGeometry &   geometry,
                      const Hyperparameters & hyperparameters,
                      std::vector<Block> &    blocks,
                      const ParallelFor &     parallelFor);

/** A search ends with a step that promises less log-likelihood than this for each sample. */
constexpr double Tolerance = 1e-4;

struct BestFit
{
  Hyperparameters     hyperparameters;
  double              negativeLogLikelihood = HUGE_VAL;
  std::vector<double> ofBlocks; /**< what each block adds to the negative log-likelihood */
};

/** Finds the most likely hyperparameters of some blocks. */
class Fitter
{
public:
  /** `step` is called before each step of a search. */
  Fitter(const ParallelFor & parallelFor, std::function<void()> step);

  /** A fit that is far worse than the negative log-likelihood of a `rival` is made only roughly. */
  BestFit
  Maximise(const BlockGeometry &      geometry,
           const std::vector<Block> & blocks,
           const Hyperparameters &    start,
           double                     rival = HUGE_VAL,
           double                     tolerance = Tolerance);

  /** The same from a start that may be far off. A few of the blocks then lead the first steps. */
  BestFit
  MaximiseAfresh(const BlockGeometry &      geometry,
                 const std::vector<Block> & blocks,
                 Hyperparameters            start,
                 double                     rival = HUGE_VAL);

  /** Leaves out the samples that a fit predicts far too badly, and makes it again, until none do. Returns how many. */
  Index
  LeaveOutOutliers(const BlockGeometry & geometry, std::vector<Block> & blocks, BestFit & fit);

private:
  const ParallelFor &   m_ParallelFor;
  std::function<void()> m_Step;
};

/** The best hyperparameters for one point spread and softness. */
struct Trial : BestFit
{
  Point  spread;
  double softness;
  Point  stretch;
};

/** By how much a total over the blocks has fallen, and the standard error of that. */
struct Gain
{
  bool
  Exceeds(double standardErrors) const
  {
    return amount > standardErrors * error;
  }

  double amount = 0;
  double error = 0;
};

Gain
Compare(const std::vector<double> & before, const std::vector<double> & after);

/** Tries point spreads and softnesses on one draw of blocks. */
class Trials
{
public:
  /** `start` has the scale of the samples, and their point spread. */
  Trials(const TrainingData & data, const Model & start, const ParallelFor & parallelFor, const Progress & progress);

  /** Maximises the likelihood, from the hyperparameters of a trial that is `near`, if there is one, and with its
   * stretch. */
  Trial
  Try(const Point & spread, double softness, const Trial * near, double rival = HUGE_VAL);

  /** Leaves out the samples that a trial predicts far too badly, and makes it again, until none do. Returns how many.
   */
  Index
  LeaveOutOutliers(Trial & trial);

  /** Tells the model where the blocks lie, and which of their samples are left out. */
  void
  NoteBlocks(Model & model) const;

  /** The middle of each block, among the samples. */
  std::vector<Point>
  Centres() const;

  /** Whether the valid samples of the latest trial differ in their fractions. */
  bool
  MapsVary() const;

  /** How many valid samples the blocks hold. */
  double
  Samples() const;

  Likelihood
  Assess(const Trial & trial);

  /** The best that one subdomain can do on the same blocks. No trial can follow this. */
  Likelihood
  AssessWithoutMaps(const Trial & trial);

private:
  /** Gives the blocks their fractions. */
  BlockGeometry
  Scan(const Trial & trial);

  /** Tells of one more step of a search. */
  void
  Advance();

  const Grid &                        m_Samples;
  Sampling                            m_Sampling;
  const std::vector<TrainingVolume> & m_Volumes;
  Hyperparameters                     m_Start;
  const ParallelFor &                 m_ParallelFor;
  const Progress &                    m_Progress;
  double                              m_Remaining = 1;
  std::vector<DrawnBlock>             m_Drawn;
  std::vector<Block>                  m_Blocks;
  Fitter                              m_Fitter;
};
} // namespace dii::detail

#endif
