// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_job_failure_h
#define apps_job_failure_h

#include <functional>
#include <iostream>

namespace dii::detail
{
/** Returns the exit status of `body`: 0, or 1 after printing why it threw to stderr. */
inline int
ReportFailure(const std::function<void()> & body)
{
  try
  {
    body();
    return 0;
  }
  catch (const std::bad_alloc &)
  {
    std::cerr << "error: the images do not fit in memory\n";
  }
  catch (const std::exception & error)
  {
    std::cerr << "error: " << error.what() << '\n';
  }
  return 1;
}
} // namespace dii::detail

#endif
