// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_run_run_h
#define dii_run_run_h

#include "dii/run/job.h"

namespace dii::detail
{
/** The one door for front ends:
 *
 *     maps -> domain -> plan -> estimates -> each volume, prepared -> its tiles -> the outputs
 *
 * A toolkit that works in stages or in pieces calls the same object again. Each step's result is kept until something
 * that it was made from changes: the request is compared by value, and voxels by their stamps. What is large is let go
 * of when the output's last voxel has been made, unless the job says that more will follow.
 *
 * Calls from several threads take turns. */
class Run
{
public:
  Run();
  Run(Run &&) noexcept;
  Run &
  operator=(Run &&) noexcept;
  ~Run();

  /** The first step alone, which reads no voxel. Throws on what cannot be done, and warns of likely mistakes. */
  Plan
  MakePlan(const Job & job, Reporter & reporter);

  /** Does all that the job's outputs need. With none, it ends at the estimates. If it throws, no file is left. */
  void
  Execute(const Job & job, const ParallelFor & parallelFor, Reporter & reporter);

  // These are for after Execute.

  const Plan &
  GetPlan() const;

  const Estimates &
  GetFindings() const;

  /** Of a job that is repeated, if its method uses maps. Otherwise it may be null. */
  std::shared_ptr<const Domain>
  GetDomain() const;

  /** Of a job that wants one. */
  const RegionTable &
  GetTable() const;

  /** As JSON. */
  std::string
  Report(const Messages & said) const;

  /** Of a job that is repeated or keeps its volumes. */
  const Interpolator &
  GetInterpolator() const;

  /** Of a job that keeps its volumes. */
  const PreparedVolume &
  Volume(Index volume) const;

private:
  class State;
  std::unique_ptr<State> m_State;
};
} // namespace dii::detail

#endif
