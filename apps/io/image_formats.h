// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_io_image_formats_h
#define apps_io_image_formats_h

// Every format is a header and raw voxels. The functions here deal with the headers alone, and
// image_file.h streams the voxels of them all.

#include "io/byte_source.h"
#include "dii/base/reporter.h"

#include "dii/image/transform.h"
#include "dii/image/view.h"

#include <map>

namespace dii::detail
{
struct ImageHeader
{
  Grid       grid;          /**< in LPS millimetres */
  int        dimension = 3; /**< how many spatial axes the file declares */
  ScalarType type = ScalarType::Float32;
  double     slope = 1;
  double     intercept = 0;

  /** The lengths of the axes after the third: time, and then vector components. */
  std::vector<Index> series;
  double             timeStep = 1;
  double             timeOffset = 0;
  int                timeUnit = 0; /**< as NIfTI codes it */

  /** NIfTI's space codes; "scanner" for the formats that have none. */
  int  qformCode = 1;
  int  sformCode = 1;
  bool itkDiffers = false;

  struct Intent
  {
    int                   code = 0;
    std::array<double, 3> parameters{};
    std::string           name;
  } intent;

  std::optional<Point>     voxelSize; /**< NIfTI's pixdim, which its sform need not follow */
  std::string              description;
  std::vector<std::string> files;       /**< all that it is read from */
  std::string              seriesLabel; /**< NRRD's name for the series axis */

  /** What marks a statistic map in NIfTI, or NRRD's key-value pairs. Those about the series axis call it axis 3,
   * wherever it is stored. */
  std::map<std::string, std::string> fields;

  Index
  Volumes() const
  {
    Index count = 1;
    for (const Index length : series)
    {
      count *= length;
    }
    return count;
  }

  /** 1, 2 or 3: fewer than 3 only if the grid can be stated without the further axes. */
  int
  DimensionToWrite() const;
};

/** Where the voxels of a file are. */
struct Storage
{
  std::string       path;
  std::uint64_t     offset = 0;
  bool              compressed = false;
  std::uint64_t     skip = 0; /**< after inflating */
  bool              bigEndian = false;
  bool              interleaved = false; /**< the series axis is the fastest, not the slowest */
  std::vector<char> decoded;             /**< the voxels themselves, if they cannot be streamed */
};

struct StoredImage
{
  ImageHeader header;
  Storage     storage;
};

/** What goes around the voxels of a file to be written. */
struct Envelope
{
  std::string plainHead; /**< never compressed */
  std::string head;
  std::string tail;
  bool        compressed = false;
  bool        bigEndian = IsBigEndianMachine();
  std::string dataPath; /**< if all but plainHead goes to a second file */
};

constexpr int Seconds = 8;
constexpr int Milliseconds = 16;
constexpr int Microseconds = 24;

/** Throws unless each length is positive and their product is countable. */
void
RequireSaneSize(const ImageHeader & header);

/** `path` with its extension replaced by ".raw", and that file's bare name, checked to fit on a line. */
std::pair<std::string, std::string>
DetachedData(const std::string & path);

/** The type whose entry in `codes`, which follows ScalarType's order, is `code`. */
ScalarType
TypeFromCode(const std::array<int, 10> & codes, int code, const std::string & name);

StoredImage
ParseNifti(const std::string & bytes, const std::string & path, Reporter & reporter);
StoredImage
ReadNifti(const std::string & path, Reporter & reporter);
Envelope
WrapNifti(const ImageHeader & header, const std::string & path);

StoredImage
ParseMgh(const std::string & bytes);
StoredImage
ReadMgh(const std::string & path, Reporter & reporter);
Envelope
WrapMgh(const ImageHeader & header, const std::string & path);

StoredImage
ReadNrrd(const std::string & path, Reporter & reporter);
Envelope
WrapNrrd(const ImageHeader & header, const std::string & path);

StoredImage
ReadMetaImage(const std::string & path, Reporter & reporter);
Envelope
WrapMetaImage(const ImageHeader & header, const std::string & path);
} // namespace dii::detail

#endif
