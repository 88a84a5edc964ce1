// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "scenes.h"

namespace dii::detail
{
namespace
{
/** The domain of the paper's figure 1, on samples 0 to 15. */
PlacedDomain
WorkedDomain()
{
  const auto first = [](const Point & index) {
    const double x = index[0] / 4;
    return x < 4 ? std::clamp((2.75 - x) * 4, 0.0, 1.0) : std::clamp(std::min((x - 5) / 3, (13 - x) / 2), 0.0, 1.0);
  };
  return Placed(DomainOf({ Image({ 61, 1, 1 }, first) }, Scaling({ 0.25, 1, 1 }), Background::Add));
}

double
WeightAt(const PlacedDomain & domain, const Settings & settings, double x)
{
  return StepWeight(domain, settings, { x, 0, 0 }, 0, Locate(x, 16, DiliCells));
}

TEST(Dili, GivesTheWeightsOfTheWorkedTable)
{
  const std::vector<double> x{ 1.25, 2.25, 2.6, 2.7, 5.25, 6.25, 6.5, 11.5, 11.9, 12.25 };
  const std::vector<double> maximal{ 0.25, 0, 0.082757, 0.999381, 0.45, 0.133850, 0.5, 0.006693, 0.388539, 0.896926 };
  const std::vector<double> minimal{ 0.25,     0.000045, 0.119203, 0.997527, 0.25,
                                     0.158869, 0.5,      0.006693, 0.268941, 0.924142 };
  Settings                  settings;
  for (std::size_t i = 0; i < x.size(); ++i)
  {
    settings.adaptation = Adaptation::Maximal;
    EXPECT_NEAR(WeightAt(WorkedDomain(), settings, x[i]), maximal[i], 1e-6) << x[i];
    settings.adaptation = Adaptation::Minimal;
    EXPECT_NEAR(WeightAt(WorkedDomain(), settings, x[i]), minimal[i], 1e-6) << x[i];
  }
}

TEST(Dili, XiFollowsTheFormulaForOneLargestSubdomainAndForATie)
{
  const auto sigmoid = [](double n) { return 1 / (1 + std::exp(-20 * n)); };
  EXPECT_NEAR(Xi(WorkedDomain(), {}, { 2, 0, 0 }, { 2.6, 0, 0 }), 0.6 * sigmoid(0.1), 1e-9);
  EXPECT_NEAR(Xi(WorkedDomain(), {}, { 12, 0, 0 }, { 11.5, 0, 0 }), 0.75 * sigmoid(-0.25), 1e-9);
  EXPECT_EQ(Xi(WorkedDomain(), {}, { 1, 0, 0 }, { 2, 0, 0 }), 0);
}

TEST(Dili, AnIsolatedCrossingKeepsAHalfButAWideToleranceGivesTheHat)
{
  Settings settings;
  EXPECT_NEAR(WeightAt(WorkedDomain(), settings, 2.625), 0.5, 1e-9);
  settings.tolerance = 0.2;
  EXPECT_EQ(WeightAt(WorkedDomain(), settings, 5.25), 0.25);
}

TEST(Dili, TheRatioSurvivesWhereBothSimilaritiesUnderflow)
{
  // The point is mostly in a third subdomain, and a little more in the upper sample's than the lower's.
  const auto line = [](double a, double b, double c) {
    return Image({ 3, 1, 1 }, [=](const Point & x) { return x[0] == 0 ? a : (x[0] == 1 ? b : c); });
  };
  const PlacedDomain domain =
    Placed(DomainOf({ line(1, 0.125, 0), line(0, 0.25, 1), line(0, 0.625, 0) }, Scaling({ 0.5, 1, 1 })));
  Settings settings;
  settings.gamma = 1e5;
  EXPECT_EQ(WeightAt(domain, settings, 0.5), 1);
}

using DiliProperty = OnRandomScenes;
INSTANTIATE_TEST_SUITE_P(Seeded, DiliProperty, Seeds());

TEST_P(DiliProperty, ReproducesTheSamplesAlsoFromAHairAway)
{
  const auto value = Interpolant(scene.Build(SettingsOf("dili")), scene.samples);
  for (Index i = 0; i < Count(scene.size); ++i)
  {
    ASSERT_EQ(value(Translation({ 5e-7, -5e-7, 0 })(ToPoint(Unravel(i, scene.size)))), scene.samples.values[i]);
  }
}

TEST_P(DiliProperty, WeightsLieInTheUnitIntervalAndSumToOneAtAnyGamma)
{
  for (const double gamma : { 0.01, 20.0, 1e9 })
  {
    Settings settings = SettingsOf("dili");
    settings.gamma = gamma;
    const auto interpolator = scene.Build(settings);
    for (int n = 0; n < 100; ++n)
    {
      const StepWeights steps = dynamic_cast<const DiliQueries &>(*interpolator)
                                  .Weights(Locate(scene.random.Within(scene.size, 0.5), scene.size, DiliCells));
      double sum = 0;
      for (int corner = 0; corner < 8; ++corner)
      {
        ASSERT_THAT(CornerWeight(steps, corner), testing::AllOf(testing::Ge(0), testing::Le(1)));
        sum += CornerWeight(steps, corner);
      }
      ASSERT_NEAR(sum, 1, 1e-12);
    }
  }
}

TEST_P(DiliProperty, ClampsTheCoordinateInTheRim)
{
  const auto   value = Interpolant(scene.Build(SettingsOf("dili")), scene.samples);
  const Point  x = scene.random.Within(scene.size);
  const double last = ToPoint(scene.size)[0] - 1;
  EXPECT_EQ(value({ -0.4, x[1], x[2] }), value({ 0, x[1], x[2] }));
  EXPECT_EQ(value({ last + 0.4, x[1], x[2] }), value({ last, x[1], x[2] }));
}

TEST_P(DiliProperty, IsLinearInterpolationOnAConstantDomain)
{
  scene.MakeDomainConstant();
  for (int n = 0; n < 30; ++n)
  {
    const Point x = scene.random.Within(scene.size, 0.5);
    const Cell  cell = Locate(x, scene.size, DiliCells);
    ASSERT_NEAR(ApplyWeights(scene.samples, cell, DiliWeights({ Placed(scene.domain), scene.size }, {}, cell)),
                SumOfHats(scene.samples, x),
                1e-9);
  }
}

TEST_P(DiliProperty, SkippingOuterCellsChangesNothing)
{
  const auto value = Interpolant(scene.Build(SettingsOf("dili")), scene.samples);
  for (int n = 0; n < 300; ++n)
  {
    const Point x = scene.random.Within(scene.size, 0.5);
    const Cell  cell = Locate(x, scene.size, DiliCells);
    // Not exactly: on Arm, compilers fuse products and sums.
    ASSERT_NEAR(
      value(x), ApplyWeights(scene.samples, cell, DiliWeights({ Placed(scene.domain), scene.size }, {}, cell)), 1e-14);
  }
}

TEST_P(DiliProperty, AlongALineTheSampleOfLargerRhoIsNearerInValue)
{
  const auto value = Interpolant(scene.Build(SettingsOf("dili")), scene.samples);
  int        decided = 0;
  for (int n = 0; n < 200; ++n)
  {
    const Cell  cell = Locate(scene.random.Within(scene.size), scene.size);
    const Size  low{ cell[0].k, cell[1].k, cell[2].k };
    const Point x = Translation({ scene.random(0.01, 0.99), 0, 0 })(ToPoint(low));
    if (const double rho = Rho(Placed(scene.domain), {}, x, 0, low[0]); std::abs(1 - 2 * rho) > 1e-4)
    {
      const float upper = scene.samples[{ low[0] + 1, low[1], low[2] }];
      ASSERT_EQ(rho > 0.5, std::abs(value(x) - upper) < std::abs(value(x) - scene.samples[low]));
      ++decided;
    }
  }
  EXPECT_GT(decided, 0);
}
} // namespace
} // namespace dii::detail
