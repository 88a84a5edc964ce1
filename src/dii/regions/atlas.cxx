// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/atlas.h"

#include "dii/domain/labels.h"
#include "dii/domain/segmentation.h"

#include <numeric>

namespace dii::detail
{
namespace
{
/** Gives each voxel the number that `numberOf` has for its label, unless that is 0. Returns whether any had another. */
template <typename TNumberOf>
bool
Paint(const View & view, const TNumberOf & numberOf, Atlas & atlas)
{
  Array<double> row(view.size[0]);
  double        label = 0;
  std::uint16_t number = 0;
  bool          overlaps = false;
  ForEachVoxel({ {}, { 1, view.size[1], view.size[2] } }, [&](Index r, const Voxel & first) {
    view.Read(first, view.size[0], row.data());
    std::uint16_t * to = &atlas.numbers[r * view.size[0]];
    for (Index x = 0; x < view.size[0]; ++x)
    {
      if (const double value = std::isnan(row[x]) ? 0 : row[x]; value != label)
      {
        label = value;
        number = numberOf(std::round(value));
      }
      overlaps = overlaps || (number != 0 && to[x] != 0);
      to[x] = number != 0 ? number : to[x];
    }
  });
  return overlaps;
}

void
TakeSegmentNames(const MapImage & image, bool byOrder, Atlas & atlas)
{
  for (Index i = 0; image.fields.count(Text("Segment", i, "_Name")) != 0; ++i)
  {
    const auto  value = image.fields.find(Text("Segment", i, "_LabelValue"));
    const Index label =
      byOrder ? i + 1 : (value == image.fields.end() ? 1 : std::strtoll(value->second.c_str(), nullptr, 10));
    if (const auto found = std::find(atlas.labels.begin(), atlas.labels.end(), label); found != atlas.labels.end())
    {
      atlas.names[found - atlas.labels.begin()] = image.fields.at(Text("Segment", i, "_Name"));
    }
  }
}
} // namespace

Atlas
ReadAtlas(const MapImage & image, Reporter & reporter)
{
  const std::vector<Segment> segments = ListedSegments(image);
  if (image.volumes.size() > 1 && segments.empty())
  {
    Fail("an atlas must have one volume, not ", image.volumes.size());
  }
  std::vector<double> labels(segments.size());
  std::iota(labels.begin(), labels.end(), 1.0);
  if (segments.empty())
  {
    labels = DistinctLabels(image.volumes.front(), MostRegions + 2);
    labels.erase(std::remove(labels.begin(), labels.end(), 0.0), labels.end());
  }
  if (labels.size() > MostRegions)
  {
    Fail("it has more than ", MostRegions, " labels, which is the limit for an atlas");
  }
  if (labels.empty() || std::max(-labels.front(), labels.back()) > 1e15)
  {
    Fail(labels.empty() ? "it holds no label but 0" : "its labels are too large to be whole numbers");
  }

  Atlas atlas{ image.grid, Array<std::uint16_t>(Count(image.grid.size), 0), { labels.begin(), labels.end() }, {} };
  atlas.names.resize(labels.size());
  if (segments.empty())
  {
    Paint(
      image.volumes.front(),
      [&](double label) {
        return static_cast<std::uint16_t>(
          label == 0 ? 0 : 1 + std::lower_bound(labels.begin(), labels.end(), label) - labels.begin());
      },
      atlas);
  }
  for (std::size_t i = 0; i < segments.size(); ++i)
  {
    if (Paint(
          segments[i].view,
          [&](double label) { return static_cast<std::uint16_t>(label == segments[i].labels.front() ? i + 1 : 0); },
          atlas))
    {
      reporter.Warn(image.name + ": its segments overlap, and such voxels go to the last of them");
    }
  }
  TakeSegmentNames(image, !segments.empty(), atlas);
  return atlas;
}
} // namespace dii::detail
