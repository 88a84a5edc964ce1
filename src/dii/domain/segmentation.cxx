// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/segmentation.h"

#include "dii/base/memory.h"

namespace dii::detail
{
std::vector<Segment>
ListedSegments(const MapImage & image)
{
  const std::vector<View> & layers = image.volumes;
  std::vector<Segment>      segments;
  for (int i = 0;
       layers.size() > 1 &&
       image.fields.count(Text("Segment", i, "_ID")) + image.fields.count(Text("Segment", i, "_LabelValue")) != 0;
       ++i)
  {
    const auto number = [&](const char * key, long otherwise) {
      const auto field = image.fields.find(Text("Segment", i, key));
      return field == image.fields.end() ? otherwise : std::strtol(field->second.c_str(), nullptr, 10);
    };
    const auto layer = static_cast<std::size_t>(number("_Layer", i)); // files without layers have one for each segment
    if (layer >= layers.size())
    {
      Fail("segment ", i, " is in layer ", layer, ", but there are ", layers.size(), " layers");
    }
    segments.push_back({ layers[layer], { static_cast<double>(number("_LabelValue", 1)) } });
  }
  return segments;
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
  Region     wider{ {}, size };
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
