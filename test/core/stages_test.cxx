// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// Binning, regions, conservation and alignment, on images whose truth is known.

#include "scenes.h"

#include "dii/methods/krige/bins.h"

namespace dii::detail
{
namespace
{
TEST(Bins, HoldTheMeanOfTheirSamplesAndAreMissingIfOneIs)
{
  const Binning binning({ 6, 1, 1 }, { 2, 1, 1 });
  EXPECT_THAT(binning.Binned({ 1, 3, 5, NAN, 2, 10 }, RunSerially), testing::ElementsAre(2, testing::IsNan(), 6));
  EXPECT_EQ(binning.ToSamples()({ 1, 0, 0 })[0], 2.5);
}

TEST(Bins, OfAStrideThatIsNotWholeShareASample)
{
  // The mean of a ramp over a bin is its value at the centre.
  const Array<float> bins = Binning({ 9, 1, 1 }, { 1.5, 1, 1 }).Binned({ 0, 1, 2, 3, 4, 5, 6, 7, 8 }, RunSerially);
  EXPECT_NEAR(bins.at(2), 3.25, 1e-5);
  EXPECT_NEAR(bins.at(3), 4.75, 1e-5);
}

/** A plane of 160 by 160 fine voxels, under samples of 4 by 4 of them. */
class OnAPlane : public testing::Test
{
protected:
  static bool
  IsLand(const Point & x)
  {
    return std::sin(x[0] / 7 + 2 * std::sin(x[1] / 11)) + std::sin(x[1] / 6 + x[0] / 17) + std::cos(x[0] * x[1] / 900) >
           0.2;
  }

  /** The mean over each sample. */
  static Image
  Scanned(const Image & truth)
  {
    return { { 40, 40, 1 }, [&](const Point & x) {
              double sum = 0;
              ForEachVoxel({ { 4 * std::lround(x[0]), 4 * std::lround(x[1]), 0 }, { 4, 4, 1 } },
                           [&](Index, const Voxel & at) { sum += truth(at); });
              return sum / 16;
            } };
  }

  Job
  JobOn(const std::string & method, const Image & samples) const
  {
    Job job = JobOf(method, { samples }, { land }, fine);
    job.images[0].option = "domain";
    job.request.image.toWorld = Translation({ 1.5, 1.5, 0 }) * Scaling({ 4, 4, 1 });
    return job;
  }

  Grid     fine{ { 160, 160, 1 }, {} };
  Image    land{ fine.size, IsLand };
  Reporter silence;
};

TEST_F(OnAPlane, RegionsGetTheirOwnValuesBackFromMixedSamples)
{
  const Image atlas(fine.size, [](const Point & x) { return IsLand(x) ? (x[0] < 81 ? 1 : 2) : 3; });
  const Image samples = Scanned(
    { fine.size, [&](const Point & x) { return std::pow(atlas({ std::lround(x[0]), std::lround(x[1]), 0 }), 2); } });
  Job job = JobOn("unmix", samples);
  job.images = { { RegionsInput, "the atlas", fine, {}, [&] { return Voxels{ { atlas }, nullptr }; } } };
  job.inMemory = { TableOutput };
  const RegionTable table = Execute(job, RunSerially, silence).table;
  ASSERT_EQ(table.size(), 3U);
  for (const RegionRow & row : table)
  {
    EXPECT_NEAR(row.value, std::pow(row.label, 2), 0.02);
  }
  EXPECT_GT(table[0].uncorrected, 1.5);
}

TEST_F(OnAPlane, ConservingKeepsTheMeanOfEachSample)
{
  Random      random(1);
  const Image samples = Noise({ 40, 40, 1 }, random);
  Job         job = JobOn("dili", samples);
  Image       output = Constant(fine.size, 0);
  const auto  keepsMeans = testing::Pointwise(testing::FloatNear(1e-5f), samples.values);
  Execute(Into(job, { output }), RunSerially, silence);
  EXPECT_THAT(Scanned(output).values, testing::Not(keepsMeans));
  job.request.settings.conserve = true;
  Execute(Into(job, { output }), RunSerially, silence);
  EXPECT_THAT(Scanned(output).values, keepsMeans);
}

TEST_F(OnAPlane, AlignmentFindsWhereAHeaderHasPutTheImage)
{
  const Image samples = Scanned({ fine.size, [](const Point & x) { return IsLand(x) ? 30 : 10; } });
  for (const Affine & header :
       { Translation({ 3, -2, 0 }) * Rotation(0, 1, 0.01), Translation({ 30, -25, 0 }) * Rotation(0, 1, 0.2) })
  {
    Job job = JobOn("unmix", samples);
    job.request.image.toWorld = header * job.request.image.toWorld;
    job.request.settings.align = true;
    const Affine found = Execute(job, RunSerially, silence).alignment;
    for (const Point & x : { Point{ 20, 20, 0 }, Point{ 140, 140, 0 } })
    {
      EXPECT_LT(Length(Difference(found(x), header(x))), 0.25); // of a fine voxel
    }
  }
}
} // namespace
} // namespace dii::detail
