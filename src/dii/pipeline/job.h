// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_pipeline_job_h
#define dii_pipeline_job_h

#include "dii/base/host.h"
#include "dii/formats/lent.h"
#include "dii/image/view.h"
#include "dii/plan/request.h"

namespace dii::detail
{
class OutputFile;
class OutputFiles;

/** The image, as a front end hands it over. */
struct Series
{
  Index volumes = 1;
  /** Gives a volume, by its number in the whole series. It need be valid only until the next call, unless the output's
   * volumes lie side by side. */
  std::function<View(Index volume)> read;
};

/** Views, and what keeps them alive if their front end does not. */
struct Voxels
{
  std::vector<View>           volumes;
  std::shared_ptr<const void> owner;
};

/** An image beside the input. Its voxels are read only when they are needed, and let go of at once. */
struct InputImage
{
  std::string             option; /**< its row in the table of options, or ReadyMadeDomain */
  std::string             name;   /**< for messages */
  Grid                    grid;
  HeaderFields            fields;
  std::function<Voxels()> read;
  int                     axes = 3; /**< how many it declares in space */
};

/** In place of an option, for an image with a component for each subdomain. */
constexpr const char * ReadyMadeDomain = "components";

/** The name of the resampled image, among the outputs. */
constexpr const char * MainOutput = "output";

/** What the volumes of an image that is put out are. Each subdomain's follow one another. */
struct ImageLayout
{
  bool  onSamples = false;  /**< whether it is on the input's grid, rather than the output's */
  bool  eachVolume = false; /**< whether it has something for each volume of the input */
  Index subdomains = 0;     /**< how many there are, if it has something for each */
  bool  keepsMarks = false; /**< whether what the input's header says of its values holds of it too */
};

/** Writes some volumes of an image to the views that it is given. */
using FillVolumes = std::function<void(const std::vector<View> & volumes)>;

/** An image that a front end is to take. */
struct ImageOutput : ImageLayout
{
  std::string   name;
  Grid          grid;
  Index         volumes = 1; /**< in all */
  ScalarType    type = ScalarType::Float32;
  OutputFile *  file = nullptr; /**< null if it stays in memory */
  OutputFiles & files;
};

/** Takes the volumes of an image in rising order, from 0. */
struct ImageSink
{
  /** Has `fill` write `count` volumes. */
  std::function<void(Index first, Index count, const FillVolumes & fill)> take;
  Index batch = 1; /**< how many it had best take at once */
};

/** For volumes in memory. */
Series
SeriesOf(std::vector<View> volumes);

/** For volumes in memory that nothing has been written to yet. */
ImageSink
SinkInto(std::vector<View> volumes);

/** All that a front end hands to the core. */
struct Job
{
  Request                 request; /**< its maps are by default on the grid of the first */
  Series                  series;
  HeaderFields            fields; /**< of the series */
  std::vector<InputImage> images;

  JsonParser                   parseJson; /**< with it, the first source's sidecars are read if they are needed */
  TimeStep                     timeStep;
  std::vector<std::string>     sources; /**< the names of the files that are read, the image's first, even if empty */
  std::string                  space;   /**< that of the file whose grid the output has */
  std::vector<std::string>     needed;  /**< the images' files, and any input's that the settings do not name */
  std::map<Index, std::string> regionNames; /**< these come before those of a file or a segmentation */
  std::vector<std::string>     regionList;  /**< in their place, names that come without labels */

  /** The outputs that the front end keeps in memory. Those for files are in the settings. */
  std::set<std::string>                         inMemory;
  std::function<ImageSink(const ImageOutput &)> openImage;
  std::function<std::string(Picture)>           toPng;
  bool                                          overwrite = true;
  ScalarType                                    type = ScalarType::Float32; /**< of the main output */
  std::vector<double>                           fills;         /**< for each volume, in place of the setting */
  bool                                          plain = false; /**< a point at a time, in double */

  // A toolkit that works in pieces sets these. By default each is the whole.

  std::optional<Box>         samples; /**< the part of the input that its volumes hold */
  std::optional<Box>         output;  /**< the part to make */
  std::optional<VolumeRange> volumes;

  Box
  Held() const
  {
    return samples.value_or(Box{ {}, request.image.size });
  }

  VolumeRange
  Volumes() const
  {
    return volumes.value_or(VolumeRange{ 0, series.volumes });
  }

  bool
  Has(const std::string & option) const
  {
    return std::any_of(images.begin(), images.end(), [&](const InputImage & image) { return image.option == option; });
  }

  bool
  Wants(const std::string & name) const
  {
    return inMemory.count(name) != 0 || request.settings.files.count(name) != 0;
  }
};

} // namespace dii::detail

#endif
