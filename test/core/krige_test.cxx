// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "scenes.h"
#include "targets.h"

#include "dii/methods/krige/block_sampling.h"
#include "dii/methods/krige/likelihood.h"
#include "dii/methods/krige/covariance.h"

namespace dii::detail
{
namespace
{
template <typename T>
class Cholesky : public testing::Test
{
};

using Reals = testing::Types<float, double>;
TYPED_TEST_SUITE(Cholesky, Reals, );

TYPED_TEST(Cholesky, GivesTheInverseAndDeterminantOfAChain)
{
  // The correlations r^|i - j| have a tridiagonal inverse, and the determinant (1 - r^2)^(n - 1).
  constexpr double r = 0.8;
  constexpr double tolerance = 1e3 * std::numeric_limits<TypeParam>::epsilon();
  ForEachTarget([&] {
    for (const Index n : { StripColumns, 4 * StripColumns, 7 * StripColumns, 15 * StripColumns })
    {
      const auto inverse = [n](Index i, Index j) {
        const double diagonal = i == 0 || i == n - 1 ? 1 : 1 + r * r;
        return (i == j ? diagonal : (std::abs(i - j) == 1 ? -r : 0)) / (1 - r * r);
      };
      SquareMatrix<TypeParam> matrix(n);
      Array<TypeParam>        strip(n * StripColumns, 0);
      for (Index i = 0; i < n * n; ++i)
      {
        matrix.values[i] = static_cast<TypeParam>(i % n >= i / n ? std::pow(r, i % n - i / n) : 0);
      }
      for (Index c = 0; c < StripColumns; ++c)
      {
        strip[c * (n - 1) / 7 * StripColumns + c] = 1;
      }
      Factorise(matrix);
      EXPECT_NEAR(2 * LogDeterminant(matrix), static_cast<double>(n - 1) * std::log(1 - r * r), tolerance);
      PackedFactor<TypeParam>(matrix).Solve(strip.data());
      for (Index i = 0; i < n * StripColumns; ++i)
      {
        ASSERT_NEAR(strip[i], inverse(i / StripColumns, i % StripColumns * (n - 1) / 7), tolerance) << i;
      }
      InvertFactor(matrix);
      Symmetrise(matrix);
      for (Index i = 0; i < n * n; ++i)
      {
        ASSERT_NEAR(matrix.values[i], inverse(i / n, i % n), tolerance) << i;
      }
    }
  });
}

/** Random values with a few gaps, over two subdomains. */
std::vector<Block>
RandomBlocks(const BlockGeometry & geometry, bool isUneven, Random & random)
{
  std::vector<Block> blocks(2);
  for (Block & block : blocks)
  {
    const auto valueAt = [&](const Voxel &) { return random() < 0.1 ? NAN : random(-1, 1); };
    TakeValues(geometry, {}, valueAt, block);
    Fractions fractions(2, Array<float>(geometry.count));
    for (Index i = 0; i < geometry.count; ++i)
    {
      fractions[0][i] = static_cast<float>(random());
      fractions[1][i] = 1 - fractions[0][i];
    }
    TakeFractions(geometry, {}, fractions, geometry.shape, block);
    TakeFactors(geometry, {}, isUneven ? fractions[1] : Array<float>(), geometry.shape, block.noiseScale);
  }
  return blocks;
}

TEST(Likelihood, HasTheGradientThatDifferencesGive)
{
  Random random(1);
  for (const Size & size :
       { Size{ 30, 1, 1 }, Size{ 7, 9, 1 }, Size{ 4, 5, 3 }, Size{ 5, 4, 2 } }) // the last has measured noise
  {
    const BlockGeometry geometry({ size, Scaling({ 1, 1.5, 2 }) }, { 0.9, size[1] > 1 ? 0.6 : 0, 0 }, Sampling::Mean);
    std::vector<Block>  blocks = RandomBlocks(geometry, size[1] > 1, random);
    blocks.back().amplitude.assign(size[2] == 2 ? geometry.padded : 0, 1.7);
    blocks.push_back(blocks.front()); // it shares a factor
    blocks.back().values[1] += blocks.back().valid[1];
    const Hyperparameters     hyperparameters{ -2,
                                           1.3,
                                           0.7,
                                           -1,
                                           -2.5,
                                           -2,
                                           0.5,
                                           0.4,
                                               { -1.5, -0.5 },
                                           size[2] == 2 ? std::vector{ 0.3, 0.1, 0.5 } : std::vector<double>() };
    const std::vector<double> at = hyperparameters.AsList();
    const auto                negativeLogLikelihood = [&](std::size_t which, double step) {
      std::vector<double> moved = at;
      moved[which] += step;
      return Likelihood(geometry, blocks, hyperparameters.WithList(moved), Likelihood::Aim::Means, RunSerially)
        .negativeLogLikelihood;
    };
    ForEachTarget([&] {
      const std::vector<double> gradient =
        Likelihood(geometry, blocks, hyperparameters, Likelihood::Aim::Slopes, RunSerially).slopes.gradient;
      for (std::size_t which = 0; which < at.size(); ++which)
      {
        EXPECT_NEAR(
          gradient[which], (negativeLogLikelihood(which, 1e-4) - negativeLogLikelihood(which, -1e-4)) / 2e-4, 1e-6)
          << which;
      }
    });
  }
}

TEST(Likelihood, HasTheAverageInformationAsItsCurvature)
{
  // A derivative of alpha = K^-1 r is -K^-1 dK alpha, so the information is half of (U d alpha)' (U d alpha).
  Random                    random(2);
  const BlockGeometry       geometry({ { 4, 5, 3 }, Scaling({ 1, 1.5, 2 }) }, { 0.9, 0.6, 0 }, Sampling::Mean);
  const Block               block = RandomBlocks(geometry, true, random).front();
  const Hyperparameters     hyperparameters{ -2, 1.3, 0.7, -1, -2.5, -2, 0.5, 0.4, { -1.5, -0.5 }, {} };
  const std::vector<double> at = hyperparameters.AsList();
  const auto                likelihood = [&] {
    return Likelihood(geometry, { block }, hyperparameters, Likelihood::Aim::Slopes, RunSerially);
  };
  const auto factorAt = [&](std::size_t which, double step) {
    std::vector<double> moved = at;
    moved[which] += step;
    const Prior prior(geometry, hyperparameters.WithList(moved), true);
    return Factoriser<double>(prior)(block);
  };
  const auto alphaAt = [&](std::size_t which, double step) {
    return Alpha(block, SolveBlock(block, PackedFactor<double>(factorAt(which, step))), likelihood().means);
  };
  const SquareMatrix<double>       u = factorAt(0, 0);
  std::vector<std::vector<double>> changes(at.size(), std::vector<double>(u.size));
  for (std::size_t p = 0; p < at.size(); ++p)
  {
    const std::vector<double> above = alphaAt(p, 1e-4);
    const std::vector<double> below = alphaAt(p, -1e-4);
    for (Index i = 0; i < u.size; ++i)
    {
      for (Index j = i; j < u.size; ++j)
      {
        changes[p][i] += u[i][j] * (above[j] - below[j]) / 2e-4;
      }
    }
  }
  const auto samples = static_cast<double>(std::count(block.valid.begin(), block.valid.end(), 1));
  ForEachTarget([&] {
    const Slopes slopes = likelihood().slopes;
    for (std::size_t p = 0; p < at.size(); ++p)
    {
      for (std::size_t q = 0; q < at.size(); ++q)
      {
        EXPECT_NEAR(slopes.curvature[p][q], Dot(changes[p], changes[q].data()) / (2 * samples), 1e-6) << p << ' ' << q;
      }
    }
  });
}

TEST(Minimise, StopsAtABoundAndFindsTheOtherNumbersThere)
{
  // (x - y)^2 + (x - 5)^2 falls towards x = y = 5, but x may not pass 1. Nothing depends on z.
  std::vector<double> last;
  const auto          objective = [&](const std::vector<double> & at, Slopes * slopes) {
    last = at;
    if (slopes)
    {
      slopes->gradient = { 4 * at[0] - 2 * at[1] - 10, 2 * (at[1] - at[0]), 0 };
      slopes->curvature = { { 4, -2, 0 }, { -2, 2, 0 }, { 0, 0, 0 } };
    }
    return std::pow(at[0] - at[1], 2) + std::pow(at[0] - 5, 2);
  };
  Minimise(objective, { -8, 7, 3 }, { -9, -9, -9 }, { 1, 9, 9 }, 1e-8);
  EXPECT_DOUBLE_EQ(last[0], 1);
  EXPECT_NEAR(last[1], 1, 1e-3);
  EXPECT_EQ(last[2], 3);
}

TEST(Prior, BearsFloatOnlyWhereThatGivesWhatDoubleDoes)
{
  Random random(3);
  int    inFloat = 0;
  for (int trial = 0; trial < 24; ++trial)
  {
    const BlockGeometry   geometry({ { 6, 6, 6 }, Scaling({ 1, 1, random(0.5, 4) }) }, {}, Sampling::Mean);
    const Hyperparameters hyperparameters{ random(-8, 1),
                                           random(0, 4),
                                           random(0, 3),
                                           random(-8, 1),
                                           random(-12, -1),
                                           0,
                                           0.5,
                                           0,
                                           { random(-8, 0), random(-8, 0) },
                                           {} };
    const Block           block = RandomBlocks(geometry, false, random).front();
    const Prior           prior(geometry, hyperparameters, false);
    if (!prior.BearsFloat())
    {
      continue;
    }
    ++inFloat;
    const auto squares = [&](const auto & factor) {
      return std::inner_product(block.values.rbegin(), block.values.rend(), SolveBlock(block, factor).rbegin(), 0.0);
    };
    EXPECT_NEAR(squares(PackedFactor(Factoriser<float>(prior)(block))) /
                  squares(PackedFactor(Factoriser<double>(prior)(block))),
                1,
                2e-3)
      << trial;
  }
  EXPECT_THAT(inFloat, testing::AllOf(testing::Gt(4), testing::Lt(20)));
}

/** Land at 30 and sea at 10, sampled as means over voxels three times those of the map. */
class Krige : public testing::TestWithParam<Size>
{
protected:
  Krige()
  {
    request.settings.method = "krige";
    request.image.size = size;
    request.maps = Grid{ land.size, {} };
    for (int axis = 0; axis < 3 && size[axis] > 1; ++axis)
    {
      request.maps->toWorld.matrix[axis][axis] = 1.0 / 3;
      request.maps->toWorld.offset[axis] = -1.0 / 3;
    }
    ForEachVoxel({ {}, land.size }, [&](Index i, const Voxel & at) {
      samples[{ at[0] / 3, at[1] / 3, at[2] / 3 }] +=
        20 * land.values[i] * static_cast<float>(Count(size)) / static_cast<float>(Count(land.size));
    });
  }

  Image
  Restored()
  {
    return Restored(listener);
  }

  Image
  Restored(Reporter & reporter)
  {
    Job job = JobOf("krige", { samples }, { land }, *request.maps);
    job.request = request;
    job.images[0].option = "domain";
    Image output = Constant(land.size, 0);
    verdict = Execute(Into(job, { output }), RunSerially, reporter).verdict.value();
    return output;
  }

  /** The RMS, over the voxels that are not missing. */
  double
  Error(const Image & restored) const
  {
    double squares = 0;
    double count = 0;
    for (std::size_t i = 0; i < land.values.size(); ++i)
    {
      const bool valid = !std::isnan(restored.values[i]);
      squares += valid ? std::pow(restored.values[i] - 10 - 20 * land.values[i], 2) : 0;
      count += valid ? 1 : 0;
    }
    return std::sqrt(squares / count);
  }

  Size  size = GetParam();
  Image land{ { 3 * size[0], size[1] > 1 ? 3 * size[1] : 1, size[2] > 1 ? 3 * size[2] : 1 }, [](const Point & x) {
               return std::sin(x[0] / 2.3 + std::sin(x[1] / 3)) + std::sin(x[0] / 7 + x[1] / 4 + x[2] / 2.1) > 0;
             } };
  Image    samples = Constant(size, 10);
  Request  request;
  Listener listener;
  Verdict  verdict;
};

INSTANTIATE_TEST_SUITE_P(Dimensions, Krige, testing::Values(Size{ 300, 1, 1 }, Size{ 26, 19, 1 }, Size{ 10, 8, 7 }));

TEST_P(Krige, RestoresAStepAndSaysThatTheMapsHelp)
{
  EXPECT_LT(Error(Restored()), 0.5); // of a step of 20
  EXPECT_TRUE(verdict.MapsHelp());
  EXPECT_NEAR(listener.done, 1, 1e-9);
}

TEST_P(Krige, FindsTheNoiseAndLeavesItOutOnlyIfAsked)
{
  Random random(2);
  for (float & value : samples.values)
  {
    value += static_cast<float>(random(-std::sqrt(3), std::sqrt(3))); // a variance of 1
  }
  EXPECT_GT(Error(Restored()), 0.7);
  EXPECT_NEAR(verdict.noise, 1, 0.2);
  request.settings.denoise = true;
  EXPECT_LT(Error(Restored()), 0.5);
}

TEST_P(Krige, IsMissingJustWhereTheNearestSampleIs)
{
  for (Index i = 0; i < Count(size); i += 7)
  {
    samples.values[i] = NAN;
  }
  const Image restored = Restored();
  EXPECT_LT(Error(restored), 0.5);
  ForEachVoxel({ {}, land.size }, [&](Index i, const Voxel & at) {
    ASSERT_EQ(std::isnan(restored.values[i]), std::isnan(samples({ at[0] / 3, at[1] / 3, at[2] / 3 })));
  });
}

TEST_P(Krige, KeepsAConstantImageAndAnAllMissingOne)
{
  for (const float value : { 7.0f, NAN })
  {
    samples = Constant(size, value);
    EXPECT_THAT(Restored().values, testing::Each(testing::NanSensitiveFloatNear(value, 1e-5f)));
  }
}

TEST_P(Krige, UnderConstantMapsRestoresASmoothImageAndWarns)
{
  land = Constant(land.size, 0.4);
  samples = Image(size, [](const Point & x) { return std::sin(x[0] / 3); });
  const Image restored = Restored();
  for (Index x = 3; x + 3 < land.size[0]; ++x)
  {
    ASSERT_NEAR(restored({ x, land.size[1] / 2, land.size[2] / 2 }), std::sin(static_cast<double>(x - 1) / 9), 0.03);
  }
  EXPECT_THAT(listener.said.warnings, testing::Contains(testing::HasSubstr("the maps do not help")));
}

TEST_P(Krige, StopsLearningWhenTheHostAborts)
{
  struct Aborter : Reporter
  {
    void
    ShowProgress(double share) override
    {
      if (share > 0.02)
      {
        Fail("aborted");
      }
    }
  } aborter;

  EXPECT_THAT([&] { Restored(aborter); }, FailsWith("aborted"));
}

class TinyKrige : public Krige
{
};

INSTANTIATE_TEST_SUITE_P(SmallerThanABlock, TinyKrige, testing::Values(Size{ 5, 1, 1 }, Size{ 4, 3, 2 }));

TEST_P(TinyKrige, StillRestoresAStep)
{
  EXPECT_LT(Error(Restored()), 2);
}
} // namespace
} // namespace dii::detail
