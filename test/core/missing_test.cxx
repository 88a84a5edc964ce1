// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "scenes.h"

namespace dii::detail
{
namespace
{
using MissingData = OnRandomScenes;
INSTANTIATE_TEST_SUITE_P(Seeded, MissingData, Seeds());

TEST_P(MissingData, IsNanExactlyWhereTheNearestSampleIsAndKeepsAConstantElsewhere)
{
  const Image samples(
    scene.size, [&](const Point & x) { return x[0] > 7 && x[0] < 30 ? NAN : (scene.random() < 0.2 ? -INFINITY : 5); });
  for (const char * method : { "dili", "unmix", "linear", "cubic" })
  {
    const auto value = Interpolant(scene.Build(SettingsOf(method)), samples);
    for (int n = 0; n < 200; ++n)
    {
      const Point x = scene.random.Within(scene.size, 0.49);
      const bool  valid = View(samples).At({ std::lround(x[0]), std::lround(x[1]), std::lround(x[2]) }) == 5;
      ASSERT_THAT(value(x), testing::NanSensitiveDoubleNear(valid ? 5 : NAN, 1e-4));
    }
  }
}

TEST_P(MissingData, LeavesTheValidSamplesReproducedUnderPointSampling)
{
  Settings settings = SettingsOf("unmix");
  settings.sampling = Sampling::Point;
  settings.ridge = 1e-9;
  const auto  interpolator = scene.Build(settings);
  const auto  mixed = [&](const Point & x) { return 1 + Placed(scene.domain).At(x)[0]; };
  const Image samples(scene.size, [&](const Point & x) { return scene.random() < 0.1 ? NAN : mixed(x); });
  const auto  value = Interpolant(interpolator, samples);
  for (Index i = 0; i < Count(scene.size); ++i)
  {
    const Point x = ToPoint(Unravel(i, scene.size));
    ASSERT_THAT(value(x), testing::NanSensitiveDoubleNear(samples.values[i], 1e-3));
  }
}

TEST(MissingSamples, AllOfThemGiveNanEverywhere)
{
  const RandomScene scene(2);
  const Image       samples = Constant(scene.size, NAN);
  for (const char * method : { "dili", "unmix" })
  {
    EXPECT_TRUE(std::isnan(Interpolant(scene.Build(SettingsOf(method)), samples)({ 3.2, 4.4, 1.7 })));
  }
}

TEST(MissingSamples, AStepWithOneMissingEndGivesTheOther)
{
  Image samples({ 2, 2, 1 }, [](const Point & x) { return 1 + x[0] + 10 * x[1]; });
  samples[{ 1, 1, 0 }] = NAN;
  const Cell cell = Locate({ 0.25, 0.75, 0 }, samples.size);
  EXPECT_DOUBLE_EQ(ApplyWeights(samples, cell, LinearWeights(cell)), 0.25 * 1.25 + 0.75 * 11);
}
} // namespace
} // namespace dii::detail
