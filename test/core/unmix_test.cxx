// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "scenes.h"

#include "dii/methods/unmix/fit.h"

namespace dii::detail
{
namespace
{
std::vector<Image>
ValuesOf(const Interpolator & interpolator, int subdomains, const Image & samples)
{
  std::vector<Image> values(subdomains, samples);
  interpolator.SubdomainValues(*PreparedAlone(interpolator, samples), { values.begin(), values.end() }, RunSerially);
  return values;
}

/** The midpoint rule over a sample's voxel. */
double
VoxelMean(const std::function<double(const Point &)> & function, const Point & centre, const Size & points)
{
  double sum = 0;
  for (Index i = 0; i < Count(points); ++i)
  {
    Point x = centre;
    for (int axis = 0; axis < 3; ++axis)
    {
      x[axis] += (ToPoint(Unravel(i, points))[axis] + 0.5) / ToPoint(points)[axis] - 0.5;
    }
    sum += function(x);
  }
  return sum / static_cast<double>(Count(points));
}

using UnmixProperty = OnRandomScenes;
INSTANTIATE_TEST_SUITE_P(Seeded, UnmixProperty, Seeds());

TEST_P(UnmixProperty, BothMethodsAreLinearInTheSamples)
{
  const Image other = Noise(scene.size, scene.random);
  const Image mixed(scene.size, [&, i = std::make_shared<Index>(-1)](const Point &) {
    ++*i;
    return 2 * scene.samples.values[*i] - 3 * other.values[*i];
  });
  Settings    sharpened = SettingsOf("unmix");
  sharpened.deconvolve = true;
  sharpened.pointSpread = { 1 };
  for (const Settings & settings : { SettingsOf("dili"), SettingsOf("unmix"), sharpened })
  {
    const auto interpolator = scene.Build(settings);
    const auto a = Interpolant(interpolator, scene.samples);
    const auto b = Interpolant(interpolator, other);
    const auto both = Interpolant(interpolator, mixed);
    for (int n = 0; n < 50; ++n)
    {
      const Point x = scene.random.Within(scene.size, 0.5);
      ASSERT_NEAR(both(x), 2 * a(x) - 3 * b(x), 3e-5);
    }
  }
}

TEST_P(UnmixProperty, IsContinuousAcrossCellFaces)
{
  const auto value = Interpolant(scene.Build(SettingsOf("unmix")), scene.samples);
  for (int n = 0; n < 100; ++n)
  {
    Point     below = scene.random.Within(scene.size);
    const int axis = n % scene.dimension;
    below[axis] = std::round(below[axis]) - 1e-5;
    Point above = below;
    above[axis] += 2e-5;
    ASSERT_NEAR(value(below), value(above), 1e-3);
  }
}

TEST_P(UnmixProperty, OfOrderOneIsLinearInterpolationOnAConstantDomain)
{
  scene.MakeDomainConstant();
  Settings settings = SettingsOf("unmix");
  settings.order = 1;
  const auto value = Interpolant(scene.Build(settings), scene.samples);
  for (int n = 0; n < 30; ++n)
  {
    const Point x = scene.random.Within(scene.size, 0.5);
    ASSERT_NEAR(value(x), SumOfHats(scene.samples, x), 1e-6);
  }
}

TEST_P(UnmixProperty, WithPointSamplingReproducesTheSamples)
{
  Settings settings = SettingsOf("unmix");
  settings.sampling = Sampling::Point;
  for (const int order : { 1, 3 })
  {
    settings.order = order;
    const auto value = Interpolant(scene.Build(settings), scene.samples);
    for (Index i = 0; i < Count(scene.size); ++i)
    {
      ASSERT_NEAR(value(ToPoint(Unravel(i, scene.size))), scene.samples.values[i], 1e-5);
    }
  }
}

TEST_P(UnmixProperty, SubdomainValuesMixBackToEachSample)
{
  const auto               interpolator = scene.Build(SettingsOf("unmix"));
  const std::vector<Image> values = ValuesOf(*interpolator, scene.domain->Count(), scene.samples);
  for (Index i = 0; i < Count(scene.size); i += 7)
  {
    const auto mixed = [&](const Point & x) {
      const Shares d = Placed(scene.domain).At(x);
      double       sum = 0;
      for (std::size_t j = 0; j < values.size(); ++j)
      {
        sum += d[j] * values[j].values[i];
      }
      return sum;
    };
    ASSERT_NEAR(VoxelMean(mixed, ToPoint(Unravel(i, scene.size)), { 3, 3, 3 }), scene.samples.values[i], 1e-5);
  }
}

TEST_P(UnmixProperty, TheClampStopsOvershootBeyondTheNearbySamples)
{
  const Image steps(scene.size, [&](const Point & x) { return x[0] < 4 ? 0.5 : std::round(scene.random()); });
  Settings    settings = SettingsOf("unmix");
  const auto  free = Interpolant(scene.Build(settings), steps);
  settings.clamp = true;
  const auto clamped = Interpolant(scene.Build(settings), steps);
  int        overshoots = 0;
  for (int n = 0; n < 300; ++n)
  {
    const Point x = scene.random.Within(scene.size, 0.5);
    overshoots += std::abs(free(x) - 0.5) > 0.5 ? 1 : 0;
    ASSERT_LE(std::abs(clamped(x) - 0.5), x[0] < 2 ? 0 : 0.5);
  }
  EXPECT_GT(overshoots, 0);
}

TEST_P(UnmixProperty, DeconvolvedOnAConstantDomainAveragesBackToTheSamples)
{
  scene.MakeDomainConstant();
  Settings settings = SettingsOf("unmix");
  settings.deconvolve = true;
  const auto value = Interpolant(scene.Build(settings), scene.samples);
  for (const Index i : { Index{ 0 }, Count(scene.size) / 2, Count(scene.size) - 1 })
  {
    EXPECT_NEAR(
      VoxelMean(value,
                ToPoint(Unravel(i, scene.size)),
                { 16, std::min<Index>(16, 2 * scene.size[1] - 1), std::min<Index>(16, 2 * scene.size[2] - 1) }),
      scene.samples.values[i],
      4e-3);
  }
}

TEST(Unmix, RecoversTissueValuesWithATinyRidgeAndShrinksThemWithALargeOne)
{
  Random      random(1);
  const Image grey = Noise({ 12, 12, 1 }, random);
  Image       samples = grey;
  for (float & value : samples.values)
  {
    value = 20 + 40 * value;
  }
  Settings settings = SettingsOf("unmix");
  settings.sampling = Sampling::Point;
  const auto valuesWith = [&](double ridge) {
    settings.ridge = ridge;
    return ValuesOf(*Prepared(settings, grey.size, DomainOf({ grey }, {}, Background::Add)), 2, samples);
  };
  EXPECT_THAT(valuesWith(1e-10)[0].values, testing::Each(testing::FloatNear(60, 1e-3f)));
  EXPECT_THAT(valuesWith(1e-10)[1].values, testing::Each(testing::FloatNear(20, 1e-3f)));
  EXPECT_THAT(valuesWith(1e6)[0].values, testing::Pointwise(testing::FloatNear(1e-3f), samples.values));
}

TEST(Unmix, FitsAlikeWhetherItKeepsItsMatricesOrNot)
{
  Random       random(5);
  const Size   size{ 9, 8, 7 };
  Fractions    fractions(3, Array<float>(Count(size)));
  Array<float> samples(Count(size));
  for (Index i = 0; i < Count(size); ++i)
  {
    fractions[0][i] = static_cast<float>(random(0, 0.5));
    fractions[1][i] = static_cast<float>(random(0, 0.5));
    samples[i] = 10 * fractions[0][i] + 4 * fractions[1][i];
  }
  SetLastFraction(fractions, 0, Count(size));
  for (const bool many : { false, true })
  {
    Index      planes = 0;
    const auto check = [&](Index, const float * values) {
      ++planes;
      for (Index i = 0; i < 3 * size[0] * size[1]; ++i)
      {
        ASSERT_NEAR(values[i], (std::array{ 10, 4, 0 }.at(i / (size[0] * size[1]))), 1e-3);
      }
    };
    Fit(size, fractions, 2, 1e-9, many, RunSerially).Split(samples, check, RunSerially);
    EXPECT_EQ(planes, size[2]);
  }
}

TEST(Unmix, OrderOneAmplifiesNoiseLessThanOrderThree)
{
  RandomScene           scene(5);
  std::array<double, 4> power{};
  for (const int order : { 1, 3 })
  {
    Settings settings = SettingsOf("unmix");
    settings.order = order;
    const auto value = Interpolant(scene.Build(settings), scene.samples);
    for (int n = 0; n < 2000; ++n)
    {
      power[order] += std::pow(value(scene.random.Within(scene.size)) - 0.5, 2);
    }
  }
  EXPECT_LT(power[1], 0.7 * power[3]);
}
} // namespace
} // namespace dii::detail
