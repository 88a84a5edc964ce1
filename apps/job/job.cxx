#include "job/job.h"

#include "io/image_file.h"
#include "io/transform_file.h"
#include "preview/preview.h"

#include "dii/domain/builder.h"
#include "dii/resampler.h"

#include "itkDomainInformedCoreAdaptors.h"

#include <list>

namespace dii::detail
{
namespace
{
class Runner
{
public:
  Runner(const Job & job, Reporter & reporter)
    : m_Job(job)
    , m_Reporter(reporter)
    , m_Threader(itk::MultiThreaderBase::New())
    , m_Input(job.input, reporter)
    , m_Output(job.output, job.force)
  {
    if (job.threads > 0)
    {
      m_Threader->SetMaximumNumberOfThreads(job.threads);
    }
    m_Threads = itk::detail::ToCoreThreads(m_Threader, m_Threader->GetMaximumNumberOfThreads());
    if (!job.subdomainValues.empty())
    {
      m_Values.emplace(job.subdomainValues, job.force);
    }
    if (!job.preview.empty())
    {
      m_Preview.emplace(job.preview, job.force);
    }
  }

  void
  Run()
  {
    OpenMaps();
    const Plan plan = MakePlan();
    m_Resampler.emplace(plan, LoadDomain());
    const Size & size = plan.Output().size;
    const Point  lengths = ToPoint(size);
    RequireMemory(lengths[0] * lengths[1] * lengths[2] * static_cast<double>(BytesOf(m_Job.type)),
                  "an output of size " + Describe(size));
    Array<char> voxels(Count(size) * BytesOf(m_Job.type));
    BeginFiles();

    const Index volumes = m_Input.Header().Volumes();
    for (Index i = 0; i < volumes; ++i)
    {
      const View samples = m_Input.Next();
      m_Resampler->Run({ { samples, DenseView(voxels.data(), m_Job.type, size), m_Job.fill } },
                       m_Threads,
                       m_Reporter,
                       { {}, i, volumes });
      m_Output.Write(voxels.data(), m_Threads);
      if (m_Values)
      {
        WriteSubdomainValues(i, samples);
      }
      if (m_Preview && i == 0)
      {
        m_Preview->Write(
          DrawPreview({ samples, plan, *m_Resampler->InterpolatorFor(0, m_Threads), m_Domain, m_Names }));
      }
    }
    Finish();
  }

private:
  void
  OpenMaps()
  {
    m_MapInputs = { {}, m_Job.scales, m_Job.groups };
    const auto open = [&](const std::string & path, MapRole role) {
      const ImageHeader & header = m_MapFiles.emplace_back(path, m_Reporter).Header();
      m_MapInputs.images.push_back({ "'" + path + "'", role, header.grid, {}, header.fields });
    };
    for (const std::string & path : m_Job.domains)
    {
      open(path, MapRole::Probabilities);
    }
    if (!m_Job.labels.empty())
    {
      open(m_Job.labels, MapRole::Labels);
    }
    CheckMapInputs(m_MapInputs, m_Job.settings, m_Reporter);
  }

  Plan
  MakePlan()
  {
    const ImageHeader & input = m_Input.Header();
    ImageHeader         space = m_MapFiles.empty() ? input : m_MapFiles.front().Header();
    Request             request;
    request.settings = m_Job.settings;
    request.image = input.grid;
    request.imageAxes = input.dimension;
    request.volumes = input.Volumes();
    request.spacing = m_Job.spacing;
    if (!m_MapFiles.empty())
    {
      request.maps = space.grid;
    }
    if (!m_Job.reference.empty())
    {
      space = ImageReader(m_Job.reference, m_Reporter).Header();
      request.reference = space.grid;
    }
    request.transform = ReadTransformChain(m_Job.transforms, { request.Space(), input.grid, request.maps }, m_Reporter);
    if (request.maps && !m_Job.domainTransforms.empty())
    {
      request.domainTransform =
        ReadTransformChain(m_Job.domainTransforms, { input.grid, *request.maps, {} }, m_Reporter);
    }
    if (!m_Job.motion.empty())
    {
      request.motion = ReadMotion(m_Job.motion, input.grid, input.Volumes());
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
    if (!m_MapFiles.empty() && (MethodOf(m_Job.settings).usesMaps || m_Preview))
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

  void
  BeginFiles()
  {
    m_Output.Begin(m_OutputHeader);
    if (m_Values)
    {
      ImageHeader header;
      header.grid = m_Input.Header().grid;
      header.qformCode = m_Input.Header().qformCode;
      header.sformCode = m_Input.Header().sformCode;
      header.series = { m_Resampler->Subdomains() * m_Input.Header().Volumes() };
      m_Values->Begin(header);
    }
  }

  void
  WriteSubdomainValues(Index volume, const View & samples)
  {
    std::vector<Array<float>> values(m_Resampler->Subdomains(), Array<float>(Count(samples.size)));
    std::vector<View>         views;
    views.reserve(values.size());
    for (const auto & each : values)
    {
      views.push_back(DenseView(each.data(), samples.size));
    }
    m_Resampler->InterpolatorFor(volume, m_Threads)->SubdomainValues(samples, views, m_Threads);
    for (const View & view : views)
    {
      m_Values->Write(view.data, m_Threads);
    }
  }

  void
  Finish()
  {
    m_Output.Close();
    if (m_Values)
    {
      m_Values->Close();
    }
    if (m_Preview)
    {
      m_Preview->Close();
    }
    if (m_Values)
    {
      m_Values->Commit();
    }
    if (m_Preview)
    {
      m_Preview->Commit();
    }
    m_Output.Commit();
    m_Reporter.Advance(1);
  }

  const Job &                     m_Job;
  Reporter &                      m_Reporter;
  itk::MultiThreaderBase::Pointer m_Threader;
  ParallelFor                     m_Threads;

  ImageReader                m_Input;
  ImageWriter                m_Output;
  std::optional<ImageWriter> m_Values;
  std::optional<OutputFile>  m_Preview;

  std::list<ImageReader>        m_MapFiles;
  MapInputs                     m_MapInputs;
  std::shared_ptr<const Domain> m_Domain;
  std::vector<std::string>      m_Names;
  ImageHeader                   m_OutputHeader;
  std::optional<Resampler>      m_Resampler;
};
} // namespace

void
Run(const Job & job, Reporter & reporter)
{
  Validate(job.settings, reporter);
  CheckFill(job.type, job.fill, reporter);
  if (!job.subdomainValues.empty())
  {
    RequireSubdomainValues(job.settings, reporter);
  }
  if (!job.preview.empty() && !HasExtension(job.preview, ".png"))
  {
    Fail("the name of the preview, '", job.preview, "', must end in .png");
  }
  Runner(job, reporter).Run();
}
} // namespace dii::detail
