// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// Headers are read by MetaIO, the library inside ITK. Its loader is not used, since it accepts short data.

#include "io/image_formats.h"

#include "dii/formats/headers.h"

#include <metaImage.h>

#include <filesystem>
#include <iomanip>
#include <iostream>

namespace dii::detail
{
namespace
{
constexpr std::array<int, 10> TypeCodes{ MET_UCHAR, MET_CHAR,       MET_USHORT,    MET_SHORT, MET_UINT,
                                         MET_INT,   MET_ULONG_LONG, MET_LONG_LONG, MET_FLOAT, MET_DOUBLE };

/** MetaIO prints its complaints. This keeps them for the error message. */
class CapturedOutput
{
public:
  CapturedOutput()
    : m_Out(std::cout.rdbuf(m_Text.rdbuf()))
    , m_Error(std::cerr.rdbuf(m_Text.rdbuf()))
  {}

  ~CapturedOutput()
  {
    std::cout.rdbuf(m_Out);
    std::cerr.rdbuf(m_Error);
  }

  std::string
  FirstLine() const
  {
    return m_Text.str().substr(0, m_Text.str().find('\n'));
  }

private:
  std::ostringstream m_Text;
  std::streambuf *   m_Out;
  std::streambuf *   m_Error;
};

} // namespace

StoredImage
ReadMetaImage(const std::string & path, Reporter &)
{
  const std::uint64_t headerLength = CheckedMetaImageHeader(path);
  MetaImage           meta;
  if (const CapturedOutput output; !meta.Read(path.c_str(), false))
  {
    Fail("it is not a valid MetaImage file: ", output.FirstLine());
  }
  const std::string dataName = meta.ElementDataFileName();
  if (!meta.BinaryData() || dataName.rfind("LIST", 0) == 0 || dataName.find('%') != std::string::npos)
  {
    Fail("MetaImage voxels must be binary and in one file");
  }

  StoredImage image;
  auto & [header, storage] = image;
  header.dimension = std::min(meta.NDims(), 3);
  for (int j = 0; j < header.dimension; ++j)
  {
    header.grid.size[j] = meta.DimSize(j);
    header.grid.toWorld.offset[j] = meta.Offset(j);
    for (int i = 0; i < header.dimension; ++i)
    {
      header.grid.toWorld.matrix[i][j] = meta.TransformMatrix(j, i) * meta.ElementSpacing(j);
    }
  }
  storage.interleaved = meta.ElementNumberOfChannels() != 1;
  if (meta.NDims() == 4 && storage.interleaved)
  {
    Fail("it has both a fourth dimension and several channels");
  }
  header.series = { meta.NDims() == 4 ? meta.DimSize(3) : meta.ElementNumberOfChannels() };
  header.timeStep = meta.NDims() == 4 ? meta.ElementSpacing(3) : 1;
  RequireSaneSize(header);
  const MET_ValueEnumType type = meta.ElementType();
  header.type = TypeFromCode(
    TypeCodes, type == MET_LONG ? MET_INT : (type == MET_ULONG ? MET_UINT : type), Text("MetaIO type ", type));

  const bool local = dataName.size() == 5 && HasExtension(dataName, "local");
  storage.path = local ? path : (std::filesystem::path(path).parent_path() / dataName).string();
  storage.offset = meta.HeaderSize() > 0 ? meta.HeaderSize() : (local ? headerLength : 0);
  if (meta.HeaderSize() == -1) // the voxels are the end of the file
  {
    storage.offset = FileSize(storage.path) -
                     std::min<std::uint64_t>(FileSize(storage.path),
                                             Count(header.grid.size) * header.Volumes() * BytesOf(header.type));
  }
  storage.compressed = meta.CompressedData();
  storage.bigEndian = meta.BinaryDataByteOrderMSB();
  return image;
}

Envelope
WrapMetaImage(const ImageHeader & header, const std::string & path)
{
  const int   axes = header.series.empty() ? header.DimensionToWrite() : 4;
  const Point spacing = header.grid.Spacing();
  const auto  line = [&](const char * key, int count, const auto & valueAt) {
    std::string text = Text(key, " =");
    for (int i = 0; i < count; ++i)
    {
      text += Text(' ', std::setprecision(17), valueAt(i));
    }
    return text + '\n';
  };
  Envelope      envelope;
  std::string & text = envelope.plainHead;
  text = Text("ObjectType = Image\nNDims = ",
              axes,
              "\nBinaryData = True\nBinaryDataByteOrderMSB = ",
              envelope.bigEndian ? "True" : "False",
              "\nCompressedData = False\n");
  text += line("TransformMatrix", axes * axes, [&](int n) {
    const int axis = n / axes;
    const int i = n % axes;
    return axis < 3 && i < 3 ? header.grid.toWorld.matrix[i][axis] / spacing[axis] + 0.0
                             : static_cast<double>(axis == i);
  });
  text += line("Offset", axes, [&](int i) { return i < 3 ? header.grid.toWorld.offset[i] + 0.0 : header.timeOffset; });
  text += line(
    "ElementSpacing", axes, [&](int i) { return i < 3 ? spacing[i] : (header.timeStep > 0 ? header.timeStep : 1); });
  text += line("DimSize", axes, [&](int i) { return i < 3 ? header.grid.size[i] : header.Volumes(); });
  std::string name = "LOCAL";
  if (HasExtension(path, ".mhd"))
  {
    std::tie(envelope.dataPath, name) = DetachedData(path);
  }
  text += Text("ElementType = ",
               MET_ValueTypeName[TypeCodes.at(static_cast<std::size_t>(header.type))],
               "\nElementDataFile = ",
               name,
               '\n');
  return envelope;
}
} // namespace dii::detail
