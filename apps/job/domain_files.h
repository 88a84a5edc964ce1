#ifndef apps_job_domain_files_h
#define apps_job_domain_files_h

#include "io/image_formats.h"
#include "job/job.h"

#include "dii/domain/domain.h"

namespace dii::detail
{
struct LoadedDomain
{
  std::shared_ptr<const Domain> domain;
  ImageHeader                   header; /**< of the first file */
  std::vector<std::string>      names;  /**< one for each subdomain */
};

/** Reads the job's maps or labels, and says what it assumed. */
LoadedDomain
LoadDomain(const Job & job, Reporter & reporter, const ParallelFor & parallelFor);
} // namespace dii::detail

#endif
