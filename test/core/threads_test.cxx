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

TEST_P(Threads, ChangeNoBitEvenWhenCallersShareAResampler)
{
  for (const unsigned int seed : { 5U, 8U }) // oblique, and aligned
  {
    RandomScene scene(seed);
    scene.samples.values[17] = NAN;
    Job job = scene.MakeJob(GetParam());
    job.request.transform = Rotation(0, 1, seed == 5 ? 0.1 : 0);
    job.request.settings.fill = -1;
    Image    expected = Constant(scene.fine.size, 0);
    Listener listener;
    Execute(Into(job, { expected }), RunSerially, listener);
    EXPECT_NEAR(listener.done, 1, 1e-9);

    Reporter  silence;
    Resampler shared(job, true, RunOnThreads, silence);
    RunOnThreads(3, [&](Index) {
      Image    actual = Constant(scene.fine.size, 0);
      Reporter own;
      shared.Write(Into(job, { actual }), {}, RunOnThreads, own);
      EXPECT_EQ(std::memcmp(actual.values.data(), expected.values.data(), sizeof(float) * actual.values.size()), 0);
    });
  }
}
} // namespace
} // namespace dii::detail
