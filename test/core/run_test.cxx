// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "scenes.h"

namespace dii::detail
{
namespace
{
using testing::ElementsAre;

TEST(OneRun, AFillThatFloatCannotHoldComesOutExactly)
{
  const Image               samples = Constant({ 2, 1, 1 }, 5);
  std::vector<double>       reals(3);
  std::vector<std::int32_t> integers(3);
  Job                       job = JobOf("linear", { samples, samples }, {}, { { 3, 1, 1 }, {} });
  job.fills = { -9999.9, 16777217 };
  Reporter silence;
  detail::Run().Execute(
    Into(job, { DenseView(reals.data(), { 3, 1, 1 }), DenseView(integers.data(), { 3, 1, 1 }) }), RunSerially, silence);
  EXPECT_THAT(reals, ElementsAre(5, 5, -9999.9));
  EXPECT_THAT(integers, ElementsAre(5, 5, 16777217));
}

/** Counts how often the run reads the maps and the image. It reads the image once to learn, and once to prepare. */
class Keeping : public testing::Test
{
protected:
  Keeping()
  {
    job.seriesStamp = { 1 };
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
    run.Execute(Into(job, { row }), RunSerially, listener);
    return std::exchange(reads, {});
  }

  Scene              scene{ 4 };
  Job                job = scene.MakeJob("krige");
  Image              row = Constant({ scene.fine.size[0], 1, 1 }, 0);
  std::array<int, 2> reads{};
  Listener           listener;
  detail::Run        run;
};

TEST_F(Keeping, PiecesShareAllThatIsPreparedAndGiveTheWhole)
{
  Image whole = Constant(scene.fine.size, 0);
  detail::Run().Execute(Into(scene.MakeJob("krige"), { whole }), RunSerially, listener);
  for (Index y = 0; y < scene.fine.size[1]; ++y)
  {
    EXPECT_THAT(Row(y), y == 0 ? ElementsAre(1, 2) : ElementsAre(0, 0));
    EXPECT_TRUE(std::equal(row.values.begin(), row.values.end(), &whole[{ 0, y, 0 }]));
  }
  EXPECT_THAT(Row(0), ElementsAre(1, 1)); // after the last piece only the estimates are left
}

TEST_F(Keeping, AChangeRedoesJustWhatWasMadeFromIt)
{
  Row(0);
  job.request.reference = scene.fine.Cropped({ { 1, 1, 0 }, scene.fine.size });
  EXPECT_THAT(Row(0), ElementsAre(0, 0));
  job.seriesStamp = { 2 };
  EXPECT_THAT(Row(0), ElementsAre(0, 2));
  job.request.settings.denoise = true;
  EXPECT_THAT(Row(0), ElementsAre(0, 2));
  job.request.domainTransform = Translation({ 0.1, 0, 0 });
  EXPECT_THAT(Row(0), ElementsAre(0, 2));
  job.images[0].stamp = { 2 };
  EXPECT_THAT(Row(0), ElementsAre(1, 2));
}

TEST_F(Keeping, FindingsThatWerePackedTakeThePlaceOfTheStudyAndOfWhatWasPrepared)
{
  Row(9);
  const std::vector<float> before = row.values;
  job.estimates = Unpacked<Estimates>(Packed(run.GetFindings()));
  run = {};
  EXPECT_THAT(Row(9), ElementsAre(1, 1));
  EXPECT_EQ(row.values, before);
  job.estimates->alignment = Translation({ 0.5, 0, 0 });
  EXPECT_THAT(Row(9), ElementsAre(0, 1));
  EXPECT_NE(row.values, before);
}
} // namespace
} // namespace dii::detail
