#ifndef python_python_host_h
#define python_python_host_h

#include "dii/base/host.h"

#include <nanobind/nanobind.h>

#include <chrono>
#include <system_error>
#include <thread>
#include <vector>

namespace dii::detail
{
/** Spreads one call's work over threads, without the GIL. The calling thread works too, and between
 * tasks it lets Python handle Ctrl-C and show progress. */
class PythonHost
{
public:
  /** `progress` is None, or takes each further share that is done. */
  PythonHost(int threads, nanobind::handle progress)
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

  void
  Add(double share)
  {
    const std::lock_guard lock(m_Mutex);
    m_Unreported += share;
  }

  /** Needs the GIL. */
  void
  Report()
  {
    std::unique_lock lock(m_Mutex);
    const double     share = std::exchange(m_Unreported, 0.0);
    lock.unlock();
    if (PyErr_CheckSignals() != 0)
    {
      throw nanobind::python_error();
    }
    if (share > 0 && !m_Progress.is_none())
    {
      m_Progress(share);
    }
  }

private:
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

  int               m_Threads;
  nanobind::handle  m_Progress;
  Clock::time_point m_NextReport = Clock::now() + Interval;
  double            m_Unreported = 0;
  std::mutex        m_Mutex;
};
} // namespace dii::detail

#endif
