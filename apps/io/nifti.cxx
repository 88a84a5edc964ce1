// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// The NIfTI library inside ITK supplies the first header and the quaternions. Its loader is not used, since it turns
// NaN into 0.

#include "io/image_formats.h"
#include "io/nifti2_header.h"

#include "dii/formats/headers.h"
#include "dii/image/value_kind.h"

#include <nifti1_io.h>

#include <cmath>
#include <filesystem>

namespace dii::detail
{
namespace
{
constexpr std::array<int, 10> TypeCodes{ DT_UINT8, DT_INT8,   DT_UINT16, DT_INT16,   DT_UINT32,
                                         DT_INT32, DT_UINT64, DT_INT64,  DT_FLOAT32, DT_FLOAT64 };

/** Four bytes after the header say whether extensions follow. */
constexpr std::size_t ExtensionFlagBytes = 4;
constexpr std::size_t MostExtensionBytes = std::size_t{ 16 } << 20;

template <typename THeader>
constexpr std::size_t HeaderBytes = std::is_same_v<THeader, Nifti2Header> ? Nifti2Header::Bytes : sizeof(THeader);

/** Those numbers that are read. */
template <typename THeader>
void
SwapNumbers(THeader & n)
{
  const auto swap = [](auto & field) {
    constexpr std::size_t each = sizeof(std::remove_extent_t<std::remove_reference_t<decltype(field)>>);
    SwapBytes(reinterpret_cast<char *>(&field), sizeof(field) / each, each);
  };
  const auto all = [&](auto &... fields) { (swap(fields), ...); };
  all(n.datatype, n.dim, n.pixdim, n.vox_offset, n.scl_slope, n.scl_inter, n.toffset, n.xyzt_units);
  all(n.intent_code, n.intent_p1, n.intent_p2, n.intent_p3, n.qform_code, n.sform_code, n.srow_x, n.srow_y, n.srow_z);
  all(n.quatern_b, n.quatern_c, n.quatern_d, n.qoffset_x, n.qoffset_y, n.qoffset_z);
}

template <typename THeader>
Point
VoxelSize(const THeader & nifti)
{
  Point size{};
  for (int i = 0; i < 3; ++i)
  {
    size[i] = std::isnormal(nifti.pixdim[i + 1]) ? std::abs(nifti.pixdim[i + 1]) : 1;
  }
  return size;
}

template <typename THeader>
Affine
Qform(const THeader & nifti)
{
  const Point size = VoxelSize(nifti);
  const mat44 turn = nifti_quatern_to_mat44(static_cast<float>(nifti.quatern_b),
                                            static_cast<float>(nifti.quatern_c),
                                            static_cast<float>(nifti.quatern_d),
                                            0,
                                            0,
                                            0,
                                            1,
                                            1,
                                            1,
                                            nifti.pixdim[0] < 0 ? -1 : 1);
  Affine      affine;
  for (int i = 0; i < 3; ++i)
  {
    affine.matrix[i] = { turn.m[i][0] * size[0], turn.m[i][1] * size[1], turn.m[i][2] * size[2] };
  }
  affine.offset = { nifti.qoffset_x, nifti.qoffset_y, nifti.qoffset_z };
  return affine;
}

template <typename THeader>
Affine
Sform(const THeader & nifti)
{
  Affine affine;
  for (int j = 0; j < 3; ++j)
  {
    affine.matrix[0][j] = nifti.srow_x[j];
    affine.matrix[1][j] = nifti.srow_y[j];
    affine.matrix[2][j] = nifti.srow_z[j];
  }
  affine.offset = { nifti.srow_x[3], nifti.srow_y[3], nifti.srow_z[3] };
  return affine;
}

/** The text of AFNI's extension, from the bytes that follow the header. Each extension starts with its length and its
 * code. */
std::string
AfniExtension(std::string_view bytes, bool bigEndian)
{
  for (std::size_t at = ExtensionFlagBytes; at + 8 <= bytes.size() && bytes[0] != 0;)
  {
    const std::size_t length = std::max<std::uint32_t>(Decode<std::uint32_t>(&bytes[at], bigEndian), 8);
    if (Decode<std::uint32_t>(&bytes[at + 4], bigEndian) == AfniExtensionCode)
    {
      return std::string(bytes.substr(at + 8, length - 8));
    }
    at += length;
  }
  return {};
}

template <typename THeader>
StoredImage
Parse(const std::string & bytes, int version, bool bigEndian, const std::string & path, Reporter & reporter)
{
  THeader nifti{};
  if (bytes.size() < HeaderBytes<THeader>)
  {
    Fail("the file is truncated: it ends within its header");
  }
  std::memcpy(&nifti, bytes.data(), HeaderBytes<THeader>);
  if (NIFTI_VERSION(nifti) != version) // plain Analyze has other fields in their place
  {
    nifti.qform_code = nifti.sform_code = 0;
  }
  if (bigEndian != IsBigEndianMachine())
  {
    SwapNumbers(nifti);
  }
  if (nifti.dim[0] < 1 || nifti.dim[0] > 7)
  {
    Fail("the header is corrupt: it claims ", +nifti.dim[0], " dimensions");
  }

  RequireImageIntent(nifti.intent_code);

  ImageHeader header;
  header.dimension = static_cast<int>(std::min<Index>(nifti.dim[0], 3));
  for (int axis = 0; axis < nifti.dim[0]; ++axis)
  {
    (axis < 3 ? header.grid.size[axis] : header.series.emplace_back()) = nifti.dim[axis + 1];
  }
  RequireSaneSize(header);
  header.type = TypeFromCode(TypeCodes, nifti.datatype, nifti_datatype_string(nifti.datatype));
  if (std::isfinite(nifti.scl_slope) && nifti.scl_slope != 0)
  {
    header.slope = nifti.scl_slope;
    header.intercept = std::isfinite(nifti.scl_inter) ? nifti.scl_inter : 0;
  }
  const NiftiPlace place{ header.grid.size,
                          nifti.sform_code > 0 ? std::optional(Sform(nifti)) : std::nullopt,
                          nifti.qform_code > 0 ? std::optional(Qform(nifti)) : std::nullopt,
                          nifti.sform_code };
  const int        unit = XYZT_TO_SPACE(nifti.xyzt_units);
  const double millimetres = MillimetresIn(unit == NIFTI_UNITS_METER ? "m" : (unit == NIFTI_UNITS_MICRON ? "um" : ""));
  header.grid.toWorld =
    Scaling({ millimetres, millimetres, millimetres }) * FlipRasLps() * VoxelToRas(place, "'" + path + "'", reporter);
  header.voxelSize = VoxelSize(nifti);
  header.description.assign(nifti.descrip, std::find(nifti.descrip, std::end(nifti.descrip), '\0'));
  header.qformCode = nifti.qform_code;
  header.sformCode = nifti.sform_code;
  header.itkDiffers = place.ItkDiffers();
  header.timeStep = nifti.pixdim[4];
  header.timeOffset = nifti.toffset;
  header.timeUnit = XYZT_TO_TIME(nifti.xyzt_units);
  header.intent = { nifti.intent_code,
                    { nifti.intent_p1, nifti.intent_p2, nifti.intent_p3 },
                    std::string(nifti.intent_name, std::find(nifti.intent_name, std::end(nifti.intent_name), '\0')) };

  const auto offset = static_cast<double>(nifti.vox_offset);
  if (!(offset >= 0 && offset < 0x1p48))
  {
    Fail("the header is corrupt: it puts the data at byte ", offset);
  }
  const std::size_t end =
    NIFTI_ONEFILE(nifti) ? std::max(static_cast<std::size_t>(offset), HeaderBytes<THeader>) : bytes.size();
  header.fields = { { "intent_code", Text(nifti.intent_code) },
                    { "descrip", header.description },
                    { AfniExtensionKey,
                      AfniExtension(std::string_view(bytes).substr(0, end).substr(HeaderBytes<THeader>), bigEndian) } };
  Storage storage;
  storage.path = path;
  storage.bigEndian = bigEndian;
  storage.skip = static_cast<std::uint64_t>(offset);
  if (NIFTI_ONEFILE(nifti))
  {
    storage.skip = std::max<std::uint64_t>(storage.skip, HeaderBytes<THeader> + ExtensionFlagBytes);
  }
  else
  {
    storage.path = std::filesystem::path(path).replace_extension(path.back() == 'R' ? ".IMG" : ".img").string();
  }
  return { header, storage };
}

template <typename THeader>
std::string
Format(const ImageHeader & header, std::string_view magic)
{
  THeader nifti{};
  using Real = decltype(nifti.scl_slope);
  using Length = std::remove_extent_t<decltype(nifti.dim)>;
  nifti.sizeof_hdr = HeaderBytes<THeader>;
  magic.copy(nifti.magic, magic.size());
  nifti.vox_offset = HeaderBytes<THeader> + ExtensionFlagBytes;
  nifti.datatype = static_cast<short>(TypeCodes.at(static_cast<std::size_t>(header.type)));
  nifti.bitpix = static_cast<short>(8 * BytesOf(header.type));
  nifti.scl_slope = static_cast<Real>(header.slope);
  nifti.scl_inter = static_cast<Real>(header.intercept);

  nifti.dim[0] = static_cast<Length>(header.series.empty() ? (header.grid.size[2] > 1 ? 3 : header.dimension)
                                                           : 3 + header.series.size());
  for (std::size_t axis = 0; axis < 7; ++axis)
  {
    nifti.dim[axis + 1] = static_cast<Length>(
      axis < 3 ? header.grid.size[axis] : (axis - 3 < header.series.size() ? header.series[axis - 3] : 1));
    nifti.pixdim[axis + 1] =
      static_cast<Real>(axis < 3 ? header.grid.Spacing()[axis] : (axis == 3 ? header.timeStep : 1));
  }
  nifti.toffset = static_cast<Real>(header.timeOffset);
  nifti.xyzt_units = static_cast<decltype(nifti.xyzt_units)>(NIFTI_UNITS_MM | header.timeUnit);
  nifti.intent_code = static_cast<decltype(nifti.intent_code)>(header.intent.code);
  nifti.intent_p1 = static_cast<Real>(header.intent.parameters[0]);
  nifti.intent_p2 = static_cast<Real>(header.intent.parameters[1]);
  nifti.intent_p3 = static_cast<Real>(header.intent.parameters[2]);
  header.intent.name.copy(nifti.intent_name, sizeof(nifti.intent_name));
  header.description.copy(nifti.descrip, sizeof(nifti.descrip));

  const Affine toRas = FlipRasLps() * header.grid.toWorld;
  mat44        m{};
  for (int j = 0; j < 4; ++j)
  {
    for (int i = 0; i < 3; ++i)
    {
      const double value = (j < 3 ? toRas.matrix[i][j] : toRas.offset[i]) + 0.0; // no negative zeros
      m.m[i][j] = static_cast<float>(value);
      (i == 0 ? nifti.srow_x : (i == 1 ? nifti.srow_y : nifti.srow_z))[j] = static_cast<Real>(value);
    }
  }
  std::array<float, 3> q{};
  float                handedness = 1;
  nifti_mat44_to_quatern(m, q.data(), &q[1], &q[2], nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, &handedness);
  nifti.quatern_b = static_cast<Real>(q[0]);
  nifti.quatern_c = static_cast<Real>(q[1]);
  nifti.quatern_d = static_cast<Real>(q[2]);
  nifti.qoffset_x = nifti.srow_x[3];
  nifti.qoffset_y = nifti.srow_y[3];
  nifti.qoffset_z = nifti.srow_z[3];
  nifti.pixdim[0] = static_cast<Real>(handedness);

  // A qform cannot hold a shear, and with neither form the position would be lost.
  const bool hasQform = header.qformCode > 0 && FormsAgree(toRas, Qform(nifti), header.grid.size);
  using Code = decltype(nifti.qform_code);
  nifti.qform_code = static_cast<Code>(hasQform ? header.qformCode : 0);
  nifti.sform_code = static_cast<Code>(header.sformCode > 0 || hasQform
                                         ? header.sformCode
                                         : (header.qformCode > 0 ? header.qformCode : NIFTI_XFORM_ALIGNED_ANAT));
  return std::string(reinterpret_cast<const char *>(&nifti), HeaderBytes<THeader>) +
         std::string(ExtensionFlagBytes, '\0');
}
} // namespace

StoredImage
ParseNifti(const std::string & bytes, const std::string & path, Reporter & reporter)
{
  for (const bool bigEndian : { false, true })
  {
    const std::size_t size = bytes.size() < 4 ? 0 : Decode<std::uint32_t>(bytes.data(), bigEndian);
    if (size == sizeof(nifti_1_header))
    {
      return Parse<nifti_1_header>(bytes, 1, bigEndian, path, reporter);
    }
    if (size == Nifti2Header::Bytes)
    {
      return Parse<Nifti2Header>(bytes, 2, bigEndian, path, reporter);
    }
  }
  Fail(bytes.empty() ? "the file is empty" : "it is not a NIfTI file, or its header is corrupt");
}

StoredImage
ReadNifti(const std::string & path, Reporter & reporter)
{
  const std::string headerPath =
    HasExtension(path, ".img")
      ? std::filesystem::path(path).replace_extension(path.back() == 'G' ? ".HDR" : ".hdr").string()
      : path;
  const bool compressed = IsGzipped(headerPath);
  const auto parse = [&](std::size_t most) {
    return ParseNifti(ReadStart(headerPath, most, compressed), headerPath, reporter);
  };
  StoredImage image = parse(Nifti2Header::Bytes);
  if (const bool isPair = image.storage.path != headerPath;
      isPair || image.storage.skip > sizeof(nifti_1_header) + ExtensionFlagBytes)
  {
    image = parse(isPair ? MostExtensionBytes : std::min<std::uint64_t>(image.storage.skip, MostExtensionBytes));
  }
  image.storage.compressed = compressed;
  image.header.files = { headerPath };
  return image;
}

Envelope
WrapNifti(const ImageHeader & header, const std::string & path)
{
  Index longest = *std::max_element(header.grid.size.begin(), header.grid.size.end());
  for (const Index length : header.series)
  {
    longest = std::max(longest, length);
  }
  Envelope envelope;
  envelope.head =
    longest <= 32767 ? Format<nifti_1_header>(header, "n+1") : Format<Nifti2Header>(header, { "n+2\0\r\n\x1a\n", 8 });
  envelope.compressed = HasExtension(path, ".gz");
  return envelope;
}
} // namespace dii::detail
