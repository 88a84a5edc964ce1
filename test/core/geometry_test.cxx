// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "scenes.h"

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

TEST(Geometry, AFunctionThatClaimsToBeLinearIsAnAffineOnlyIfItIs)
{
  const Affine shear = Translation({ 5, -7, 2 }) * Rotation(0, 2, 0.3) * Scaling({ 1, 2, 3 });
  EXPECT_THAT(FromFunction(shear, true).AsAffine()->Column(2),
              testing::Pointwise(testing::DoubleNear(1e-12), shear.Column(2)));
  EXPECT_EQ(FromFunction(shear, false).AsAffine(), nullptr);
  EXPECT_EQ(
    FromFunction([](const Point & x) { return Point{ x[0] + 1e-3 * x[1] * x[2], x[1], x[2] }; }, true).AsAffine(),
    nullptr);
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
  const auto with = [](const char * method, auto member, const auto & value) {
    return [=] {
      Settings settings = SettingsOf(method);
      settings.*member = value;
      Validate(settings, Reporter());
    };
  };
  EXPECT_THAT(with("dili", &Settings::gamma, 0), FailsWith("gamma"));
  EXPECT_THAT(with("dili", &Settings::gamma, NAN), FailsWith("gamma"));
  EXPECT_THAT(with("dili", &Settings::tolerance, -1), FailsWith("tolerance"));
  EXPECT_THAT(with("unmix", &Settings::order, 2), FailsWith("order"));
  EXPECT_THAT(with("unmix", &Settings::fitRadius, -1), FailsWith("radius"));
  EXPECT_THAT(with("unmix", &Settings::ridge, 0), FailsWith("ridge"));
  EXPECT_THAT(with("unmix", &Settings::pointSpread, std::vector{ 1.0, -1.0, 1.0 }), FailsWith("point spread"));
}
} // namespace
} // namespace dii::detail
