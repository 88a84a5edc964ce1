// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "scenes.h"

#include "dii/pipeline/stages.h"

namespace dii::detail
{
namespace
{
using testing::ElementsAre;
using testing::HasSubstr;

class Planning : public testing::Test
{
protected:
  Planning()
  {
    request.image = { { 100, 100, 100 }, Scaling({ 3, 3, 3 }) };
    request.maps = Grid{ { 300, 300, 300 }, Translation({ -1, -1, -1 }) };
    job.images.push_back({ "domain", "the map", *request.maps, {}, nullptr });
  }

  auto
  Planned()
  {
    return [this] { return MakePlan(job, listener); };
  }

  Job       job;
  Request & request = job.request;
  Listener  listener;
};

TEST_F(Planning, ASingularTransformOrAFoldedWarpHasNoDefaultDomainTransform)
{
  request.transform = Scaling({ 1, 0, 1 });
  EXPECT_THAT(Planned(), FailsWith("singular"));
  request.transform = Transform([](const Point & x) { return Point{ x[0] + 40 * std::sin(x[0] / 20), x[1], x[2] }; });
  EXPECT_THAT(Planned(), FailsWith("--domain-transform"));
  request.settings.method = "linear";
  EXPECT_NO_THROW(Planned()());
}

TEST_F(Planning, ASmoothWarpIsInvertedForTheMaps)
{
  // A large turn, and slopes from 0.1 to 1.9.
  const Affine turn = Rotation(0, 2, 2);
  request.transform = Transform([turn](const Point & x) {
    return turn({ x[0] + 18 * std::sin(x[0] / 20), x[1] + 9 * std::cos(x[2] / 15), x[2] - 0.2 * x[0] });
  });
  Random random(0);
  for (const auto & [side, tolerance] : { std::pair<Index, double>(60, 1e-4), { 100, 4e-2 } }) // the second has a table
  {
    request.maps->size = { side, side, side };
    const Transform back = PlanOfPiece(job).GetRequest().domainTransform.value();
    for (int i = 0; i < 1000; ++i)
    {
      const Point x = random.Within(request.maps->size);
      ASSERT_LT(Length(Difference(back(request.transform(x)), x)), tolerance);
    }
  }
}

TEST_F(Planning, OverLargeMapsAWarpIsInvertedOnceOnAGrid)
{
  request.maps = Grid{ { 70, 64, 64 }, {} };
  for (const double gain : { 0.4, 1.0 }) // a table alone would err by 0.05 on the second
  {
    Index calls = 0;
    request.transform = Transform([&calls, gain](const Point & x) {
      ++calls;
      return Point{ x[0] + 3 * gain * std::sin(x[1] / (gain < 1 ? 12 : 4)),
                    x[1] + 3 * gain * std::sin(x[2] / 9),
                    x[2] + 5 * gain * std::sin(x[2] / 14) };
    });
    const Transform back = PlanOfPiece(job).GetRequest().domainTransform.value();
    const auto      miss = [&](const Point & x) { return Length(Difference(back(request.transform(x)), x)); };
    double          worst = 0;
    ForEachVoxel({ {}, request.maps->size },
                 [&](Index, const Voxel & at) { worst = std::max(worst, miss(ToPoint(at))); });
    EXPECT_LT(worst, 0.025);
    EXPECT_TRUE(gain == 1 || calls < 4 * Count(request.maps->size)) << calls;
    const Index before = calls;
    back({ 30, 30, 30 });
    EXPECT_EQ(calls == before, gain < 1);     // whether the table alone serves
    EXPECT_LT(miss({ 900, -400, 30 }), 1e-4); // far beyond the grid
  }
}

TEST_F(Planning, TinyMapsInsideTheImageOverlapItAndDistantOnesDoNot)
{
  request.maps = Grid{ { 2, 2, 2 }, Translation({ 7, 7, 7 }) };
  EXPECT_NO_THROW(Planned()());
  request.maps = Grid{ { 2, 2, 2 }, Translation({ 7, -4, 7 }) };
  EXPECT_THAT(Planned(), FailsWith("do not overlap"));
}

TEST_F(Planning, APipelineIsWarnedOnceOfAnOutputThatOthersAreRefused)
{
  request.reference = Grid{ { 5, 5, 5 }, Translation({ -50, 0, 0 }) };
  EXPECT_THAT(Planned(), FailsWith("does not overlap"));
  Messages kept;
  for (int piece = 0; piece < 2; ++piece)
  {
    PipelineReporter reporter(kept);
    EXPECT_EQ(MakePlan(job, reporter).Output().size, request.reference->size);
  }
  EXPECT_THAT(kept.warnings, ElementsAre(HasSubstr("does not overlap")));
}

TEST_F(Planning, AParameterChoosesItsMethodOrIsRefusedInTheFrontEndsSpelling)
{
  request.settings.fitRadius = 2;
  Messages         kept;
  PipelineReporter reporter(kept);
  EXPECT_EQ(MakePlan(job, reporter).GetRequest().settings.method, "unmix");
  request.settings.method = "dili";
  EXPECT_THAT([&] { return MakePlan(job, reporter); }, FailsWith("SetFitRadius needs SetMethod unmix"));
}

TEST_F(Planning, APieceNeedsTheCornersOfItsCellsAndTheMapsUnderTheirVoxels)
{
  // Output voxels 11 to 20 lie at samples 3.33 to 6.33. The voxels of samples 3 to 7 span maps 8.5 to 23.5.
  request.settings.method = "dili";
  const Plan plan = Planned()();
  const Box  samples = plan.SamplesFor({ { 11, 0, 299 }, { 10, 1, 1 } });
  EXPECT_THAT(samples.start, ElementsAre(3, 0, 99));
  EXPECT_THAT(samples.size, ElementsAre(5, 1, 1));
  EXPECT_THAT(plan.MapsFor(samples).start, ElementsAre(8, 0, 296));
  EXPECT_THAT(plan.MapsFor(samples).size, ElementsAre(17, 4, 4));
}
} // namespace
} // namespace dii::detail
