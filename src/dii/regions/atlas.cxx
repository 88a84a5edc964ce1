// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/parcels.h"

#include "dii/domain/labels.h"

namespace dii::detail
{
namespace
{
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

void
RequireCompactRegions(const Atlas & atlas)
{
  std::vector<Bounds> boxes(atlas.labels.size(), NoBounds);
  Bounds              all = NoBounds;
  ForEachVoxel({ {}, atlas.grid.size }, [&](Index i, const Voxel & at) {
    if (atlas.numbers[i] != 0)
    {
      boxes[atlas.numbers[i] - 1].Include(ToPoint(at));
      all.Include(ToPoint(at));
    }
  });
  double depth = 0;
  for (const Bounds & box : boxes)
  {
    const auto share = [&](int axis) {
      return std::max(box.high[axis] - box.low[axis] + 1, 0.0) / (all.high[axis] - all.low[axis] + 1);
    };
    depth += share(0) * share(1) * share(2);
  }
  if (depth > MostBoxesDeep)
  {
    Fail("its regions are so scattered that the boxes around them lie ",
         std::lround(depth),
         " deep, and the limit is ",
         MostBoxesDeep,
         "; check that it is an atlas, and was not resampled by interpolating its labels");
  }
}
} // namespace

Atlas
ReadAtlas(const MapImage & image, Reporter & reporter)
{
  const std::vector<double> segments = SegmentsBySize(image);
  if (image.volumes.size() > 1 && segments.empty())
  {
    Fail("an atlas must have one volume, not ", image.volumes.size());
  }
  std::vector<double> labels = segments;
  std::sort(labels.begin(), labels.end());
  if (segments.empty())
  {
    labels = DistinctLabels(image.volumes.front(), image.fields, MostRegions + 2);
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

  Atlas atlas{ image.grid,
               segments.empty() ? Numbered(image.volumes.front(), labels) : Flattened(image, segments),
               { labels.begin(), labels.end() },
               std::vector<std::string>(labels.size()) };
  if (static_cast<double>(labels.size()) > MostBoxesDeep)
  {
    RequireCompactRegions(atlas);
  }
  if (!segments.empty())
  {
    reporter.Note(image.name + ": where its segments overlap, the smaller one keeps its voxels");
  }
  TakeSegmentNames(image, !segments.empty(), atlas);
  return atlas;
}

Atlas
AtlasOfSubdomains(const MapImage & first, const MapRules & rules, const MapStack & maps)
{
  Atlas atlas{ maps.GetGrid(), {}, {}, { maps.names.begin(), maps.names.end() - (maps.HasBackground() ? 1 : 0) } };
  for (std::size_t j = 0; j < atlas.names.size(); ++j)
  {
    atlas.labels.push_back(rules.groups.empty() ? static_cast<Index>(j) + 1 : std::llround(rules.groups[j].at(0)));
  }
  if (!rules.groups.empty() &&
      std::all_of(rules.groups.begin(), rules.groups.end(), [](const auto & group) { return group.size() == 1; }))
  {
    TakeSegmentNames(first, first.volumes.size() > 1, atlas);
  }
  return atlas;
}
} // namespace dii::detail
