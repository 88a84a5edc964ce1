#include "scenes.h"

#include "dii/plan.h"

namespace dii::detail
{
namespace
{
using testing::ElementsAre;

TEST(Geometry, RoundingIsRemovedFromGridsThatLineUpAndFromNoOthers)
{
  const Affine third = Snapped(Translation({ 1e-5, 0, 0 }) * Scaling({ 0.33333334f, 1, 1 }));
  EXPECT_NEAR(third({ 300, 0, 0 })[0], 100, 1e-12);
  EXPECT_EQ(Snapped(Translation({ 0.002, 0, 0 })).offset[0], 0.002);
}

TEST(Geometry, ANewSpacingKeepsTheCornerOfTheImage)
{
  const Grid grid = WithSpacing({ { 10, 4, 1 }, Scaling({ 3, 3, 3 }) }, { 1 });
  EXPECT_THAT(grid.size, ElementsAre(30, 12, 1));
  EXPECT_THAT(grid.toWorld({}), testing::Pointwise(testing::DoubleNear(1e-12), Point{ -1, -1, 0 }));
  EXPECT_THAT([&] { WithSpacing(grid, { 0 }); }, FailsWith("spacing"));
  EXPECT_THAT([&] { WithSpacing(grid, { 1e-30 }); }, FailsWith("memory"));
}

TEST(Geometry, ASingularTransformOrAWarpHasNoDefaultDomainTransform)
{
  EXPECT_THAT([] { DefaultDomainTransform(Scaling({ 1, 0, 1 }), "this"); }, FailsWith("singular"));
  EXPECT_THAT([] { DefaultDomainTransform(Transform([](const Point & x) { return x; }), "this"); },
              FailsWith("a warp"));
}

TEST(Geometry, TinyMapsInsideTheImageOverlapItAndDistantOnesDoNot)
{
  const Grid image{ { 1000, 1000, 1000 }, {} };
  EXPECT_NO_THROW(RequireOverlap(image, {}, { { 2, 2, 2 }, Translation({ 7, 7, 7 }) }));
  EXPECT_THAT([&] { RequireOverlap(image, {}, { { 2, 2, 2 }, Translation({ 7, -3, 7 }) }); },
              FailsWith("do not overlap"));
}

TEST(View, IntegersAreRoundedAndClamped)
{
  const std::vector<float>  values{ 2.9f, -2.5f, 0.49999997f, 1e30f, -1e30f, NAN };
  std::vector<std::int16_t> shorts(6);
  DenseView(shorts.data(), { 6, 1, 1 }).Write({}, 6, values.data());
  EXPECT_THAT(shorts, ElementsAre(3, -3, 0, 32767, -32768, 0));
  std::vector<std::uint64_t> longs(6);
  DenseView(longs.data(), { 6, 1, 1 }).Write({}, 6, values.data());
  EXPECT_THAT(longs, ElementsAre(3, 0, 0, UINT64_MAX, 0, 0));
}

TEST(Settings, EachParameterOutOfRangeIsNamed)
{
  const auto with = [](Method method, auto member, auto value) {
    return [=] {
      Settings settings = SettingsOf(method);
      settings.*member = value;
      settings.Validate();
    };
  };
  EXPECT_THAT(with(Method::Dili, &Settings::gamma, 0), FailsWith("gamma"));
  EXPECT_THAT(with(Method::Dili, &Settings::gamma, NAN), FailsWith("gamma"));
  EXPECT_THAT(with(Method::Dili, &Settings::tolerance, -1), FailsWith("tolerance"));
  EXPECT_THAT(with(Method::Unmix, &Settings::order, 2), FailsWith("order"));
  EXPECT_THAT(with(Method::Unmix, &Settings::fitRadius, -1), FailsWith("radius"));
  EXPECT_THAT(with(Method::Unmix, &Settings::ridge, 0), FailsWith("ridge"));
  EXPECT_THAT(with(Method::Unmix, &Settings::pointSpread, -1), FailsWith("point spread"));
  EXPECT_NO_THROW(with(Method::Unmix, &Settings::gamma, 0)());
}
} // namespace
} // namespace dii::detail
