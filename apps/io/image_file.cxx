// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "io/image_file.h"

#include "dii/formats/headers.h"

#include <cmath>

namespace dii::detail
{
namespace
{
struct Format
{
  const char * extension;
  StoredImage (*read)(const std::string &, Reporter &);
  Envelope (*wrap)(const ImageHeader &, const std::string &);
};

constexpr std::array<Format, 11> Formats{ {
  { ".nii", ReadNifti, WrapNifti },
  { ".nii.gz", ReadNifti, WrapNifti },
  { ".hdr", ReadNifti, nullptr },
  { ".img", ReadNifti, nullptr },
  { ".nrrd", ReadNrrd, WrapNrrd },
  { ".nhdr", ReadNrrd, WrapNrrd },
  { ".mha", ReadMetaImage, WrapMetaImage },
  { ".mhd", ReadMetaImage, WrapMetaImage },
  { ".mgz", ReadMgh, WrapMgh },
  { ".mgh", ReadMgh, WrapMgh },
  { ".mgh.gz", ReadMgh, WrapMgh },
} };

const Format &
FormatOf(const std::string & path, bool toWrite)
{
  std::string known;
  for (const Format & format : Formats)
  {
    if (format.wrap || !toWrite)
    {
      if (HasExtension(path, format.extension))
      {
        return format;
      }
      known += Text(' ', format.extension);
    }
  }
  Fail("'",
       path,
       "': the extension is not that of an image format that can be ",
       toWrite ? "written" : "read",
       "; use one of",
       known,
       toWrite ? "" : ". dcm2niix converts DICOM");
}
} // namespace

bool
IsImageName(const std::string & path)
{
  return std::any_of(
    Formats.begin(), Formats.end(), [&](const Format & format) { return HasExtension(path, format.extension); });
}

void
RequireWritableFormat(const std::string & path)
{
  FormatOf(path, true);
}

bool
CanScale(const std::string & path)
{
  return FormatOf(path, true).wrap == WrapNifti;
}

ImageReader::ImageReader(std::string path, Reporter & reporter)
  : m_Path(std::move(path))
{
  ForFile(m_Path, [&] {
    const Format & format = FormatOf(m_Path, false);
    FileSize(m_Path);
    m_Image = format.read(m_Path, reporter);
    auto & [header, storage] = m_Image;
    while (!header.series.empty() && header.series.back() == 1)
    {
      header.series.pop_back();
    }
    header.files.insert(header.files.end(), { m_Path, storage.path });
    header.grid = WithFlatAxesCompleted(header.grid);
    header.grid.ToIndex();
    if (storage.decoded.empty())
    {
      m_Source.emplace(storage.path, storage.offset, storage.compressed);
      const Index bytes = Count(header.grid.size) * header.Volumes() * BytesOf(header.type);
      RequireRoom(m_Source->MostBytes(), static_cast<double>(bytes + storage.skip));
    }
  });
}

void
ImageReader::Load(Index volumes)
{
  const auto & [header, storage] = m_Image;
  const Index values = Count(header.grid.size) * volumes;
  const Index bytes = values * BytesOf(header.type);
  if (m_Source)
  {
    ForFile(m_Path, [&, &header = header, &storage = storage] {
      RequireMemory(static_cast<double>(bytes), "an image of size " + Describe(header.grid.size));
      m_Voxels.resize(bytes);
      m_Source->Skip(m_Loaded == 0 ? storage.skip : 0);
      m_Source->Read(m_Voxels.data(), bytes);
      if (storage.bigEndian != IsBigEndianMachine())
      {
        SwapBytes(m_Voxels.data(), values, static_cast<int>(BytesOf(header.type)));
      }
      if (m_Loaded + volumes == header.Volumes())
      {
        m_Source->Verify();
      }
    });
  }
  m_Loaded += volumes;
}

View
ImageReader::ViewOf(Index volume) const
{
  const auto & [header, storage] = m_Image;
  const char * data = m_Source ? m_Voxels.data() : storage.decoded.data();
  View         view = storage.interleaved ? DenseView(data, header.type, header.grid.size, header.Volumes(), volume)
                                          : DenseView(data, header.type, header.grid.size, 1, volume * Count(header.grid.size));
  view.slope = header.slope;
  view.intercept = header.intercept;
  return view;
}

View
ImageReader::Next()
{
  const bool streamed = m_Source && !m_Image.storage.interleaved;
  if (m_Next == m_Loaded)
  {
    Load(streamed ? 1 : Header().Volumes());
  }
  ++m_Next;
  return ViewOf(streamed ? 0 : m_Next - 1);
}

std::vector<View>
ImageReader::ReadAll()
{
  Load(Header().Volumes());
  std::vector<View> views;
  views.reserve(Header().Volumes());
  for (Index i = 0; i < Header().Volumes(); ++i)
  {
    views.push_back(ViewOf(i));
  }
  return views;
}

ImageWriter::ImageWriter(const ImageHeader & header, OutputFile & file, OutputFiles & files)
  : m_Header(header)
  , m_Envelope(ForFile(file.Name(), [&] { return FormatOf(file.Name(), true).wrap(header, file.Name()); }))
  , m_Data(m_Envelope.dataPath.empty() ? file : files.Add(m_Envelope.dataPath))
{
  file.Write(m_Envelope.plainHead);
  if (m_Envelope.compressed)
  {
    m_Gzip.emplace(m_Data);
  }
  Put(m_Envelope.head, RunSerially);
}

void
ImageWriter::Put(std::string_view bytes, const ParallelFor & parallelFor)
{
  if (m_Gzip)
  {
    m_Gzip->Write(bytes, parallelFor);
  }
  else
  {
    m_Data.Write(bytes);
  }
}

void
ImageWriter::Write(char * voxels, const ParallelFor & parallelFor)
{
  const auto values = static_cast<std::size_t>(Count(m_Header.grid.size));
  const auto width = static_cast<int>(BytesOf(m_Header.type));
  if (m_Envelope.bigEndian != IsBigEndianMachine())
  {
    SwapBytes(voxels, values, width);
  }
  Put({ voxels, values * width }, parallelFor);
  if (++m_Written == m_Header.Volumes())
  {
    Put(m_Envelope.tail, RunSerially);
    if (m_Gzip)
    {
      m_Gzip->Finish();
    }
  }
}
} // namespace dii::detail
