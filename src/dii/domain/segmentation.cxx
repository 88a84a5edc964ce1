// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/labels.h"


#include <numeric>

namespace dii::detail
{
namespace
{
/** Of a segment that is counted from 1. */
std::string
SegmentField(const MapImage & image, std::size_t segment, const char * key, const std::string & otherwise = "")
{
  const auto field = image.fields.find(Text("Segment", segment - 1, key));
  return field == image.fields.end() ? otherwise : field->second;
}

std::size_t
CountSegments(const MapImage & image)
{
  std::size_t count = 0;
  while (image.volumes.size() > 1 &&
         !(SegmentField(image, count + 1, "_ID") + SegmentField(image, count + 1, "_LabelValue")).empty())
  {
    if (++count > UINT16_MAX)
    {
      Fail("it has more than ", UINT16_MAX, " segments");
    }
  }
  return count;
}

/** Calls `visit` with each voxel's offset and each segment that it lies in. */
template <typename TVisit>
void
ForEachMember(const MapImage & image, const TVisit & visit)
{
  std::vector<std::map<double, std::size_t>> layers(image.volumes.size());
  for (std::size_t segment = CountSegments(image); segment > 0; --segment)
  {
    // Files without layers have one for each segment.
    const std::size_t layer =
      std::strtoul(SegmentField(image, segment, "_Layer", Text(segment - 1)).c_str(), nullptr, 10);
    if (layer >= layers.size())
    {
      Fail("segment ", segment - 1, " is in layer ", layer, ", but there are ", layers.size(), " layers");
    }
    layers[layer][std::strtol(SegmentField(image, segment, "_LabelValue", "1").c_str(), nullptr, 10)] = segment;
  }
  for (std::size_t layer = 0; layer < layers.size(); ++layer)
  {
    std::vector<double>      labels;
    std::vector<std::size_t> segments;
    for (const auto & [label, segment] : layers[layer])
    {
      labels.push_back(label);
      segments.push_back(segment);
    }
    const auto numbers = labels.empty() ? Array<std::uint16_t>() : Numbered(image.volumes[layer], labels);
    for (std::size_t i = 0; i < numbers.size(); ++i)
    {
      if (numbers[i] != 0)
      {
        visit(i, segments[numbers[i] - 1]);
      }
    }
  }
}
} // namespace

std::vector<double>
SegmentsBySize(const MapImage & image)
{
  std::vector<double> segments(CountSegments(image));
  std::vector<Index>  sizes(segments.size() + 1);
  std::iota(segments.begin(), segments.end(), 1.0);
  ForEachMember(image, [&](std::size_t, std::size_t segment) { ++sizes[segment]; });
  // Between equal sizes the name decides, which does not depend on the order of drawing either.
  const auto key = [&](std::size_t segment) {
    return std::pair(sizes[segment], SegmentField(image, segment, "_Name"));
  };
  std::stable_sort(segments.begin(), segments.end(), [&](std::size_t a, std::size_t b) { return key(a) > key(b); });
  return segments;
}

Array<std::uint16_t>
Flattened(const MapImage & image, const std::vector<double> & segments)
{
  std::vector<std::size_t> ranks(CountSegments(image) + 1);
  for (std::size_t i = 0; i < segments.size(); ++i)
  {
    ranks.at(static_cast<std::size_t>(segments[i])) = i + 1;
  }
  Array<std::uint16_t> flat(Count(image.grid.size), 0);
  ForEachMember(image, [&](std::size_t i, std::size_t segment) {
    flat[i] = ranks[segment] > ranks[flat[i]] ? static_cast<std::uint16_t>(segment) : flat[i];
  });
  return flat;
}

MapImage
Uncropped(MapImage image, MapStack & owner)
{
  const auto crop = image.fields.find("Segmentation_ReferenceImageExtentOffset");
  if (crop == image.fields.end() || crop->second.find_first_of("123456789") == std::string::npos)
  {
    return image;
  }
  const Size size = image.grid.size;
  Box        wider{ {}, size };
  for (int axis = 0; axis < image.axes; ++axis)
  {
    wider.start[axis] = -1;
    wider.size[axis] += 2;
  }
  image.grid = image.grid.Cropped(wider);
  for (View & layer : image.volumes)
  {
    const auto          voxels = std::make_shared<Array<char>>(Count(wider.size) * BytesOf(layer.type), '\0');
    const View          padded = DenseView(voxels->data(), layer.type, wider.size);
    std::vector<double> row(size[0]);
    for (Index i = 0; i < size[1] * size[2]; ++i)
    {
      layer.Read({ 0, i % size[1], i / size[1] }, size[0], row.data());
      padded.Write({ 1, i % size[1] - wider.start[1], i / size[1] - wider.start[2] }, size[0], row.data());
    }
    layer = padded;
    owner.Keep(voxels);
  }
  return image;
}
} // namespace dii::detail
