// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// Headers are read by NrrdIO, the library inside ITK.

#include "io/image_formats.h"

#include "dii/base/memory.h"
#include "dii/formats/headers.h"

#include <NrrdIO.h>

#include <cmath>
#include <filesystem>
#include <iomanip>

namespace dii::detail
{
namespace
{
constexpr std::array<int, 10>    TypeCodes{ nrrdTypeUChar, nrrdTypeChar,   nrrdTypeUShort, nrrdTypeShort, nrrdTypeUInt,
                                         nrrdTypeInt,   nrrdTypeULLong, nrrdTypeLLong,  nrrdTypeFloat, nrrdTypeDouble };
const std::map<std::string, int> TimeUnits{ { "s", Seconds }, { "ms", Milliseconds }, { "us", Microseconds } };

struct Loaded
{
  Loaded(const std::string & path, bool headerOnly)
  {
    state->skipData = headerOnly ? 1 : 0;
    if (nrrdLoad(nrrd.get(), path.c_str(), state.get()) != 0)
    {
      const std::unique_ptr<char, decltype(&std::free)> trace(biffGetDone(NRRD), std::free);
      std::string                                       cause = trace.get();
      cause.erase(cause.find_last_not_of('\n') + 1);
      Fail("it is not a valid NRRD file: ", cause.substr(cause.rfind('\n') + 1));
    }
  }

  std::unique_ptr<Nrrd, decltype(&nrrdNuke)>              nrrd{ nrrdNew(), nrrdNuke };
  std::unique_ptr<NrrdIoState, decltype(&nrrdIoStateNix)> state{ nrrdIoStateNew(), nrrdIoStateNix };
};

double
Finite(double value, double otherwise)
{
  return std::isfinite(value) ? value : otherwise;
}

/** The axis that is not spatial, or -1. */
int
SeriesAxis(const Nrrd & nrrd)
{
  int found = -1;
  for (int i = 0; i < static_cast<int>(nrrd.dim); ++i)
  {
    const NrrdAxisInfo & axis = nrrd.axis[i];
    const bool           spatial = nrrd.spaceDim > 0
                                     ? std::isfinite(axis.spaceDirection[0])
                                     : axis.kind == nrrdKindUnknown || axis.kind == nrrdKindDomain || axis.kind == nrrdKindSpace;
    if (!spatial || (i == 3 && found < 0))
    {
      if (found >= 0 || (i != 0 && i + 1 != static_cast<int>(nrrd.dim)))
      {
        Fail("only one axis beyond those in space is supported, and it must be the first or the last");
      }
      found = i;
    }
  }
  return found;
}

Affine
ToLps(int space)
{
  if (space == nrrdSpaceRightAnteriorSuperior || space == nrrdSpaceRightAnteriorSuperiorTime)
  {
    return FlipRasLps();
  }
  return Scaling(
    { 1, space == nrrdSpaceLeftAnteriorSuperior || space == nrrdSpaceLeftAnteriorSuperiorTime ? -1.0 : 1.0, 1 });
}

ImageHeader
Interpret(const Nrrd & nrrd, int seriesAxis)
{
  ImageHeader header;
  header.dimension = static_cast<int>(nrrd.dim) - (seriesAxis < 0 ? 0 : 1);
  if (header.dimension < 1 || header.dimension > 3)
  {
    Fail("it has ", header.dimension, " dimensions in space, not 1 to 3");
  }
  Affine &  affine = header.grid.toWorld;
  const int coordinates = std::min(static_cast<int>(nrrd.spaceDim), 3);
  for (int j = 0; j < 3; ++j)
  {
    affine.matrix[j][j] = 0; // axes that the file lacks are completed by the caller
    if (j >= header.dimension)
    {
      continue;
    }
    const NrrdAxisInfo & axis = nrrd.axis[j + (seriesAxis == 0 ? 1 : 0)];
    header.grid.size[j] = static_cast<Index>(axis.size);
    affine.matrix[j][j] = Finite(axis.spacing, 1);
    affine.offset[j] = Finite(axis.min + (axis.center == nrrdCenterNode ? 0 : affine.matrix[j][j] / 2), 0);
    for (int i = 0; i < coordinates; ++i)
    {
      affine.matrix[i][j] = axis.spaceDirection[i];
    }
  }
  for (int i = 0; i < coordinates; ++i)
  {
    affine.offset[i] = Finite(nrrd.spaceOrigin[i], 0);
  }
  Point millimetres{ 1, 1, 1 };
  for (int i = 0; i < (coordinates > 0 ? coordinates : header.dimension); ++i)
  {
    const char * unit = coordinates > 0 ? nrrd.spaceUnits[i] : nrrd.axis[i + (seriesAxis == 0 ? 1 : 0)].units;
    millimetres[i] = MillimetresIn(unit ? unit : "");
  }
  affine = ToLps(nrrd.space) * Scaling(millimetres) * affine;

  if (seriesAxis >= 0)
  {
    const NrrdAxisInfo & axis = nrrd.axis[seriesAxis];
    header.series = { static_cast<Index>(axis.size) };
    header.seriesLabel = axis.label ? axis.label : "";
    header.timeStep = Finite(nrrd.spaceDim > 3 ? axis.spaceDirection[3] : axis.spacing, 1);
    const auto unit = TimeUnits.find(axis.units ? axis.units : "");
    header.timeUnit = unit == TimeUnits.end() ? 0 : unit->second;
  }
  RequireSaneSize(header);
  header.type = TypeFromCode(TypeCodes, nrrd.type, airEnumStr(nrrdType, nrrd.type));
  const std::string aboutSeries = Text("axis ", seriesAxis, ' ');
  for (std::size_t i = 0; i < nrrdKeyValueSize(&nrrd); ++i)
  {
    const std::string key = nrrd.kvp[2 * i];
    header.fields[key.rfind(aboutSeries, 0) == 0 ? "axis 3 " + key.substr(aboutSeries.size()) : key] =
      nrrd.kvp[2 * i + 1];
  }
  return header;
}

/** The offset after the blank line that ends an attached header. */
std::uint64_t
HeaderLength(const std::string & path)
{
  std::ifstream file(path, std::ios::binary);
  std::uint64_t length = 0;
  for (std::string line; std::getline(file, line);)
  {
    length += line.size() + 1;
    if (line.empty() || line == "\r")
    {
      break;
    }
  }
  return length;
}

std::string
Escaped(const std::string & text)
{
  std::string escaped;
  for (const char c : text)
  {
    escaped += c == '\\' ? "\\\\" : (c == '\n' || c == '\r' ? "\\n" : std::string(1, c));
  }
  return escaped;
}

std::string
Vector(const Point & v, int dimension)
{
  std::string text = "(";
  for (int i = 0; i < dimension; ++i)
  {
    text += Text(std::setprecision(17), v[i] + 0.0, i + 1 < dimension ? ',' : ')');
  }
  return text;
}

std::string
Repeated(const std::string & text, int times)
{
  return times == 0 ? "" : text + Repeated(text, times - 1);
}
} // namespace

StoredImage
ReadNrrd(const std::string & path, Reporter &)
{
  if (ReadBytes(path, 4) != "NRRD")
  {
    Fail("it is not a NRRD file");
  }
  const Loaded        loaded(path, true);
  const NrrdIoState & state = *loaded.state;
  const int           seriesAxis = SeriesAxis(*loaded.nrrd);
  StoredImage         image{ Interpret(*loaded.nrrd, seriesAxis), {} };
  Storage &           storage = image.storage;
  storage.interleaved = seriesAxis == 0;
  storage.compressed = state.encoding == nrrdEncodingGzip;
  const unsigned int dataFiles = state.dataFNArr->len;
  if ((storage.compressed || state.encoding == nrrdEncodingRaw) && !state.dataFNFormat && dataFiles <= 1 &&
      state.lineSkip == 0 && state.byteSkip >= 0)
  {
    storage.path = dataFiles == 0 ? path : (std::filesystem::path(path).parent_path() / state.dataFN[0]).string();
    storage.offset = dataFiles == 0 ? HeaderLength(path) : 0;
    storage.skip = state.byteSkip;
    storage.bigEndian = state.endian == airEndianBig;
    return image;
  }
  const Index bytes = Count(image.header.grid.size) * image.header.Volumes() * BytesOf(image.header.type);
  RequireMemory(2.0 * static_cast<double>(bytes), "an image of the size that the header claims");
  for (unsigned int i = 0; i < dataFiles; ++i)
  {
    image.header.files.push_back((std::filesystem::path(path).parent_path() / state.dataFN[i]).string());
  }
  const Loaded whole(path, false);
  storage.decoded.assign(static_cast<const char *>(whole.nrrd->data),
                         static_cast<const char *>(whole.nrrd->data) + bytes);
  return image;
}

Envelope
WrapNrrd(const ImageHeader & header, const std::string & path)
{
  const bool  isSeries = !header.series.empty();
  const int   dimension = header.DimensionToWrite();
  std::string sizes;
  std::string directions;
  for (int axis = 0; axis < dimension; ++axis)
  {
    sizes += Text(' ', header.grid.size[axis]);
    directions += ' ' + Vector(header.grid.toWorld.Column(axis), dimension);
  }
  Envelope      envelope;
  std::string & text = envelope.plainHead;
  text = Text("NRRD0005\ntype: ",
              airEnumStr(nrrdType, TypeCodes.at(static_cast<std::size_t>(header.type))),
              "\ndimension: ",
              dimension + (isSeries ? 1 : 0),
              '\n');
  text += dimension == 3 ? "space: left-posterior-superior\n" : Text("space dimension: ", dimension, '\n');
  text += Text("sizes:",
               sizes,
               isSeries ? Text(' ', header.Volumes()) : "",
               "\nspace directions:",
               directions,
               isSeries ? " none" : "");
  text += Text("\nkinds:",
               Repeated(" domain", dimension),
               isSeries ? " list" : "",
               "\nspace origin: ",
               Vector(header.grid.toWorld.offset, dimension));
  text += Text("\nendian: ",
               envelope.bigEndian ? "big" : "little",
               "\nencoding: ",
               HasExtension(path, ".nhdr") ? "raw" : "gzip",
               '\n');
  if (isSeries && std::isnormal(header.timeStep))
  {
    text += Text("spacings:", Repeated(" nan", dimension), ' ', std::setprecision(9), header.timeStep, '\n');
  }
  for (const auto & [name, code] : TimeUnits)
  {
    if (isSeries && code == header.timeUnit)
    {
      text += Text("units:", Repeated(" \"\"", dimension), " \"", name, "\"\n");
    }
  }

  if (isSeries && !header.seriesLabel.empty())
  {
    std::string label; // only a quote can be escaped in it
    for (const char c : header.seriesLabel)
    {
      label += c == '"' ? "\\\"" : std::string(1, c == '\\' || c == '\n' || c == '\r' ? ' ' : c);
    }
    text += Text("labels:", Repeated(" \"\"", dimension), " \"", label, "\"\n");
  }

  // What Slicer records about the frames of a sequence stays true. Other keys may not.
  for (const auto & [key, value] : header.fields)
  {
    if (isSeries && (key.rfind("axis 3 ", 0) == 0 || key.rfind("MultiVolume.", 0) == 0 || key == "DataNodeClassName"))
    {
      text += Escaped(key) + ":=" + Escaped(value) + '\n';
    }
  }

  if (HasExtension(path, ".nhdr"))
  {
    const auto [dataPath, name] = DetachedData(path);
    envelope.dataPath = dataPath;
    text += "data file: " + name + '\n';
  }
  else
  {
    envelope.compressed = true;
    text += '\n';
  }
  return envelope;
}
} // namespace dii::detail
