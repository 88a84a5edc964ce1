// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_base_host_h
#define dii_base_host_h

#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>

namespace dii::detail
{
/** The core starts no threads. Its host calls task(0) to task(count - 1), in any order and on any
 * threads, and passes on an exception that a task throws. Calls are never nested. */
using Task = std::function<void(std::ptrdiff_t)>;
using ParallelFor = std::function<void(std::ptrdiff_t count, const Task & task)>;

/** Told, from any thread, of each further share of the work that is done. It aborts by throwing. */
using Progress = std::function<void(double share)>;

inline void
IgnoreProgress(double)
{}

/** For hosts: each thread calls Work, and takes tasks as it comes free, since tasks in the brain take
 * far longer than those in air. The first exception stops the rest, and Finish throws it. */
class TaskQueue
{
public:
  TaskQueue(std::ptrdiff_t count, const Task & task)
    : m_Count(count)
    , m_Task(task)
  {}

  void
  Work() noexcept
  {
    try
    {
      for (std::ptrdiff_t i = m_Next++; i < m_Count; i = m_Next++)
      {
        m_Task(i);
      }
    }
    catch (...)
    {
      m_Next = m_Count;
      const std::lock_guard<std::mutex> lock(m_Mutex);
      m_Failure = m_Failure ? m_Failure : std::current_exception();
    }
  }

  void
  Finish() const
  {
    if (m_Failure)
    {
      std::rethrow_exception(m_Failure);
    }
  }

private:
  std::ptrdiff_t              m_Count;
  const Task &                m_Task;
  std::atomic<std::ptrdiff_t> m_Next{ 0 };
  std::exception_ptr          m_Failure;
  std::mutex                  m_Mutex;
};

inline void
RunSerially(std::ptrdiff_t count, const Task & task)
{
  for (std::ptrdiff_t i = 0; i < count; ++i)
  {
    task(i);
  }
}
} // namespace dii::detail

#endif
