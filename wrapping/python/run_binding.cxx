// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "bindings.h"
#include "conversions.h"
#include "python_host.h"

#include "dii/base/output_files.h"
#include "dii/pipeline/pipeline.h"
#include "dii/pipeline/stages.h"

#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

namespace dii::detail
{
namespace
{
/** A list for each column. */
nb::dict
TableOf(const Outcome & outcome)
{
  nb::dict columns;
  for (const TableColumn & column : TableColumns)
  {
    nb::list values;
    for (const RegionRow & row : outcome.table)
    {
      std::visit(
        [&](auto member) {
          if constexpr (std::is_same_v<decltype(member), std::string RegionRow::*>)
          {
            values.append(AsBytes(row.*member));
          }
          else
          {
            values.append(row.*member);
          }
        },
        column.member);
    }
    columns[column.title] = values;
  }
  return columns;
}

/** From an array that starts at volume `first`, or from a function that makes a volume when it is asked for. */
std::function<View(Index)>
VolumesIn(nb::handle volumes, Index first)
{
  if (PyCallable_Check(volumes.ptr()) == 0)
  {
    const auto array = nb::cast<Readable>(volumes);
    return [array, views = ToViews(array), first](Index volume) { return views.at(volume - first); };
  }
  return [volumes, latest = Readable()](Index volume) mutable {
    const nb::gil_scoped_acquire gil;
    return ToViews(latest = nb::cast<Readable>(volumes(volume))).at(0);
  };
}

/** `outputs` is an Outputs of _job/outputs.py. */
ImageSink
OpenImage(nb::handle outputs, const ImageOutput & image)
{
  const nb::gil_scoped_acquire gil;
  const nb::object             array =
    outputs.attr("open")(image.name, image.grid, image.onSamples, image.eachVolume, image.subdomains, image.keepsMarks);
  ImageSink sink = SinkInto(ToViews(nb::cast<Writable>(array, false)));
  sink.take = [outputs, image, take = sink.take](Index first, Index count, const FillVolumes & fill) {
    take(first, count, fill);
    if (image.file && first + count == image.volumes)
    {
      const nb::gil_scoped_acquire again;
      for (const nb::handle part : outputs.attr("encode")(image.name))
      {
        const std::string name = AsText(part[0]);
        (name == image.file->Name() ? *image.file : image.files.Add(name)).Write(AsText(part[1]));
      }
    }
  };
  return sink;
}

std::string
ToPng(nb::handle outputs, const Picture & picture)
{
  const nb::gil_scoped_acquire gil;
  nb::list                     labels;
  for (const auto & [x, y, text] : picture.labels)
  {
    labels.append(nb::make_tuple(x, y, AsBytes(text)));
  }
  const nb::bytes pixels(picture.pixels.data(), picture.pixels.size());
  return AsText(outputs.attr("png")(nb::make_tuple(picture.width, picture.height), pixels, labels, Picture::FontSize));
}

/** Has `work` do a job, with what a Call of _job/scene.py lends it. */
template <typename TWork>
auto
InCall(Job job, nb::handle call, const TWork & work)
{
  const nb::object volumes = call.attr("volumes");
  const nb::object outputs = call.attr("outputs");
  const nb::object progress = call.attr("progress");
  job.series.read = VolumesIn(volumes, job.Volumes().first);
  job.openImage = [&](const ImageOutput & image) { return OpenImage(outputs, image); };
  job.toPng = [&](const Picture & picture) { return ToPng(outputs, picture); };
  PythonHost host(nb::cast<int>(call.attr("threads")), progress);
  const auto [notes, warnings] = nb::cast<std::pair<nb::list, nb::list>>(call.attr("said"));
  std::transform(notes.begin(), notes.end(), std::back_inserter(host.said.notes), AsText);
  std::transform(warnings.begin(), warnings.end(), std::back_inserter(host.said.warnings), AsText);
  auto result = host.Run([&](const ParallelFor & parallelFor) { return work(job, parallelFor, host); });
  host.Report();
  return result;
}

void
BindWholeJobs(nb::module_ & m)
{
  nb::class_<Outcome>(m, "Outcome")
    .def_ro("report", &Outcome::report)
    .def_prop_ro("table", &TableOf)
    .def_prop_ro("estimates", [](const Outcome & self) { return AsBytes(Packed(*self.estimates)); })
    .def_prop_ro("hyperparameters", [](const Outcome & self) { return self.estimates->fit.hyperparameters; });
  m.def("execute", [](const Job & job, nb::handle call) { return InCall(job, call, Execute); });

  nb::class_<Resampler>(m, "Resampler")
    .def_static("of",
                [](const Job & job, nb::handle call) {
                  return InCall(job,
                                call,
                                [](const Job & lent, const ParallelFor & parallelFor, Reporter & reporter) {
                                  return std::make_unique<Resampler>(lent, true, parallelFor, reporter);
                                })
                    .release();
                })
    .def("write", [](Resampler & self, const Job & job, nb::handle call) {
      return InCall(job, call, [&](const Job & lent, const ParallelFor & parallelFor, Reporter & reporter) {
        return self.Write(lent, {}, parallelFor, reporter);
      });
    });
}

/** The maps' rules, packed, and whether there is a background. Nothing for a method that uses no maps. */
using Settled = std::optional<std::pair<nb::bytes, bool>>;

/** Makes the scene of a piece of a job. What is not `estimated` yet is taken from the piece's own values. */
auto
SceneMaker(const Settled & settled, const std::optional<nb::bytes> & estimated)
{
  std::optional<MapRules> rules;
  if (settled)
  {
    rules = Unpacked<MapRules>(AsText(settled->first));
    rules->background = settled->second ? Background::Add : Background::None;
  }
  const auto estimates = estimated ? std::optional(Unpacked<Estimates>(AsText(*estimated))) : std::nullopt;
  return [rules, estimates](const Job & job, const ParallelFor & parallelFor, Reporter & reporter) -> Scene {
    const Plan    plan = PlanOfPiece(job);
    const Anatomy anatomy = rules ? AnatomyOfPiece(job, *rules, parallelFor) : Anatomy();
    return estimates ? Scene{ plan.Aligned(estimates->alignment), anatomy, MaskingOf(job), *estimates }
                     : EstimateScene(job, plan, anatomy, parallelFor, reporter);
  };
}

/** Dask runs the later stages on pieces of a job, in tasks of their own. */
void
BindPieces(nb::module_ & m)
{
  using namespace nb::literals;
  m.def("estimate_piece", [](const Job & job, nb::handle call, const Settled & settled) {
    return AsBytes(Packed(InCall(job, call, SceneMaker(settled, std::nullopt)).estimates));
  });
  m.def("learn_piece", [](const Job & job, nb::handle call, const Settled & settled, const nb::bytes & estimated) {
    const auto make = SceneMaker(settled, estimated);
    return AsBytes(
      Packed(InCall(job, call, [&](const Job & lent, const ParallelFor & parallelFor, Reporter & reporter) {
        return LearnVolumes(make(lent, parallelFor, reporter), lent, parallelFor, reporter);
      })));
  });
  m.def(
    "write_piece",
    [](const Job & job, nb::handle call, const Settled & settled, const nb::bytes & estimated) {
      const auto make = SceneMaker(settled, estimated);
      InCall(job, call, [&](const Job & lent, const ParallelFor & parallelFor, Reporter & reporter) {
        return ExecuteIn(make(lent, parallelFor, reporter), lent, parallelFor, reporter);
      });
    },
    "job"_a,
    "call"_a,
    "settled"_a.none(),
    "estimated"_a);
}
} // namespace

void
BindRun(nb::module_ & m)
{
  BindWholeJobs(m);
  BindPieces(m);
}
} // namespace dii::detail
