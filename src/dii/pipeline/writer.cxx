// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/pipeline/writer.h"

#include "dii/checks/checks.h"
#include "dii/domain/fractions.h"
#include "dii/formats/transforms/reader.h"
#include "dii/pipeline/integers.h"
#include "dii/tiles/output_voxels.h"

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

void
WriteUncertainty(const Result & result, const Voxel & firstSample, const Box & output, const View & to)
{
  const PreparedVolume & volume = result.prepared();
  const OutputVoxels     voxels = result.plan.VoxelsOf(result.volume, firstSample);
  result.parallelFor(output.size[0] == 0 ? 0 : output.size[1] * output.size[2], [&](Index number) {
    const Voxel  first = Unravel(number * output.size[0], output.size);
    Array<float> row(output.size[0]);
    for (Index x = 0; x < output.size[0]; x += BlockSize)
    {
      const Voxel voxel{ output.start[0] + x, output.start[1] + first[1], output.start[2] + first[2] };
      const Index count = std::min<Index>(output.size[0] - x, BlockSize);
      std::copy_n(UncertaintyOfVoxels(volume, voxels, ToPoint(voxel), count).begin(), count, &row[x]);
    }
    to.Write(first, output.size[0], row.data());
  });
}

void
WriteSubdomainValues(const Result & result, const std::vector<View> & to)
{
  const PreparedVolume & volume = result.prepared();
  volume.interpolator->SubdomainValues(*volume.prepared, to, result.parallelFor);
  for (std::size_t j = 0; j < to.size() && volume.samples.summary.offset != 0; ++j)
  {
    View raised = to[j];
    raised.intercept = volume.samples.summary.offset;
    ForEachRowOf(
      raised, [&](const Voxel & first, const Array<double> & row) { to[j].Write(first, raised.size[0], row.data()); });
  }
}

void
WriteFractions(const Result & result, const Box & samples, const std::vector<View> & to)
{
  const PlacedDomain domain = result.plan.Place(result.domain, result.volume, samples.start);
  const Fractions    fractions = SampleDomain(domain, samples.size, Sampling::Mean, result.parallelFor);
  for (std::size_t j = 0; j < to.size(); ++j)
  {
    ForEachVoxel({ {}, { 1, samples.size[1], samples.size[2] } }, [&](Index row, const Voxel & first) {
      to[j].Write(first, samples.size[0], &fractions[j][row * samples.size[0]]);
    });
  }
}
} // namespace

OutputWriter::OutputWriter(const Job & job, const Plan & plan, Reporter & reporter)
  : output(job.output.value_or(Box{ {}, plan.Output().size }))
  , m_Job(job)
  , m_KeepsMarks(CheckThresholds(job.fields, job.series.volumes, plan, reporter))
  , m_Files(job.overwrite, FilesNeeded(job))
{
  Settings settings = job.request.settings;
  settings.method = plan.GetRequest().settings.method;
  const auto add = [&](const std::string & name, bool mayBeStream) {
    for (const std::string & file : settings.FilesOf(name))
    {
      m_FileOf[name] = &m_Files.Add(file, mayBeStream);
    }
  };
  if (job.Wants(MainOutput))
  {
    CheckFill(job.type, settings.fill, reporter);
    CheckMemory(plan, output, job.type);
    add(MainOutput, false);
  }
  for (const Option & row : Options())
  {
    if (row.IsOutput() && job.Wants(row.name))
    {
      CheckOutput(row, settings, GivenIn(job), reporter);
      add(row.name, row.kind != Option::Kind::OutputImage);
    }
  }
}

const ImageSink &
OutputWriter::Image(const std::string & name, const ImageLayout & layout, const Result & result, const Box & samples)
{
  if (m_Sinks.count(name) == 0)
  {
    const Plan & plan = result.plan;
    m_Sinks[name] =
      m_Job.openImage({ layout,
                        name,
                        layout.onSamples ? plan.GetRequest().image.Cropped(samples) : plan.Output().Cropped(output),
                        (layout.eachVolume ? m_Job.Volumes().count : 1) * std::max<Index>(layout.subdomains, 1),
                        name == MainOutput ? m_Job.type : ScalarType::Float32,
                        m_FileOf[name],
                        m_Files });
  }
  return m_Sinks.at(name);
}

void
OutputWriter::WriteText(const std::string & name, const std::function<std::string()> & text)
{
  if (OutputFile * file = m_FileOf[name])
  {
    file->Write(text());
  }
}

void
OutputWriter::Add(const Result & result, const Box & samples, const Messages & said)
{
  using Views = std::vector<View>;
  const Index done = result.volume - m_Job.Volumes().first;
  const auto  count = static_cast<Index>(result.subdomains.size());
  if (m_Job.Wants(UncertaintyOutput))
  {
    Image(UncertaintyOutput, { false, true }, result, samples).take(done, 1, [&](const Views & to) {
      WriteUncertainty(result, samples.start, output, to.front());
    });
  }
  if (m_Job.Wants(SubdomainValuesOutput))
  {
    Image(SubdomainValuesOutput, { true, true, count }, result, samples)
      .take(done * count, count, [&](const Views & to) { WriteSubdomainValues(result, to); });
  }
  if (const bool moves = result.plan.GetRequest().Moves(); m_Job.Wants(FractionsOutput) && (done == 0 || moves))
  {
    Image(FractionsOutput, { true, moves, count }, result, samples).take(done * count, count, [&](const Views & to) {
      WriteFractions(result, samples, to);
    });
  }
  if (m_Job.Wants("preview"))
  {
    DrawPreview(result, m_Preview);
  }
  if (result.isLast)
  {
    WriteText(TableOutput, [&] {
      return TableAsText(result.table, HasExtension(m_FileOf[TableOutput]->Name(), ".csv") ? ',' : '\t');
    });
    WriteText("preview", [&] { return m_Job.toPng(std::move(m_Preview)); });
    WriteText("save-alignment", [&] { return AlignmentAsText(result.estimates.alignment); });
    WriteText("report", [&] { return ReportAsJson(result, said); });
    WriteText("sidecar", [&] { return SidecarAsJson(result); });
  }
}
} // namespace dii::detail
