// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "scenes.h"

#include <cstring>
#include <thread>

namespace dii::detail
{
namespace
{
void
RunOnThreads(std::ptrdiff_t count, const Task & task)
{
  TaskQueue                queue(count, task);
  std::vector<std::thread> threads(3);
  for (std::thread & thread : threads)
  {
    thread = std::thread([&] { queue.Work(); });
  }
  for (std::thread & thread : threads)
  {
    thread.join();
  }
  queue.Finish();
}

class Threads : public testing::TestWithParam<std::string>
{
};

INSTANTIATE_TEST_SUITE_P(EachMethod, Threads, testing::ValuesIn(OptionNamed("method").choices));

TEST_P(Threads, ChangeNoBitEvenWhenCallersShareARun)
{
  for (const unsigned int seed : { 5U, 8U }) // oblique, and aligned
  {
    Scene scene(seed);
    scene.samples.values[17] = NAN;
    Job job = scene.MakeJob(GetParam());
    job.request.transform = Rotation(0, 1, seed == 5 ? 0.1 : 0);
    job.request.settings.fill = -1;
    const auto run = [&](detail::Run & by, const ParallelFor & parallelFor) {
      Image    output = Constant(scene.fine.size, 0);
      Listener listener;
      by.Execute(Into(job, { output }), parallelFor, listener);
      EXPECT_NEAR(listener.done, 1, 1e-9);
      return output.values;
    };
    detail::Run alone;
    const auto  expected = run(alone, RunSerially);

    detail::Run shared;
    job.repeated = true;
    job.seriesStamp = { 1 };
    RunOnThreads(3, [&](Index) {
      const auto actual = run(shared, RunOnThreads);
      EXPECT_EQ(std::memcmp(actual.data(), expected.data(), sizeof(float) * actual.size()), 0);
    });
  }
}
} // namespace
} // namespace dii::detail
