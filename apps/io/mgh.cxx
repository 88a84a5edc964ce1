// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// FreeSurfer's MGH and MGZ. Debian's ITK has no reader for them, and the header is a few big-endian fields.

#include "io/image_formats.h"

#include "dii/formats/transforms/freesurfer.h"

namespace dii::detail
{
namespace
{
constexpr std::array<int, 10> TypeCodes{ 0, -1, 10, 4, -1, 1, -1, -1, 3, -1 };
constexpr std::int32_t        VersionOfLabels = 0x101; /**< with FreeSurfer's MGZ_INTENT_LABEL */
constexpr std::size_t         HeaderBytes = 284;
constexpr std::size_t         GeometryFlagAt = 28;
constexpr std::size_t         GeometryAt = 30; /**< five float triples: voxel size, three directions, centre */

template <typename T>
void
Append(std::string & bytes, T value)
{
  const T stored = Decode<T>(reinterpret_cast<const char *>(&value), true);
  bytes.append(reinterpret_cast<const char *>(&stored), sizeof(T));
}
} // namespace

StoredImage
ParseMgh(const std::string & bytes)
{
  if (bytes.size() < HeaderBytes)
  {
    Fail("the file is truncated: it ends within its header");
  }
  const auto integer = [&](std::size_t i) { return Decode<std::int32_t>(&bytes[4 * i], true); };
  const auto triple = [&](std::size_t i) {
    const char * at = &bytes[GeometryAt + 12 * i];
    return Point{ Decode<float>(at, true), Decode<float>(at + 4, true), Decode<float>(at + 8, true) };
  };
  if ((integer(0) & ~0xffff00) != 1) // the two bytes before the version hold an intent
  {
    Fail("it is not an MGH file, or its header is corrupt");
  }

  StoredImage   image;
  ImageHeader & header = image.header;
  header.grid.size = { integer(1), integer(2), integer(3) };
  header.series = { integer(4) };
  if (integer(0) == VersionOfLabels)
  {
    header.fields["intent_code"] = "1002"; // NIfTI's code for the same
  }
  RequireSaneSize(header);
  header.type = TypeFromCode(TypeCodes, integer(5), Text("MGH type ", integer(5)));
  if (Decode<std::int16_t>(&bytes[GeometryFlagAt], true) > 0)
  {
    header.grid = FreeSurferGrid(header.grid.size, triple(0), { triple(1), triple(2), triple(3) }, triple(4));
  }
  else // FreeSurfer's default: 1 mm coronal slices
  {
    header.grid = FreeSurferGrid(header.grid.size, { 1, 1, 1 }, { { { -1, 0, 0 }, { 0, 0, -1 }, { 0, 1, 0 } } }, {});
  }
  image.storage.skip = HeaderBytes;
  image.storage.bigEndian = true;
  return image;
}

StoredImage
ReadMgh(const std::string & path, Reporter &)
{
  const bool  compressed = IsGzipped(path);
  StoredImage image = ParseMgh(ReadStart(path, HeaderBytes, compressed));
  image.storage.path = path;
  image.storage.compressed = compressed;
  if (ImageHeader & header = image.header; header.Volumes() > 1) // the repetition time follows the voxels
  {
    ByteSource source(path, 0, compressed);
    source.Skip(HeaderBytes + Count(header.grid.size) * header.Volumes() * BytesOf(header.type));
    if (std::array<char, 4> time{}; source.ReadSome(time.data(), 4) == 4 && Decode<float>(time.data(), true) > 0)
    {
      header.timeStep = Decode<float>(time.data(), true);
      header.timeUnit = Milliseconds;
    }
  }
  return image;
}

Envelope
WrapMgh(const ImageHeader & header, const std::string & path)
{
  const int type = TypeCodes.at(static_cast<std::size_t>(header.type));
  if (type < 0)
  {
    Fail("MGH files hold only uint8, int16, uint16, int32 and float32");
  }
  Envelope     envelope;
  const Size & size = header.grid.size;
  for (const Index field : std::array<Index, 7>{ 1, size[0], size[1], size[2], header.Volumes(), type, 0 })
  {
    Append(envelope.head, static_cast<std::int32_t>(field));
  }
  Append(envelope.head, std::int16_t{ 1 });

  const Point  spacing = header.grid.Spacing();
  const Affine toRas = FlipRasLps() * header.grid.toWorld;
  const Affine directions = toRas * Scaling({ 1 / spacing[0], 1 / spacing[1], 1 / spacing[2] });
  for (const Point & triple : { spacing,
                                directions.Column(0),
                                directions.Column(1),
                                directions.Column(2),
                                toRas(Scaling({ 0.5, 0.5, 0.5 })(ToPoint(size))) })
  {
    for (const double value : triple)
    {
      Append(envelope.head, static_cast<float>(value));
    }
  }
  envelope.head.resize(HeaderBytes);

  const double milliseconds = header.timeUnit == Milliseconds ? 1 : (header.timeUnit == Microseconds ? 1e-3 : 1e3);
  Append(envelope.tail, static_cast<float>(header.Volumes() > 1 ? header.timeStep * milliseconds : 0));
  envelope.tail.resize(20); // flip angle, echo time, inversion time and field of view
  envelope.compressed = !HasExtension(path, ".mgh");
  envelope.bigEndian = true;
  return envelope;
}
} // namespace dii::detail
