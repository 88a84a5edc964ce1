// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_run_regional_h
#define dii_run_regional_h

#include "dii/regions/atlas.h"
#include "dii/run/job.h"

namespace dii::detail
{
/** All that a run keeps of its regions, from the atlas to the table. */
class Regional
{
public:
  /** Reads the job's atlas and its names, and finds the reference region, so that a mistake is refused before any long
   * work. */
  Regional(const Job & job, Reporter & reporter);

  /** Shares out the domain among the regions, and lets go of the atlas. */
  void
  Divide(const Job &                           job,
         const Request &                       request,
         const std::shared_ptr<const Domain> & domain,
         const ParallelFor &                   parallelFor);

  const std::shared_ptr<const Parcels> &
  GetParcels() const
  {
    return m_Parcels;
  }

  /** It is built once, unless the volumes move. */
  std::shared_ptr<const RegionDesign>
  DesignFor(const Plan & plan, const Estimates & estimates, Index volume, const ParallelFor & parallelFor);

  /** For estimates that have changed. */
  void
  ForgetDesign()
  {
    m_Design.reset();
  }

  /** The rows of one volume, without its number and its times. */
  RegionTable
  Rows(const RegionDesign &             design,
       const MaskedVolume &             masked,
       const std::vector<std::string> & subdomains,
       const ParallelFor &              parallelFor,
       Reporter &                       reporter) const;

private:
  Atlas                               m_Atlas;
  std::vector<Index>                  m_Reference;
  std::shared_ptr<const Domain>       m_Domain;
  std::shared_ptr<const Parcels>      m_Parcels;
  std::shared_ptr<const RegionDesign> m_Design;
  Index                               m_Volume = 0; /**< that the design is of */
};

/** Refuses the options about regions that have nothing to act on. */
void
CheckRegionOptions(const Job & job, const Request & request, Reporter & reporter);
} // namespace dii::detail

#endif
