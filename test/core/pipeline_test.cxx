// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "scenes.h"

namespace dii::detail
{
namespace
{
using testing::ElementsAre;

TEST(Pipeline, AFillThatFloatCannotHoldComesOutExactly)
{
  const Image               samples = Constant({ 2, 1, 1 }, 5);
  std::vector<double>       reals(3);
  std::vector<std::int32_t> integers(3);
  Job                       job = JobOf("linear", { samples, samples }, {}, { { 3, 1, 1 }, {} });
  job.fills = { -9999.9, 16777217 };
  Reporter silence;
  Execute(
    Into(job, { DenseView(reals.data(), { 3, 1, 1 }), DenseView(integers.data(), { 3, 1, 1 }) }), RunSerially, silence);
  EXPECT_THAT(reals, ElementsAre(5, 5, -9999.9));
  EXPECT_THAT(integers, ElementsAre(5, 5, 16777217));
}

/** Counts how often a job reads the maps and the image. It reads the image once to learn, and once to prepare. */
class Keeping : public testing::Test
{
protected:
  Keeping()
  {
    job.request.reference = scene.fine;
    job.series.read = [this](Index) -> View {
      ++reads[1];
      return scene.samples;
    };
    job.images[0].read = [this, read = job.images[0].read] {
      ++reads[0];
      return read();
    };
  }

  /** Makes one row of the output, and returns the reads that it took. */
  std::array<int, 2>
  Row(Index y)
  {
    job.output = Box{ { 0, y, 0 }, row.size };
    pieces.Make(Into(job, { row }), RunSerially, listener);
    return std::exchange(reads, {});
  }

  RandomScene        scene{ 4 };
  Job                job = scene.MakeJob("krige");
  Image              row = Constant({ scene.fine.size[0], 1, 1 }, 0);
  std::array<int, 2> reads{};
  Listener           listener;
  Pieces             pieces;
};

TEST_F(Keeping, PiecesShareAllThatIsPreparedAndGiveTheWhole)
{
  Image whole = Constant(scene.fine.size, 0);
  Execute(Into(scene.MakeJob("krige"), { whole }), RunSerially, listener);
  for (Index y = 0; y < scene.fine.size[1]; ++y)
  {
    EXPECT_THAT(Row(y), y == 0 ? ElementsAre(1, 2) : ElementsAre(0, 0));
    EXPECT_TRUE(std::equal(row.values.begin(), row.values.end(), &whole[{ 0, y, 0 }]));
  }
  EXPECT_THAT(Row(0), ElementsAre(1, 2)); // after the last piece, nothing is left
}

TEST_F(Keeping, AResamplerServesAnotherOutputWithoutReadingAgain)
{
  Resampler             resampler(job, false, RunSerially, listener);
  const PreparedVolumes volumes = resampler.Prepare(job, RunSerially, listener);
  Image                 whole = Constant(scene.fine.size, 0);
  resampler.Write(Into(job, { whole }), volumes, RunSerially, listener);
  job.request.reference = scene.fine.Cropped({ { 0, 9, 0 }, row.size });
  resampler.Write(Into(job, { row }), volumes, RunSerially, listener);
  EXPECT_THAT(reads, ElementsAre(1, 2));
  const float * expected = &whole[{ 0, 9, 0 }];
  EXPECT_THAT(row.values, testing::Pointwise(testing::FloatNear(1e-5f), std::vector(expected, expected + row.size[0])));
}

TEST_F(Keeping, EstimatesThatWerePackedGiveTheSameResult)
{
  Row(9);
  const std::vector<float> before = row.values;
  const Plan               plan = MakePlan(job, listener);
  Scene made = EstimateScene(job, plan, BuildAnatomy(job, plan, RunSerially, listener), RunSerially, listener);
  made.estimates = Unpacked<Estimates>(Packed(made.estimates));
  row = Constant(row.size, 0);
  ExecuteIn(made, Into(job, { row }), RunSerially, listener);
  EXPECT_THAT(row.values, testing::Pointwise(testing::FloatNear(1e-5f), before));
}
} // namespace
} // namespace dii::detail
