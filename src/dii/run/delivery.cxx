// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/run/delivery.h"

#include "dii/image/bids.h"
#include "dii/transforms/reader.h"

namespace dii::detail
{
namespace
{
std::vector<std::string>
FilesNeeded(const Job & job)
{
  std::vector<std::string> files = job.needed;
  for (const Option & row : Options())
  {
    const bool isTransform = row.kind == Option::Kind::InputTransform;
    for (const std::string & name :
         job.request.settings.FilesOf(isTransform || row.kind == Option::Kind::InputText ? row.name : ""))
    {
      files.push_back(isTransform ? FileOfItem(name) : name);
    }
  }
  const bool isFromFile = !job.sources.empty() && !job.sources.front().empty();
  for (const std::string & sidecar : isFromFile ? SidecarsOf(job.sources.front()) : std::vector<std::string>())
  {
    // An earlier run's report may have the name of the input's sidecar.
    if (std::error_code ignored;
        std::filesystem::is_regular_file(ToPath(sidecar), ignored) &&
        (job.Wants("sidecar") || ReadBytes(sidecar, 16).find("\"format\"") == std::string::npos))
    {
      files.push_back(sidecar);
    }
  }
  return files;
}
} // namespace

class Delivery::Target : public Destination
{
public:
  Target(Delivery & delivery, const std::string & name, const Result & result, Index volumes)
    : m_Delivery(delivery)
    , m_Name(name)
    , m_Output(delivery.m_Outputs.at(name))
    , m_Result(result)
    , m_Volumes(volumes)
  {}

  void
  Write(const std::string & text) override
  {
    if (m_Output.file) // a front end that keeps the report in memory asks the run for it
    {
      m_Output.file->Write(text);
    }
  }

  Picture &
  Draft() override
  {
    return m_Output.draft;
  }

  void
  Draw() override
  {
    Write(m_Delivery.m_Job.toPng(std::move(m_Output.draft)));
  }

  void
  Store(const ImageLayout & layout, const FillVolumes & fill) override
  {
    if (!m_Output.sink.take)
    {
      const Plan & plan = m_Result.plan;
      const Grid   grid =
        layout.onSamples ? plan.GetRequest().image.Cropped(m_Result.samples) : plan.Output().Cropped(m_Result.output);
      m_Output.sink = m_Delivery.Open(m_Name, layout, grid, layout.eachVolume ? m_Volumes : 1);
    }
    const Index count = std::max<Index>(layout.subdomains, 1);
    m_Output.sink.take(std::exchange(m_Output.stored, m_Output.stored + count), count, fill);
  }

private:
  Delivery &          m_Delivery;
  const std::string & m_Name;
  Output &            m_Output;
  const Result &      m_Result;
  Index               m_Volumes;
};

Delivery::Delivery(const Job & job, const Reporter & reporter)
  : m_Job(job)
  , m_Files(job.overwrite, FilesNeeded(job))
{
  const auto add = [&](const std::string & name, bool mayBeStream) {
    const std::vector<std::string> files = job.request.settings.FilesOf(name);
    m_Outputs[name].file = files.empty() ? nullptr : &m_Files.Add(files.front(), mayBeStream);
  };
  Settings settings = job.request.settings;
  settings.hasRegions = job.Has(RegionsInput);
  add(MainOutput, false);
  for (const Option & row : Options())
  {
    if (row.IsOutput() && job.Wants(row.name))
    {
      CheckOutput(row, settings, reporter);
      add(row.name, row.kind != Option::Kind::OutputImage);
    }
  }
}

bool
Delivery::ShowsMaps() const
{
  return std::any_of(Options().begin(), Options().end(), [&](const Option & row) {
    return row.kind == Option::Kind::OutputPicture && m_Job.Wants(row.name);
  });
}

ImageSink
Delivery::Open(const std::string & name, const ImageLayout & layout, const Grid & grid, Index volumes)
{
  return m_Job.openImage({ layout,
                           name,
                           grid,
                           volumes * std::max<Index>(layout.subdomains, 1),
                           name == MainOutput ? m_Job.type : ScalarType::Float32,
                           m_Outputs.at(name).file,
                           m_Files });
}

void
Delivery::Add(const Result & result, Index volumes)
{
  for (const Option & row : Options())
  {
    if (m_Outputs.count(row.name) != 0)
    {
      Target target(*this, row.name, result, volumes);
      MakerOf(row.name)(result, target);
    }
  }
}
} // namespace dii::detail
