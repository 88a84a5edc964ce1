// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_io_image_file_h
#define apps_io_image_file_h

#include "io/gzip_writer.h"
#include "io/image_formats.h"

#include "dii/base/memory.h"

#include <optional>

namespace dii::detail
{
bool
IsImageName(const std::string & path);

/** Throws unless the extension is that of a format that can be written. */
void
RequireWritableFormat(const std::string & path);

/** Whether the format that is written under this name has a slope and an intercept. */
bool
CanScale(const std::string & path);

/** Reads an image volume by volume. The header is checked against the file's size on opening. */
class ImageReader
{
public:
  ImageReader(std::string path, Reporter & reporter);

  const ImageHeader &
  Header() const
  {
    return m_Image.header;
  }

  /** The next volume, valid until the call after. */
  View
  Next();

  /** Every volume, valid as long as the reader is. Not to be mixed with Next. */
  std::vector<View>
  ReadAll();

private:
  void
  Load(Index volumes);

  View
  ViewOf(Index volume) const;

  std::string               m_Path;
  StoredImage               m_Image;
  std::optional<ByteSource> m_Source;
  Array<char>               m_Voxels;
  Index                     m_Loaded = 0;
  Index                     m_Next = 0;
};

/** Writes an image volume by volume, in the format of its extension. It is whole once it has all its volumes. */
class ImageWriter
{
public:
  /** A format that keeps its voxels in a second file adds that to `files`. */
  ImageWriter(const ImageHeader & header, OutputFile & file, OutputFiles & files);

  /** Writes one volume of the header's type and size. `voxels` may be left byte-swapped. */
  void
  Write(char * voxels, const ParallelFor & parallelFor);

private:
  void
  Put(std::string_view bytes, const ParallelFor & parallelFor);

  ImageHeader               m_Header;
  Envelope                  m_Envelope;
  OutputFile &              m_Data;
  std::optional<GzipWriter> m_Gzip;
  Index                     m_Written = 0;
};
} // namespace dii::detail

#endif
