// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "io/file_job.h"

#include "io/image_file.h"
#include "io/transform_source.h"

#include "dii/base/output_files.h"
#include "dii/pipeline/integers.h"
#include "dii/pipeline/pipeline.h"
#include "dii/formats/transforms/reader.h"

#include "itkDomainInformedCoreAdaptors.h"

namespace dii::detail
{
namespace
{
/** Reads the input a volume at a time, so that a series is never in memory whole. To go back, it starts again. */
Series
SeriesOf(const std::string & path, std::shared_ptr<ImageReader> reader)
{
  const Index volumes = reader->Header().Volumes();
  return { volumes, [path, reader = std::move(reader), latest = Index{ -1 }, view = View()](Index volume) mutable {
            if (Reporter silence; volume < latest)
            {
              reader = std::make_shared<ImageReader>(path, silence);
              latest = -1;
            }
            for (; latest < volume; ++latest)
            {
              view = reader->Next();
            }
            return view;
          } };
}

/** Adds the images that the settings name to the job. Returns the header of the first for each option. */
std::map<std::string, ImageHeader>
OpenImages(Job & job, Reporter & reporter)
{
  std::map<std::string, ImageHeader> headers;
  for (const Option & row : Options())
  {
    for (const std::string & path : job.request.settings.FilesOf(row.kind == Option::Kind::InputImage ? row.name : ""))
    {
      auto reader = std::make_shared<ImageReader>(path, reporter);
      auto read = [reader, path]() mutable {
        Reporter silence;
        reader = reader ? reader : std::make_shared<ImageReader>(path, silence);
        const std::vector<View> volumes = reader->ReadAll();
        return Voxels{ volumes, std::move(reader) };
      };
      job.needed.insert(job.needed.end(), reader->Header().files.begin(), reader->Header().files.end());
      headers.emplace(row.name, reader->Header());
      job.images.push_back({ row.name, "'" + path + "'", reader->Header().grid, reader->Header().fields, read });
    }
    for (const std::string & path : job.request.settings.FilesOf(row.kind == Option::Kind::OutputImage ? row.name : ""))
    {
      RequireWritableFormat(path);
    }
  }
  return headers;
}

void
NameSources(const std::string & input, Job & job)
{
  const Settings & settings = job.request.settings;
  job.sources = { input };
  for (const Option & row : Options())
  {
    const std::vector<std::string> names = settings.FilesOf(row.kind == Option::Kind::InputImage ? row.name : "");
    job.sources.insert(job.sources.end(), names.begin(), names.end());
  }
  for (const char * option : { CovariateInput, RegionsInput, "guide", "labels", "domain", "reference" })
  {
    job.space = settings.files.count(option) != 0 ? settings.files.at(option).front() : job.space;
  }
}

Frame
FrameOf(const ImageHeader & header)
{
  return { header.grid, header.voxelSize, header.itkDiffers };
}

void
ReadTransforms(const std::string & path,
               const ImageHeader & input,
               const ImageHeader & space,
               const ImageHeader * maps,
               Job &               job,
               Reporter &          reporter)
{
  Request &             request = job.request;
  const Settings &      settings = request.settings;
  const auto            source = MakeTransformSource(reporter, job.needed);
  const TransformReader transforms(*source, settings, reporter);
  request.transform =
    transforms.Chain(settings.FilesOf("transform"),
                     { FrameOf(space), FrameOf(input), maps ? std::optional(FrameOf(*maps)) : std::nullopt });
  if (const auto files = settings.FilesOf("domain-transform"); maps && !files.empty())
  {
    request.domainTransform = transforms.Chain(files, { FrameOf(input), FrameOf(*maps), {} });
  }
  const auto files = settings.FilesOf("motion");
  request.motion = files.empty() ? transforms.MotionBeside(path, FrameOf(input), input.Volumes())
                                 : transforms.Motion(files.front(), FrameOf(input), input.Volumes());
}

/** `space` is the image whose grid the output's is made from. */
ImageSink
OpenOutput(const Job &         job,
           const ImageOutput & output,
           const ImageHeader & input,
           const ImageHeader & space,
           const ParallelFor & threads)
{
  // Only an image with just the input's volumes has its timing, and only the result has its meaning.
  ImageHeader header = output.eachVolume && output.subdomains == 0 ? input : ImageHeader();
  header.intent = output.keepsMarks ? input.intent : ImageHeader::Intent();
  // SPM marks a statistic map in the description, which otherwise tells of the program that made the input.
  const bool isMarked = output.keepsMarks && !StatisticIn({ { "descrip", input.description } }).empty();
  header.description = isMarked ? input.description : "";
  for (const char * mark : { "intent_code", "descrip", AfniExtensionKey })
  {
    header.fields.erase(mark);
  }
  header.series = output.subdomains == 0 ? header.series : std::vector{ output.volumes };
  header.grid = output.grid;
  header.type = output.type;
  std::tie(header.slope, header.intercept) =
    IsInteger(output.type) && CanScale(output.file->Name()) ? ScalingFor(job) : std::pair(1.0, 0.0);
  header.dimension = output.onSamples ? 3 : space.dimension;
  header.qformCode = (output.onSamples ? input : space).qformCode;
  header.sformCode = (output.onSamples ? input : space).sformCode;

  const Size size = output.grid.size;
  return { [writer = std::make_shared<ImageWriter>(header, *output.file, output.files),
            voxels = std::make_shared<Array<char>>(),
            size,
            type = output.type,
            slope = header.slope,
            intercept = header.intercept,
            &threads](Index, Index count, const FillVolumes & fill) {
    voxels->resize(count * Count(size) * BytesOf(type));
    std::vector<View> views(count);
    for (Index i = 0; i < count; ++i)
    {
      views[i] = DenseView(voxels->data(), type, size, 1, i * Count(size));
      views[i].slope = slope;
      views[i].intercept = intercept;
    }
    fill(views);
    for (const View & view : views)
    {
      writer->Write(view.data, threads);
    }
  } };
}
} // namespace

std::string
RunFiles(const FileJob & files, Reporter & reporter)
{
  Job        job;
  Settings & settings = job.request.settings = files.settings;
  Validate(settings, reporter);
  if (files.output.empty() && !job.Wants(TableOutput))
  {
    Fail("the output's name is empty");
  }
  auto              reader = std::make_shared<ImageReader>(files.input, reporter);
  const ImageHeader input = reader->Header();
  if (!files.output.empty())
  {
    RequireWritableFormat(files.output);
    settings.files[MainOutput] = { files.output };
  }
  job.request.image = input.grid;
  job.request.imageAxes = input.dimension;
  job.series = SeriesOf(files.input, std::move(reader));
  job.fields = input.fields;
  job.needed = input.files;
  job.type = files.type;
  job.overwrite = files.force;
  job.toPng = files.toPng;
  job.parseJson = files.parseJson;
  if (!input.series.empty() && input.series.front() == input.Volumes())
  {
    job.timeStep = { input.timeStep, input.timeUnit };
  }

  const auto          headers = OpenImages(job, reporter);
  const ImageHeader * maps = nullptr;
  for (const char * option : { CovariateInput, RegionsInput, "guide", "labels", "domain" })
  {
    maps = headers.count(option) != 0 ? &headers.at(option) : maps;
  }
  const ImageHeader * space = maps ? maps : &input;
  if (headers.count("reference") != 0)
  {
    space = &headers.at("reference");
    job.request.reference = space->grid;
  }
  NameSources(files.input, job);
  ReadTransforms(files.input, input, *space, maps, job, reporter);
  if (files.namesCopies)
  {
    job.needed.clear();
  }

  const auto threader = itk::MultiThreaderBase::New();
  if (files.threads > 0)
  {
    threader->SetMaximumNumberOfThreads(files.threads);
  }
  const ParallelFor threads = itk::detail::ToCoreThreads(threader, threader->GetMaximumNumberOfThreads());
  job.openImage = [&](const ImageOutput & output) { return OpenOutput(job, output, input, *space, threads); };
  return Execute(job, threads, reporter).statement;
}
} // namespace dii::detail
