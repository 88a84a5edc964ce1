#include "job/job.h"

#include "job/domain_files.h"
#include "io/image_file.h"
#include "preview/preview.h"
#include "io/transform_file.h"

#include "dii/resampler.h"
#include "dii/plan.h"

#include "itkDomainInformedCoreAdaptors.h"

#include <iostream>

namespace dii::detail
{
namespace
{
void
CheckOptions(const Job & job)
{
  job.settings.Validate();
  if (job.domains.empty() && job.labels.empty())
  {
    if (job.settings.UsesMaps())
    {
      Fail("there are no maps; give probability maps with --domain, or a segmentation with --labels");
    }
    if (job.reference.empty() && job.spacing.empty())
    {
      Fail("there are no maps to take the output grid from; give --domain, --reference or --spacing");
    }
  }
  if (!job.domains.empty() && !job.labels.empty())
  {
    Fail("give either probability maps (--domain) or a segmentation (--labels), not both");
  }
  if (!job.groups.empty() && job.labels.empty())
  {
    Fail("--group needs --labels");
  }
  if (!job.scales.empty() && job.domains.empty())
  {
    Fail("--domain-scale needs --domain");
  }
  if (!job.subdomainValues.empty() && job.settings.method != Method::Unmix)
  {
    Fail("--subdomain-values needs --method unmix");
  }
  if (!job.preview.empty() && !HasExtension(job.preview, ".png"))
  {
    Fail("the name of the preview, '", job.preview, "', must end in .png");
  }
  if (job.type < ScalarType::Float32 && !std::isfinite(job.fill))
  {
    Fail("an integer --type cannot hold a --fill of ", job.fill);
  }
}

bool
HasMissing(const View & volume)
{
  std::vector<float> row(volume.size[0]);
  for (Index i = 0; i < volume.size[1] * volume.size[2]; ++i)
  {
    volume.Read({ 0, i % volume.size[1], i / volume.size[1] }, volume.size[0], row.data());
    if (!std::all_of(row.begin(), row.end(), [](float value) { return std::isfinite(value); }))
    {
      return true;
    }
  }
  return false;
}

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
    if (!m_Job.domains.empty() || !m_Job.labels.empty())
    {
      m_Maps = LoadDomain(m_Job, m_Reporter, m_Threads);
    }
    PlaceImages();
    const Size & size = m_OutputHeader.grid.size;
    const Point  lengths = ToPoint(size);
    RequireMemory(lengths[0] * lengths[1] * lengths[2] * static_cast<double>(BytesOf(m_Job.type)),
                  "an output of size " + Describe(size));
    Array<char> voxels(Count(size) * BytesOf(m_Job.type));
    BeginFiles();

    bool        lostNan = false;
    const Index volumes = m_Input.Header().Volumes();
    for (Index i = 0; i < volumes; ++i)
    {
      const View samples = m_Input.Next();
      if (i == 0 || !m_Motion.empty())
      {
        Prepare(m_Motion.empty() ? Affine{} : m_Motion[i]);
      }
      m_Resampler->Run(
        { { samples, DenseView(voxels.data(), m_Job.type, size), m_Job.fill } }, m_Threads, [&](double share) {
          const std::lock_guard lock(m_ProgressMutex);
          m_Done += share / static_cast<double>(volumes);
          m_Reporter.Advance(std::min(m_Done, 1.0));
        });
      m_Output.Write(voxels.data(), m_Threads);
      if (m_Values)
      {
        WriteSubdomainValues(samples);
      }
      if (m_Preview && i == 0)
      {
        WritePreview(samples);
      }
      lostNan = lostNan || (m_Job.type < ScalarType::Float32 && HasMissing(samples));
    }
    if (lostNan)
    {
      m_Reporter.Warn("the input has missing values (NaN), which an integer --type stores as 0");
    }
    Finish();
  }

private:
  void
  PlaceImages()
  {
    const ImageHeader & input = m_Input.Header();
    const Grid *        maps = m_Maps ? &m_Maps->header.grid : nullptr;
    const ImageHeader   space =
      !m_Job.reference.empty() ? ImageReader(m_Job.reference, m_Reporter).Header() : (m_Maps ? m_Maps->header : input);
    if (maps)
    {
      RequireSameDimension(input.grid, input.dimension, *maps, "the maps are");
    }
    if (!space.IsFlat())
    {
      RequireSameDimension(input.grid, input.dimension, space.grid, "the reference is"); // a slice of a volume is fine
    }

    m_OutputHeader = input;
    m_OutputHeader.grid = m_Job.spacing.empty() ? space.grid : WithSpacing(space.grid, m_Job.spacing);
    m_OutputHeader.dimension = space.dimension;
    m_OutputHeader.qformCode = space.qformCode;
    m_OutputHeader.sformCode = space.sformCode;
    m_OutputHeader.type = m_Job.type;

    m_Transform = ReadTransformChain(
      m_Job.transforms, { space.grid, input.grid, maps ? std::optional(*maps) : std::nullopt }, m_Reporter);
    if (const Affine * affine = m_Transform.AsAffine(); affine && !Inverse(*affine))
    {
      Fail("the transform is singular, so it has no inverse");
    }
    m_HasDomainTransform =
      maps && (!m_Job.domainTransforms.empty() || m_Transform.AsAffine() || m_Job.settings.UsesMaps());
    if (m_HasDomainTransform)
    {
      m_DomainTransform =
        m_Job.domainTransforms.empty()
          ? DefaultDomainTransform(m_Transform, "--domain-transform")
          : ReadTransformChain(m_Job.domainTransforms, { input.grid, *maps, std::nullopt }, m_Reporter);
      if (m_Job.settings.UsesMaps() || m_Job.reference.empty())
      {
        RequireOverlap(input.grid, m_DomainTransform, *maps);
      }
    }
    if (!m_Job.motion.empty())
    {
      m_Motion = ReadMotion(m_Job.motion, input.grid, input.Volumes());
    }
    for (const std::string & warning : CheckCoverage(
           m_OutputHeader.grid, m_Transform, input.grid, m_DomainTransform, m_Job.settings.UsesMaps() ? maps : nullptr))
    {
      m_Reporter.Warn(warning);
    }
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
      header.series = { m_Maps->domain->Count() * m_Input.Header().Volumes() };
      m_Values->Begin(header);
    }
  }

  /** `motion` takes the space of the series to one volume, so the data is still interpolated once. */
  void
  Prepare(const Affine & motion)
  {
    const Grid grid = MovedGrid(m_Input.Header().grid, motion);
    const bool reuse = m_Motion.empty() && m_Input.Header().Volumes() > 1;
    m_Resampler.reset();
    m_Model =
      std::make_shared<Model>(m_Job.settings, grid, m_Maps ? m_Maps->domain : nullptr, m_DomainTransform, m_Threads);
    m_ToSamples = Snapped(IndexTransform(m_OutputHeader.grid, m_Transform, grid));
    m_Resampler.emplace(m_Model,
                        m_ToSamples,
                        Region{ {}, m_OutputHeader.grid.size },
                        reuse ? Resampler::Mode::Series : Resampler::Mode::Fast,
                        m_Threads);
  }

  void
  WriteSubdomainValues(const View & samples)
  {
    std::vector<Array<float>> values(m_Maps->domain->Count(), Array<float>(Count(samples.size)));
    std::vector<View>         views;
    views.reserve(values.size());
    for (const auto & each : values)
    {
      views.push_back(DenseView(each.data(), samples.size));
    }
    m_Model->SubdomainValues(samples, views, m_Threads);
    for (const View & view : views)
    {
      m_Values->Write(view.data, m_Threads);
    }
  }

  void
  WritePreview(const View & samples)
  {
    PreviewScene scene{ samples, m_Model, m_ToSamples, m_OutputHeader.grid, std::nullopt, {} };
    if (m_HasDomainTransform)
    {
      scene.maps.emplace(m_Maps->domain, m_OutputHeader.grid, m_Transform.Then(m_DomainTransform));
      scene.names = m_Maps->names;
    }
    m_Preview->Write(DrawPreview(scene));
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

  std::optional<LoadedDomain> m_Maps;
  ImageHeader                 m_OutputHeader;
  Transform                   m_Transform;
  Transform                   m_DomainTransform;
  bool                        m_HasDomainTransform = false;
  std::vector<Affine>         m_Motion;

  std::shared_ptr<const Model> m_Model;
  Transform                    m_ToSamples;
  std::optional<Resampler>     m_Resampler;
  double                       m_Done = 0;
  std::mutex                   m_ProgressMutex;
};
} // namespace

void
Run(const Job & job, Reporter & reporter)
{
  CheckOptions(job);
  Runner(job, reporter).Run();
}

int
ReportFailure(const std::function<void()> & body)
{
  try
  {
    body();
    return 0;
  }
  catch (const std::bad_alloc &)
  {
    std::cerr << "error: the images do not fit in memory\n";
  }
  catch (const std::exception & error)
  {
    std::cerr << "error: " << error.what() << '\n';
  }
  return 1;
}
} // namespace dii::detail
