// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/formats/transforms/freesurfer.h"

#include <algorithm>
#include <map>

namespace dii::detail
{
namespace
{
std::optional<Grid>
LtaVolume(const Lines & lines, const std::string & title)
{
  std::map<std::string, std::string> fields;
  const auto                         heading = std::find(lines.begin(), lines.end(), title);
  for (auto line = heading + (heading == lines.end() ? 0 : 1);
       line != lines.end() && line->find('=') != std::string::npos;
       ++line)
  {
    fields.insert(KeyAndValue(*line, '='));
  }
  if (fields["valid"] != "1")
  {
    return std::nullopt;
  }
  const auto triple = [&](const char * key) {
    if (fields.count(key) == 0)
    {
      Fail("the ", title, " has no ", key);
    }
    const std::vector<double> numbers = Numbers(fields[key], 3);
    return Point{ numbers[0], numbers[1], numbers[2] };
  };
  Size size{};
  for (int axis = 0; axis < 3; ++axis)
  {
    const double length = triple("volume")[axis];
    if (length < 1 || length > 1e6)
    {
      Fail("the ", title, " has an axis of size ", length);
    }
    size[axis] = static_cast<Index>(length);
  }
  return FreeSurferGrid(size, triple("voxelsize"), { triple("xras"), triple("yras"), triple("zras") }, triple("cras"));
}
} // namespace

Lta
ParseLta(const Lines & lines)
{
  std::map<std::string, std::string> fields;
  std::size_t                        at = 0;
  for (; at < lines.size() && lines[at].find('=') != std::string::npos; ++at)
  {
    fields.insert(KeyAndValue(lines[at], '='));
  }
  if (fields["nxforms"] != "1")
  {
    Fail("an LTA must hold one transform, but nxforms is ", Quoted(fields["nxforms"]));
  }
  Lta lta{ ParseMatrix(lines, at + 1), LtaVolume(lines, "src volume info"), LtaVolume(lines, "dst volume info") };
  if (fields["type"] == "1")
  {
    lta.sourceToDestination = FlipRasLps() * lta.sourceToDestination * FlipRasLps();
  }
  else if (fields["type"] != "0")
  {
    Fail("the LTA type is ", Quoted(fields["type"]), ", not 0 (voxel to voxel) or 1 (RAS to RAS)");
  }
  else if (!lta.source || !lta.destination)
  {
    Fail("a voxel-to-voxel LTA needs valid src and dst volume info");
  }
  else
  {
    lta.sourceToDestination = lta.destination->toWorld * lta.sourceToDestination * lta.source->ToIndex();
  }
  return lta;
}

Affine
FromSurfaceSpace(const Frame & volume)
{
  const Grid coronal =
    FreeSurferGrid(volume.grid.size, volume.voxelSize, { { { -1, 0, 0 }, { 0, 0, -1 }, { 0, 1, 0 } } }, {});
  return volume.grid.toWorld * coronal.ToIndex();
}

Affine
FromRegisterDat(const Affine & matrix, const Frame & anatomical, const Frame & moving)
{
  return FromSurfaceSpace(moving) * FlipRasLps() * matrix * FlipRasLps() *
         Inverse(FromSurfaceSpace(anatomical)).value();
}

Grid
FreeSurferGrid(const Size & size, const Point & spacing, const std::array<Point, 3> & directions, const Point & centre)
{
  Affine toRas = Translation(centre);
  for (int i = 0; i < 3; ++i)
  {
    for (int j = 0; j < 3; ++j)
    {
      toRas.matrix[i][j] = directions[j][i] * spacing[j];
    }
  }
  return { size, FlipRasLps() * toRas * Translation(Scaling({ -0.5, -0.5, -0.5 })(ToPoint(size))) };
}
} // namespace dii::detail
