// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "io/file_job.h"

#include "io/transform_source.h"
#include "io/image_file.h"

#include "dii/domain/builder.h"
#include "dii/outputs/report.h"
#include "dii/transforms/reader.h"

#include "itkDomainInformedCoreAdaptors.h"

#include <list>

namespace dii::detail
{
namespace
{
std::string
File(const FileJob & job, const char * option)
{
  return Joined(job.settings.FilesOf(option), "");
}

class Runner
{
public:
  Runner(const FileJob & job, Reporter & reporter)
    : m_Job(job)
    , m_Reporter(reporter)
    , m_Threader(itk::MultiThreaderBase::New())
    , m_Input(job.input, reporter)
    , m_Files(job.force)
    , m_OutputFile(Add(job.output, true))
    , m_ValuesFile(Add(File(job, "subdomain-values"), true))
    , m_FractionsFile(Add(File(job, "fractions"), true))
    , m_Preview(Add(File(job, "preview"), false))
    , m_Report(Add(File(job, "report"), false))
    , m_Alignment(Add(File(job, "save-alignment"), false))
  {
    if (job.threads > 0)
    {
      m_Threader->SetMaximumNumberOfThreads(job.threads);
    }
    m_Threads = itk::detail::ToCoreThreads(m_Threader, m_Threader->GetMaximumNumberOfThreads());
  }

  void
  Run()
  {
    OpenMaps();
    const Plan planned = MakePlan();
    m_Resampler.emplace(planned, LoadDomain());
    const Plan & plan = m_Resampler->GetPlan();
    const Size & size = plan.Output().size;
    const Point  lengths = ToPoint(size);
    RequireMemory(lengths[0] * lengths[1] * lengths[2] * static_cast<double>(BytesOf(m_Job.type)),
                  "an output of size " + Describe(size));
    Array<char> voxels(Count(size) * BytesOf(m_Job.type));
    BeginFiles();
    const Findings & findings = Study();

    const Index volumes = m_Input.Header().Volumes();
    for (Index i = 0; i < volumes; ++i)
    {
      const View samples = m_Input.Next();
      m_Resampler->Run({ { samples, DenseView(voxels.data(), m_Job.type, size), m_Job.settings.fill } },
                       m_Threads,
                       m_Reporter,
                       { {}, i, volumes });
      m_Output->Write(voxels.data(), m_Threads);
      if (m_Values)
      {
        WriteSubdomains(*m_Values, [&](const std::vector<View> & views) {
          m_Resampler->WriteSubdomainValues(i, samples, views, m_Threads);
        });
      }
      if (m_Fractions && (i == 0 || plan.GetRequest().Moves()))
      {
        WriteSubdomains(*m_Fractions,
                        [&](const std::vector<View> & views) { m_Resampler->WriteFractions(i, views, m_Threads); });
      }
      if (m_Preview && i == 0)
      {
        m_Preview->Write(m_Job.toPng(DrawPreview({ m_Resampler->Masked(samples).view,
                                                   plan,
                                                   *m_Resampler->InterpolatorFor(0, m_Threads),
                                                   m_Domain,
                                                   m_Names })));
      }
    }
    if (m_Alignment)
    {
      m_Alignment->Write(AlignmentAsItkText(findings.alignment));
    }
    if (m_Report)
    {
      m_Report->Write(ReportAsJson(*m_Resampler, m_Names, m_Reporter.said));
    }
    m_Files.Commit();
    m_Reporter.Advance(1);
  }

private:
  OutputFile *
  Add(const std::string & path, bool isImage)
  {
    if (isImage && !path.empty())
    {
      RequireWritableFormat(path);
    }
    return path.empty() ? nullptr : &m_Files.Add(path, !isImage);
  }

  void
  OpenMaps()
  {
    m_MapInputs = { {}, m_Job.settings.domainScales, m_Job.settings.groups };
    const auto open = [&](const std::string & path, MapRole role) {
      const ImageHeader & header = m_MapFiles.emplace_back(path, m_Reporter).Header();
      m_MapInputs.images.push_back({ "'" + path + "'", role, header.grid, {}, header.fields });
    };
    for (const std::string & path : m_Job.settings.FilesOf("domain"))
    {
      open(path, MapRole::Probabilities);
    }
    if (!File(m_Job, "labels").empty())
    {
      open(File(m_Job, "labels"), MapRole::Labels);
    }
    if (!File(m_Job, "guide").empty())
    {
      open(File(m_Job, "guide"), MapRole::Guide);
    }
    CheckMapInputs(m_MapInputs, m_Job.settings, m_Reporter);
  }

  void
  ReadTransforms(const ImageHeader & space, Request & request) const
  {
    const auto  frameOf = [](const ImageHeader & header) { return Frame(header.grid, header.voxelSize); };
    const Frame input = frameOf(m_Input.Header());
    const auto  maps = m_MapFiles.empty() ? std::nullopt : std::optional(frameOf(m_MapFiles.front().Header()));
    const auto  source = MakeTransformSource(m_Reporter);
    const TransformReader transforms(*source, m_Job.settings.transformFormat, m_Reporter);
    request.transform = transforms.Chain(m_Job.settings.FilesOf("transform"), { frameOf(space), input, maps });
    if (maps && !m_Job.settings.FilesOf("domain-transform").empty())
    {
      request.domainTransform = transforms.Chain(m_Job.settings.FilesOf("domain-transform"), { input, *maps, {} });
    }
    const TransformReader motion(*source, m_Job.settings.motionFormat, m_Reporter);
    request.motion = File(m_Job, "motion").empty() ? motion.MotionBeside(m_Job.input, input, request.volumes)
                                                   : motion.Motion(File(m_Job, "motion"), input, request.volumes);
  }

  Plan
  MakePlan()
  {
    const ImageHeader & input = m_Input.Header();
    ImageHeader         space = m_MapFiles.empty() ? input : m_MapFiles.front().Header();
    Request             request;
    request.settings = m_Job.settings;
    request.reports = m_Report != nullptr;
    request.image = input.grid;
    request.imageAxes = input.dimension;
    request.volumes = input.Volumes();
    request.spacing = m_Job.settings.spacing;
    if (!m_MapFiles.empty())
    {
      request.maps = space.grid;
    }
    if (!File(m_Job, "reference").empty())
    {
      space = ImageReader(File(m_Job, "reference"), m_Reporter).Header();
      request.reference = space.grid;
    }
    ReadTransforms(space, request);
    request.masking.value = m_Job.settings.missing;
    if (!File(m_Job, "mask").empty())
    {
      ImageReader mask(File(m_Job, "mask"), m_Reporter);
      request.masking.outside = ForFile(
        File(m_Job, "mask"), [&] { return OutsideMask(mask.ReadAll(), mask.Header().grid, input.grid, m_Reporter); });
    }
    Plan plan(request, m_Reporter);

    m_OutputHeader = input;
    m_OutputHeader.grid = plan.Output();
    m_OutputHeader.dimension = space.dimension;
    m_OutputHeader.qformCode = space.qformCode;
    m_OutputHeader.sformCode = space.sformCode;
    m_OutputHeader.type = m_Job.type;
    return plan;
  }

  std::shared_ptr<const Domain>
  LoadDomain()
  {
    if (!m_MapFiles.empty() && (UsesMaps(m_Job.settings) || m_Preview))
    {
      auto image = m_MapInputs.images.begin();
      for (ImageReader & file : m_MapFiles)
      {
        (image++)->volumes = file.ReadAll();
      }
      const MapStack maps = BuildMaps(m_MapInputs, m_Job.settings, m_Threads, m_Reporter);
      m_Domain = BuildDomain(maps, m_Threads);
      m_Names = maps.names;
    }
    m_MapFiles.clear();
    return m_Domain;
  }

  /** A series is read once more for this, so that it never has to be in memory whole. */
  const Findings &
  Study()
  {
    Reporter                   silence;
    std::optional<ImageReader> reader;
    Index                      next = 0;
    const auto                 source = [&](Index volume) {
      if (!reader)
      {
        reader.emplace(m_Job.input, silence);
      }
      for (; next++ < volume; reader->Next())
      {
      }
      return reader->Next();
    };
    return m_Resampler->Study(source, m_Threads, m_Reporter);
  }

  void
  BeginFiles()
  {
    m_Output.emplace(m_OutputHeader, *m_OutputFile, m_Files);
    const ImageHeader & input = m_Input.Header();
    ImageHeader         header;
    header.grid = input.grid;
    header.qformCode = input.qformCode;
    header.sformCode = input.sformCode;
    for (OutputFile * file : { m_ValuesFile, m_FractionsFile })
    {
      if (file)
      {
        const bool eachVolume = file == m_ValuesFile || m_Resampler->GetPlan().GetRequest().Moves();
        header.series = { m_Resampler->Subdomains() * (eachVolume ? input.Volumes() : 1) };
        (file == m_ValuesFile ? m_Values : m_Fractions).emplace(header, *file, m_Files);
      }
    }
  }

  /** Writes a volume on the input's grid for each subdomain, once `fill` has made them. */
  void
  WriteSubdomains(ImageWriter & writer, const std::function<void(const std::vector<View> &)> & fill)
  {
    const Size &       size = m_Input.Header().grid.size;
    const Array<float> values(Count(size) * m_Resampler->Subdomains());
    std::vector<View>  views(m_Resampler->Subdomains());
    for (std::size_t j = 0; j < views.size(); ++j)
    {
      views[j] = DenseView(&values[j * Count(size)], size);
    }
    fill(views);
    for (const View & view : views)
    {
      writer.Write(view.data, m_Threads);
    }
  }

  const FileJob &                 m_Job;
  Reporter &                      m_Reporter;
  itk::MultiThreaderBase::Pointer m_Threader;
  ParallelFor                     m_Threads;

  ImageReader  m_Input;
  OutputFiles  m_Files;
  OutputFile * m_OutputFile;
  OutputFile * m_ValuesFile;
  OutputFile * m_FractionsFile;
  OutputFile * m_Preview;
  OutputFile * m_Report;
  OutputFile * m_Alignment;

  std::optional<ImageWriter>    m_Output;
  std::optional<ImageWriter>    m_Values;
  std::optional<ImageWriter>    m_Fractions;
  std::list<ImageReader>        m_MapFiles;
  MapInputs                     m_MapInputs;
  std::shared_ptr<const Domain> m_Domain;
  std::vector<std::string>      m_Names;
  ImageHeader                   m_OutputHeader;
  std::optional<Resampler>      m_Resampler;
};
} // namespace

void
RunFiles(const FileJob & job, Reporter & reporter)
{
  Validate(job.settings, reporter);
  CheckFill(job.type, job.settings.fill, reporter);
  for (const Option & row : Options())
  {
    if (row.IsOutput() && job.settings.files.count(row.name) != 0)
    {
      CheckOutput(row, job.settings, reporter);
    }
  }
  if (job.output.empty())
  {
    Fail("the output's name is empty");
  }
  Runner(job, reporter).Run();
}
} // namespace dii::detail
