// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "scenes.h"
#include "targets.h"

#include "dii/domain/domain_cells.h"
#include "dii/domain/fractions.h"
#include "dii/image/spline.h"
#include "dii/tiles/tile_runner.h"
#include "dii/methods/krige/model.h"

namespace dii::detail
{
namespace
{
enum class Mode : std::uint8_t
{
  Plain,
  Fast
};
constexpr float Fill = -7;

Image
Resampled(const std::shared_ptr<const Interpolator> & interpolator,
          const OutputVoxels &                        voxels,
          const Box &                                 region,
          Mode                                        mode,
          const Image &                               samples)
{
  Image                output = Constant(region.size, 0);
  const PreparedVolume volume{ { samples, {} }, interpolator, PreparedAlone(*interpolator, samples) };
  TileRunner(*interpolator, samples.size, voxels, region, mode != Mode::Plain, RunSerially)
    .Run({ { volume, output, Fill } }, RunSerially, [](double) {});
  return output;
}

void
ExpectEqual(const Image & actual, const Image & expected, float tolerance)
{
  for (std::size_t i = 0; i < expected.values.size(); ++i)
  {
    ASSERT_THAT(actual.values[i], testing::NanSensitiveFloatNear(expected.values[i], tolerance)) << "at " << i;
  }
}

class FastPath : public OnRandomScenes
{
protected:
  /** The maps' grid and a margin, a flipped and finer one, and a warp. */
  std::vector<Transform>
  Mappings() const
  {
    const double depth = scene.dimension == 3 ? 1 : 0;
    const Affine flipped =
      Translation({ 12.25, -1.5 * (scene.dimension > 1 ? 1 : 0), 0 }) * Scaling({ -0.5, 0.5, 1.75 * depth });
    const Transform warp([toWorld = scene.fine.toWorld](const Point & x) {
      return Translation({ 0.7 * std::sin(x[0] / 5 + x[1] / 7), 0, 0 })(toWorld(x));
    });
    return { scene.fine.toWorld, flipped, warp };
  }

  Box
  Output() const
  {
    return { { -3, scene.dimension > 1 ? -1 : 0, 0 },
             { scene.fine.size[0] + 5, scene.dimension > 1 ? 29 : 1, scene.dimension > 2 ? 19 : 1 } };
  }

  void
  ExpectEqualToPlain(const Settings &  settings,
                     const Transform & domainTransform = {},
                     const Size &      points = { 1, 1, 1 })
  {
    for (const Transform & transform : Mappings())
    {
      const auto  build = [&] { return Prepared(settings, scene.size, scene.domain, domainTransform); };
      const Image plain = Resampled(build(), { transform, points }, Output(), Mode::Plain, scene.samples);
      ForEachTarget([&] {
        ExpectEqual(Resampled(build(), { transform, points }, Output(), Mode::Fast, scene.samples), plain, 3e-5f);
      });
    }
  }

  /** Varies the parameters from seed to seed. */
  static Settings
  Varied(const char * method)
  {
    Settings           settings = SettingsOf(method);
    const unsigned int n = GetParam() / 2;
    if (settings.method == "dili")
    {
      settings.adaptation = n % 4 == 1 ? Adaptation::Minimal : Adaptation::Maximal;
      settings.gamma = n % 5 == 2 ? 3 : 20;
      settings.tolerance = n % 7 == 3 ? 0.05 : settings.tolerance;
    }
    else
    {
      settings.order = n % 2 == 0 ? 3 : 1;
      settings.clamp = n % 5 == 1;
    }
    return settings;
  }
};

INSTANTIATE_TEST_SUITE_P(Seeded, FastPath, Seeds());

TEST_P(FastPath, EqualsThePlainPathForDili)
{
  ExpectEqualToPlain(Varied("dili"));
}

TEST_P(FastPath, WeighsOnePointAsThePlainPathDoes)
{
  for (float & value : scene.samples.values)
  {
    value = scene.random() < 0.1 ? NAN : value;
  }
  ForEachTarget([&] {
    const auto interpolator = scene.Build(Varied("dili"));
    const auto plain = Interpolant(interpolator, scene.samples);
    for (int i = 0; i < 300; ++i)
    {
      Point x = scene.random.Within(scene.size, 0.5);
      x[i % 3] = i % 2 == 0 ? std::round(x[i % 3]) : x[i % 3];
      const Cell        cell = Locate(x, scene.size, DiliCells);
      const StepWeights weights = dynamic_cast<const DiliQueries &>(*interpolator).Weights(cell);
      ASSERT_THAT(ApplyWeights(scene.samples, cell, weights), testing::NanSensitiveDoubleNear(plain(x), 3e-5));
    }
  });
}

TEST_P(FastPath, GivesFractionsThatAreMeansOfTheDomain)
{
  const PlacedDomain domain =
    Placed(scene.domain, { scene.size, Translation({ 0.2, 0, 0 }) * Scaling({ 0.9, 1.1, 1 }) });
  const Size      midpoints{ 3, 2, 4 };
  const Fractions found = SampleDomain(domain, scene.size, midpoints, { 0.1, 0, 0 }, RunSerially);
  ForEachVoxel({ {}, scene.size }, [&](Index i, const Voxel & sample) {
    Shares mean{};
    ForEachVoxel({ {}, midpoints }, [&](Index, const Voxel & midpoint) {
      const Point  at = ToPoint(midpoint);
      const Shares d =
        domain.At(Translation({ (at[0] - 1) / 3 + 0.1, (at[1] - 0.5) / 2, (at[2] - 1.5) / 4 })(ToPoint(sample)));
      for (int j = 0; j < domain.Count(); ++j)
      {
        mean[j] += d[j] / 24;
      }
    });
    for (int j = 0; j < domain.Count(); ++j)
    {
      ASSERT_NEAR(found[j][i], mean[j], 2e-6);
    }
  });
}

TEST_P(FastPath, SkipsOnlyCellsWhereTheDomainIsItsOuterValue)
{
  const DomainCells cells(scene.size, Placed(scene.domain, { scene.size, {} }), RunSerially);
  int               skipped = 0;
  for (int i = 0; i < 2000; ++i)
  {
    const Point x = scene.random.Within(scene.size, 0.5);
    const Cell  cell = Locate(x, scene.size, { 0.5, 0 });
    if (cells.varying[cells.padding.Offset({ cell[0].k, cell[1].k, cell[2].k })] == 0)
    {
      ++skipped;
      ASSERT_EQ(cells.domain.At(x)[0], 1) << "which it is outside the scene's ball";
    }
  }
  EXPECT_GT(skipped, 200);
}

TEST_P(FastPath, GivesASplineTheSameValueWhateverElseIsInTheBlock)
{
  const Padding    padding({ 30, 7, 6 });
  const Addressing addressing{ padding.size, padding.stride, padding.origin, SplineCells };
  Array<float>     coefficients = padding.Allocate();
  Random &         random = scene.random;
  std::generate_n(coefficients.begin(), padding.count, [&] { return static_cast<float>(random()); });
  ForEachTarget([&] {
    const BlockKernels & kernels = ChooseBlockKernels();
    const auto           valuesAt = [&, array = std::as_const(coefficients).data()](const BlockPoints & points) {
      BlockCells  cells{};
      BlockValues values{};
      kernels.locate(addressing, points, cells);
      kernels.splines(3, &array, 1, padding.stride, cells, nullptr, values.data());
      return values;
    };
    for (int trial = 0; trial < 20; ++trial)
    {
      // Some of these lines stay within two rows of two planes, and some bend out of them between their ends.
      BlockPoints points{};
      kernels.line(
        random.Within(padding.size, 0.5), { random(-1, 1), random(-0.1, 0.1), random(-0.1, 0.1) }, 0, points);
      points[trial % 3][5] += trial % 2 == 0 ? random(-1.5, 1.5) : 0;
      const BlockValues together = valuesAt(points);
      for (int i = 0; i < BlockSize; ++i)
      {
        const Cell cell = Locate(PointOf(AxesOf(points), i), padding.size, SplineCells);
        ASSERT_NEAR(together[i], EvaluateSpline(padding, 3, coefficients, cell), 1e-6);
      }
      points[2].front() = 0;
      points[2].back() = 5;
      const BlockValues apart = valuesAt(points);
      ASSERT_TRUE(std::equal(apart.begin() + 1, apart.end() - 1, together.begin() + 1));
    }
  });
}

TEST_P(FastPath, EqualsThePlainPathForUnmix)
{
  ExpectEqualToPlain(Varied("unmix"));
}

TEST_P(FastPath, EqualsThePlainPathWithMissingSamplesAndAWarpedDomain)
{
  for (float & value : scene.samples.values)
  {
    value = scene.random() < 0.2 ? NAN : value;
  }
  const Transform warp([](const Point & x) { return Point{ x[0] + 0.3 * std::sin(x[0]), x[1], x[2] }; });
  ExpectEqualToPlain(Varied(std::array{ "dili", "unmix", "linear", "cubic" }[GetParam() / 3 % 4]),
                     GetParam() % 2 == 0 ? Transform() : warp);
}

TEST_P(FastPath, AveragesOutputVoxelsAsThePlainPathDoes)
{
  scene.samples.values[5] = NAN;
  ExpectEqualToPlain(
    SettingsOf("unmix"), {}, { 3, scene.dimension == 2 ? MostPointsInVoxel : 1, 1 + (scene.dimension == 3) });
}

TEST_P(FastPath, EqualsThePlainPathForKrige)
{
  KrigingFit        fit; // learning would take most of the time
  const std::size_t subdomains = scene.maps.size();
  Model             model;
  model.hyperparameters = Hyperparameters::Start(static_cast<int>(subdomains), false);
  fit.hyperparameters = model.Stored();
  const auto interpolator = Prepared(SettingsOf("krige"), scene.size, scene.domain, {}, fit);
  ExpectEqual(Resampled(interpolator, { Mappings().front() }, Output(), Mode::Fast, scene.samples),
              Resampled(interpolator, { Mappings().front() }, Output(), Mode::Plain, scene.samples),
              3e-5f);
}

TEST_P(FastPath, KeptWeightsAndInterleavedOutputGiveWhatEachVolumeGivesAlone)
{
  constexpr Index    volumes = 18; // more than one batch
  std::vector<Image> series;
  series.reserve(volumes);
  for (Index i = 0; i < volumes; ++i)
  {
    series.push_back(Noise(scene.size, scene.random));
  }
  series[1].values[5] = NAN;
  std::vector<float> output(Count(Output().size) * volumes);
  std::vector<View>  views(volumes);
  for (Index i = 0; i < volumes; ++i)
  {
    views[i] = DenseView(output.data(), Output().size, volumes, i);
  }
  Job job = JobOf("", { series.begin(), series.end() }, { scene.maps.begin(), scene.maps.end() }, scene.fine);
  job.request.settings = Varied(GetParam() % 4 < 2 ? "dili" : "unmix");
  job.request.settings.fill = Fill;
  job.request.settings.minimum = -HUGE_VAL;
  job.request.settings.maximum = HUGE_VAL;
  job.output = Output();
  Listener      listener;
  const Outcome outcome = Execute(Into(job, views), RunSerially, listener);
  EXPECT_NEAR(listener.done, 1, 1e-9);
  for (const Index i : { 1, 17 })
  {
    const Image component(Output().size, [&](const Point & x) {
      return views[i].At({ static_cast<Index>(x[0]), static_cast<Index>(x[1]), static_cast<Index>(x[2]) });
    });
    ExpectEqual(component,
                Resampled(scene.Build(job.request.settings), { outcome.toSamples }, Output(), Mode::Fast, series[i]),
                0);
  }
}

TEST(FastPathLimits, HandlesTheMostSubdomainsAndRowsLongerThanATile)
{
  Random             random(3);
  const Image        samples = Noise({ 100, 4, 1 }, random);
  std::vector<Image> maps;
  maps.reserve(MaximumMaps);
  for (int j = 0; j < MaximumMaps; ++j)
  {
    maps.emplace_back(Size{ 300, 12, 1 }, [j](const Point & x) {
      return static_cast<int>(x[0] + x[1]) / 5 % MaximumSubdomains == j ? 1 : 0;
    });
  }
  const Affine fine = Scaling({ 1.0 / 3, 1.0 / 3, 1 });
  for (const char * method : { "dili", "unmix" })
  {
    for (const Affine & transform : { fine, Rotation(0, 1, 0.01) * fine })
    {
      const auto  interpolator = Prepared(SettingsOf(method), samples.size, DomainOf(maps, fine, Background::Add));
      const Box   region{ {}, maps[0].size };
      const Image plain = Resampled(interpolator, { transform }, region, Mode::Plain, samples);
      ForEachTarget(
        [&] { ExpectEqual(Resampled(interpolator, { transform }, region, Mode::Fast, samples), plain, 3e-5f); });
    }
  }
}
} // namespace
} // namespace dii::detail
