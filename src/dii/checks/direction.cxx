// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/checks/checks.h"

#include "dii/image/gaps.h"
#include "dii/methods/unmix/agreement.h"
#include "dii/image/inversion.h"

namespace dii::detail
{
namespace
{
/** Every run with a transform pays for this, so the image is first averaged to about so many samples. */
constexpr double MostSamples = 20000;

/** The reverse must explain this many times as much, and this much more for each sample about which the maps vary. */
constexpr double ClearRatio = 1.5;
constexpr double ClearGain = 0.1;

/** Fewer such samples than this can agree by chance. */
constexpr double LeastVarying = 200;

/** How many samples to average along each axis, for boxes that are about as wide as they are long. */
Size
BoxOf(const Grid & image)
{
  Size box{ 1, 1, 1 };
  while (static_cast<double>(Count(image.size)) > MostSamples * static_cast<double>(Count(box)))
  {
    Point widths = Scaling(image.Spacing())(ToPoint(box));
    for (int axis = 0; axis < 3; ++axis)
    {
      widths[axis] = 2 * box[axis] < image.size[axis] ? widths[axis] : HUGE_VAL;
    }
    ++box.at(std::min_element(widths.begin(), widths.end()) - widths.begin());
  }
  return box;
}

/** A box with a missing sample is missing. */
Array<float>
BoxMeans(const View & samples, const Size & box, const Size & size)
{
  Array<float> means(Count(size), 0.0f);
  Array<float> row(samples.size[0]);
  ForEachVoxel({ {}, { 1, size[1] * box[1], size[2] * box[2] } }, [&](Index, const Voxel & at) {
    samples.Read(at, samples.size[0], row.data());
    float * sums = &means[Ravel({ 0, at[1] / box[1], at[2] / box[2] }, size)];
    for (Index x = 0; x < size[0] * box[0]; ++x)
    {
      sums[x / box[0]] += row[x] / static_cast<float>(Count(box));
    }
  });
  return means;
}
} // namespace

bool
MayBeBackwards(const Request & request)
{
  const Affine * given = UsesMaps(request.settings) ? request.domainTransform->AsAffine() : nullptr;
  return given && Inverse(*given) && !(*given == Affine());
}

void
CheckDirection(const Plan &                          plan,
               const std::shared_ptr<const Domain> & domain,
               Index                                 volume,
               const View &                          samples,
               const ParallelFor &                   parallelFor,
               Reporter &                            reporter)
{
  if (!MayBeBackwards(plan.GetRequest()))
  {
    return;
  }
  Request        request = plan.GetRequest();
  const Affine * given = plan.GetRequest().domainTransform->AsAffine();
  const auto     inverse = Inverse(*given);
  const Size     box = BoxOf(request.image);
  const Size     size{ samples.size[0] / box[0], samples.size[1] / box[1], samples.size[2] / box[2] };
  const Size     midpoints{ size[0] > 1 ? 2 : 1, size[1] > 1 ? 2 : 1, size[2] > 1 ? 2 : 1 };
  const Affine   toSamples = Translation({ -0.5, -0.5, -0.5 }) * Scaling(ToPoint(box)) * Translation({ 0.5, 0.5, 0.5 });

  Array<float> values = BoxMeans(samples, box, size);
  Array<float> weights(values.size());
  std::transform(
    values.begin(), values.end(), weights.begin(), [](float value) { return std::isfinite(value) ? 1.0f : 0.0f; });
  const Gaps gaps(size, MissingIn(values));
  gaps.Fill(values.data());
  const Agreement agreement(size, std::move(values), std::move(weights), 1, parallelFor);
  const auto      assess = [&](const Affine & toMaps) {
    request.domainTransform = toMaps;
    PlacedDomain placed = Plan(request).Place(domain, volume);
    placed.toMaps = Transform(toSamples).Then(placed.toMaps);
    Fractions fractions = SampleDomain(placed, size, midpoints, {}, parallelFor);
    for (Array<float> & fraction : fractions)
    {
      gaps.Fill(fraction.data());
    }
    return agreement(std::move(fractions));
  };

  // FSL's matrices join two spaces of its own, so the reverse of one is not the inverse in physical space.
  const Affine across =
    Inverted(ToFsl(*request.maps, request.maps->Spacing())) * ToFsl(request.image, request.image.Spacing());
  const double explained = std::max(assess(*given).explained, 0.0);
  for (const Affine & reverse : { *inverse, across * *inverse * across })
  {
    if (const Agreement::Result other = assess(reverse); other.varying >= LeastVarying &&
                                                         other.explained > ClearRatio * explained &&
                                                         other.explained - explained > ClearGain * other.varying)
    {
      RefuseUnlessTrusted(
        "the image fits the maps clearly better with the transform reversed, so that may be backwards; a "
        "transform leads from the output to the input, and [file,1] is a file's inverse",
        request.settings,
        reporter);
      return;
    }
  }
}
} // namespace dii::detail
