// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_run_job_h
#define dii_run_job_h

#include "dii/base/output_files.h"
#include "dii/domain/builder.h"
#include "dii/image/statistic.h"
#include "dii/outputs/output.h"
#include "dii/study/study.h"

#include <set>

namespace dii::detail
{
/** Views, and what keeps them alive if their front end does not. */
struct Voxels
{
  std::vector<View>           volumes;
  std::shared_ptr<const void> owner;
};

/** Stands for some voxels: it must differ whenever they may. An empty one equals nothing. */
using Stamp = std::vector<std::uint64_t>;

/** An image beside the input. Its voxels are read only when they are needed, and let go of at once. */
struct InputImage
{
  std::string             option; /**< its row in the table of options, or ReadyMadeDomain */
  std::string             name;   /**< for messages */
  Grid                    grid;
  HeaderFields            fields;
  std::function<Voxels()> read;
  Stamp                   stamp;
};

/** In place of an option, for an image with a component for each subdomain. */
constexpr const char * ReadyMadeDomain = "components";

/** The option of the atlas. */
constexpr const char * RegionsInput = "regions";

constexpr const char * CovariateInput = "covariate";

/** The name of the resampled image, among the outputs. */
constexpr const char * MainOutput = "output";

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

/** All that a front end hands to the run. */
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

  // The rest is for a toolkit that works in stages or in pieces.

  std::optional<Box>      samples; /**< the part of the input that its volumes hold; by default all */
  std::optional<Box>      output;  /**< the part to make */
  std::optional<VolumeRange> volumes;
  Stamp                      seriesStamp;
  bool                       repeated = false;      /**< whether other images will follow, on the same grid */
  bool                       keepsVolumes = false;  /**< prepared, for Run::Volume */
  bool                       learnsVolumes = false; /**< whether the estimates are to gain those of its volumes */

  /** What a run of the whole has settled, for a piece that cannot. Its request has been checked, too. */
  bool                    isPiece = false;
  std::optional<MapRules> mapRules;
  std::optional<Estimates> estimates;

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

/** The job's maps, labels or guide, or else its atlas; and then its covariate. Their voxels are read only if there are
 * `owners` to keep them.
 */
MapInputs
MapInputsOf(const Job & job, std::vector<Voxels> * owners = nullptr);

/** Of one of the job's volumes, as far as the job holds it. */
VolumeSummary
SummaryOf(const Job &      job,
          const Settings & settings,
          const View &     volume,
          const Masking &  masking,
          Reporter &       reporter);

/** Reads the mask, if there is one. */
Masking
MaskingOf(const Job & job);
} // namespace dii::detail

#endif
