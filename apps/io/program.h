// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_io_program_h
#define apps_io_program_h

#include "dii/base/output_files.h"

#include <csignal>
#include <functional>
#include <iostream>

namespace dii::detail
{
inline void
EndBySignal(int signal)
{
  if (AbandonOutputFiles() || signal == SIGABRT || signal == SIGSEGV)
  {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

inline void
CatchSignals()
{
  for (const int signal : { SIGINT, SIGTERM, SIGABRT, SIGSEGV })
  {
    std::signal(signal, EndBySignal); // NOLINT(bugprone-signal-handler)
  }
#ifdef SIGHUP
  if (std::signal(SIGHUP, EndBySignal) == SIG_IGN) // NOLINT(bugprone-signal-handler)
  {
    std::signal(SIGHUP, SIG_IGN); // under nohup
  }
  // These then come back as errors from write.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
#endif
}

/** Returns the exit status of `body`: 0, or 1 after printing why it threw to stderr. A signal that ends it
 * leaves no temporary file. */
inline int
ReportFailure(const std::function<void()> & body)
{
  CatchSignals();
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
