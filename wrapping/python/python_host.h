// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef python_python_host_h
#define python_python_host_h

#include "dii/base/host.h"
#include "dii/base/reporter.h"

#include <nanobind/nanobind.h>

#include <algorithm>
#include <chrono>
#include <system_error>
#include <thread>
#include <vector>

namespace dii::detail
{
/** Spreads one call's work over threads, without the GIL. The calling thread works too, and between
 * tasks it lets Python handle Ctrl-C and show progress. */
class PythonHost : public Reporter
{
public:
  /** `progress` is None, or takes the share that is done. */
  explicit PythonHost(int threads = 1, nanobind::handle progress = nanobind::none())
    : m_Threads(threads)
    , m_Progress(progress)
  {}

  template <typename TWork>
  auto
  Run(const TWork & work)
  {
    const nanobind::gil_scoped_release released;
    return work([this](std::ptrdiff_t count, const Task & task) { Spread(count, task); });
  }

  std::string
  Spell(const std::string & option) const override
  {
    std::string keyword = InWords(option);
    if (const std::size_t space = keyword.find(' '); space != std::string::npos)
    {
      keyword = Text(keyword.substr(0, space), "=\"", keyword.substr(space + 1), '"');
    }
    std::replace(keyword.begin(), keyword.end(), '-', '_');
    return keyword;
  }

  /** Needs the GIL. */
  void
  Report()
  {
    if (PyErr_CheckSignals() != 0)
    {
      throw nanobind::python_error();
    }
    if (const double done = m_Latest; done > m_Reported && !m_Progress.is_none())
    {
      m_Reported = done;
      m_Progress(done);
    }
  }

private:
  static void
  Tell(const char * function, const std::string & text)
  {
    const nanobind::gil_scoped_acquire held;
    nanobind::module_::import_("domain_informed._base.messages")
      .attr(function)(nanobind::bytes(text.data(), text.size()));
  }

  void
  ShowNote(const std::string & text) override
  {
    Tell("note", text);
  }

  void
  ShowWarning(const std::string & text) override
  {
    Tell("warn", text);
  }

  void
  ShowProgress(double done) override
  {
    m_Latest = done;
  }

  using Clock = std::chrono::steady_clock;

  void
  Spread(std::ptrdiff_t count, const Task & task)
  {
    const Task attentive = [&, caller = std::this_thread::get_id()](std::ptrdiff_t i) {
      if (std::this_thread::get_id() == caller && Clock::now() > m_NextReport)
      {
        const nanobind::gil_scoped_acquire held;
        Report();
        m_NextReport = Clock::now() + Interval;
      }
      task(i);
    };
    TaskQueue                queue(count, attentive);
    std::vector<std::thread> workers;
    try
    {
      for (std::ptrdiff_t i = 1; i < std::min<std::ptrdiff_t>(m_Threads, count); ++i)
      {
        workers.emplace_back([&] { queue.Work(); });
      }
    }
    catch (const std::system_error &) // NOLINT(bugprone-empty-catch): the threads that did start do all the work
    {}
    queue.Work();
    for (std::thread & worker : workers)
    {
      worker.join();
    }
    queue.Finish();
  }

  static constexpr std::chrono::milliseconds Interval{ 50 };

  int                 m_Threads;
  nanobind::handle    m_Progress;
  Clock::time_point   m_NextReport = Clock::now() + Interval;
  std::atomic<double> m_Latest{ 0 };
  double              m_Reported = 0;
};
} // namespace dii::detail

#endif
