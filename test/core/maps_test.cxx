// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "scenes.h"

#include "dii/domain/builder.h"
#include "dii/domain/labels.h"
#include "dii/domain/map_inspection.h"

namespace dii::detail
{
namespace
{
using testing::ElementsAre;
using testing::HasSubstr;

Image
Line(const std::vector<double> & values)
{
  return { { static_cast<Index>(values.size()), 1, 1 },
           [&](const Point & x) { return values[static_cast<std::size_t>(x[0])]; } };
}

TEST(Domain, ClipsNormalisesInterpolatesAndHoldsTheEdge)
{
  const PlacedDomain d = Placed(DomainOf({ Line({ 3, -1, NAN, 0, INFINITY }), Line({ 1, 2, 5, 0, 1 }) }));
  const std::vector<std::pair<double, double>> expected{ { -9, 0.75 }, { 0, 0.75 }, { 0.5, 0.375 }, { 1, 0 },
                                                         { 2, 0 },     { 3, 0.5 },  { 4, 1 },       { 20, 1 } };
  for (const auto & [x, share] : expected)
  {
    EXPECT_NEAR(d.At({ x, 0, 0 })[0], share, 1e-7) << x;
    EXPECT_NEAR(d.At({ x, 0, 0 })[1], 1 - share, 1e-7) << x;
  }
}

using StoredDomain = OnRandomScenes;
INSTANTIATE_TEST_SUITE_P(Seeded, StoredDomain, Seeds());

TEST_P(StoredDomain, EqualsTheWholeMapsThoughOnlyABoxIsKept)
{
  Image share = scene.maps[0];
  for (std::size_t i = 0; i < share.values.size(); ++i)
  {
    float sum = 0;
    for (const Image & map : scene.maps)
    {
      sum += map.values[i];
    }
    share.values[i] = sum > 0 ? share.values[i] / sum : 1 / static_cast<float>(scene.maps.size());
  }
  const PlacedDomain d = Placed(scene.domain, scene.fine);
  for (int n = 0; n < 8; ++n)
  {
    const Point x = scene.random.Within(scene.fine.size, 3);
    ASSERT_NEAR(d.At(x)[0], SumOfHats(share, x), 1e-6);
  }
}

TEST(Maps, TheBackgroundGoesToALoneMapOrWhereSomeVoxelSumsToUnderAHalf)
{
  const auto count = [](const std::vector<Image> & maps, Background rule) { return DomainOf(maps, {}, rule)->Count(); };
  EXPECT_EQ(count({ Line({ 1, 0.9 }) }, Background::Auto), 2);
  EXPECT_EQ(count({ Line({ 1, 0.25 }), Line({ 0, 0.25 }) }, Background::Auto), 2);
  EXPECT_EQ(count({ Line({ 1, 0.25 }), Line({ 0, 0.24 }) }, Background::Auto), 3);
  EXPECT_EQ(count({ Line({ 1, 0 }), Line({ 0, 0 }) }, Background::None), 2);
  EXPECT_EQ(count({ Line({ 1, 0 }), Line({ 0, 1 }) }, Background::Add), 3);
}

TEST(Maps, ScalesAreDetectedWithRoomForOvershootAndCanBeMixed)
{
  EXPECT_EQ(LargestValue({ Line({ NAN, 3, INFINITY, -9 }), Line({ 2, 2, 7, 2 }) }, RunSerially), 7);
  EXPECT_THAT(
    (std::vector{
      ScaleFor(0.3), ScaleFor(1.1), ScaleFor(97), ScaleFor(104), ScaleFor(230), ScaleFor(261), ScaleFor(4000) }),
    ElementsAre(1, 1, 100, 100, 255, 255, 4000));

  const std::vector<std::uint8_t> bytes{ 51 };
  const Image                     percent = Line({ 30 });
  MapStack                        maps;
  maps.Add(DenseView(bytes.data(), { 1, 1, 1 }), {}, 255);
  maps.Add(percent, {}, 100);
  maps.SetBackground(Background::Add);
  std::vector<float> values(3);
  maps.Read({}, 1, values.data());
  EXPECT_THAT(values, testing::Pointwise(testing::FloatNear(1e-7f), std::vector{ 0.2f, 0.3f, 0.5f }));
}

TEST(Maps, AFlippedMapIsTurnedAndOneOnAnotherGridIsInterpolated)
{
  const Image first = Line({ 0, 0, 0 });
  const Image flipped = Line({ 0.1, 0.2, 0.3 });
  const Image coarse = Line({ 0.2, 0.6 });
  MapStack    maps;
  maps.Add(first, { first.size, {} });
  EXPECT_TRUE(maps.Add(flipped, { flipped.size, Translation({ 2.0001, 0, 0 }) * Scaling({ -1, 1, 1 }) }));
  EXPECT_FALSE(maps.Add(coarse, { coarse.size, Scaling({ 2, 1, 1 }) }));
  std::vector<float> values(9);
  maps.Read({}, 3, values.data());
  EXPECT_THAT(
    values, testing::Pointwise(testing::FloatNear(1e-7f), std::vector<float>{ 0, 0, 0, 0.3, 0.2, 0.1, 0.2, 0.4, 0.6 }));
  EXPECT_THAT([&] { maps.Add(coarse, { coarse.size, Translation({ 50, 0, 0 }) }); }, FailsWith("do not overlap"));
}

TEST(Maps, MoreThanTheLimitPointsToGroups)
{
  const Image     map = Line({ 1 });
  const MapInputs inputs{ { { "a stack", MapRole::Probabilities, {}, std::vector<View>(33, map), {} } }, {}, {} };
  Reporter        silence;
  EXPECT_THAT([&] { GatherMaps(inputs, RulesOfMaps(inputs, {}, RunSerially, silence), {}, silence); },
              FailsWith("--group"));
}

TEST(Labels, GroupsTakeListsRangesAndFreeSurferNumbers)
{
  const std::vector<double> present = DistinctLabels(Line({ 0, 3, 42, 2, 41, 4, 1007, 2035, NAN, 17, 3 }));
  Listener                  listener;
  EXPECT_THAT(ResolveGroups({ "3, 42", "1000-2000", "99" }, present, listener),
              ElementsAre(ElementsAre(3, 42), ElementsAre(1007)));
  EXPECT_THAT(listener.said.warnings, ElementsAre(HasSubstr("99")));
  EXPECT_THAT(ResolveGroups({ "freesurfer" }, present, listener),
              ElementsAre(ElementsAre(3, 17, 42, 1007, 2035), ElementsAre(2, 41), ElementsAre(4)));
  EXPECT_EQ(ResolveGroups({}, present, listener).size(), 8);
  for (const char * bad : { "", "3,", "a", "3;4", "5-2", "3.5", "99999999999999999999" })
  {
    EXPECT_THAT([&] { ResolveGroups({ bad }, present, listener); }, FailsWith("list of labels")) << bad;
  }
  EXPECT_THAT([&] { ResolveGroups({ "3", "2-4" }, present, listener); }, FailsWith("more than one group"));
  EXPECT_THAT([] { DistinctLabels(Line({ 1, 0.4 })); }, FailsWith("whole numbers"));
}
} // namespace
} // namespace dii::detail
