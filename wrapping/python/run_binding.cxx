// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "bindings.h"
#include "conversions.h"
#include "python_host.h"

#include "dii/plan/surfaces.h"
#include "dii/regions/names.h"
#include "dii/run/run.h"

#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/set.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

namespace dii::detail
{
namespace
{
using namespace nb::literals;

/** The first voxel of a part of a grid, and its size. */
using BoxPair = std::pair<Voxel, Size>;
using Points = nb::ndarray<const double, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu>;

std::shared_ptr<const std::vector<Point>>
ToPoints(const Points & points)
{
  const auto * first = reinterpret_cast<const Point *>(points.data());
  return std::make_shared<std::vector<Point>>(first, first + points.shape(0));
}

void
AddImage(Job &                                      job,
         const std::string &                        option,
         const nb::bytes &                          name,
         const Grid &                               grid,
         const std::map<std::string, std::string> & fields,
         nb::object                                 read)
{
  const auto voxels = [grid, held = Held(std::move(read))] {
    const nb::gil_scoped_acquire gil;
    const auto                   array = std::make_shared<Readable>(nb::cast<Readable>((*held)()));
    return Voxels{ ViewsOn(*array, grid), array };
  };
  job.images.push_back({ option, AsText(name), grid, fields, voxels, { 1 } });
}

/** `parse` gives the fields as tuples, or None for JSON that is no object, or else the message of its error. */
void
SetJsonParser(Job & job, nb::object parse)
{
  job.parseJson = [held = Held(std::move(parse))](const std::string & json) -> std::optional<Sidecar> {
    const nb::gil_scoped_acquire gil;
    const nb::object             fields = (*held)(json);
    if (nb::isinstance<nb::str>(fields))
    {
      Fail(nb::cast<std::string>(fields));
    }
    if (fields.is_none())
    {
      return std::nullopt;
    }
    Sidecar sidecar;
    for (const nb::handle field : fields)
    {
      sidecar[AsText(field[0])] = { AsText(field[1]), nb::cast<std::vector<double>>(field[2]), AsText(field[3]) };
    }
    return sidecar;
  };
}

/** A list for each column. */
nb::dict
TableOf(const Run & run)
{
  nb::dict columns;
  for (const TableColumn & column : TableColumns)
  {
    nb::list values;
    for (const RegionRow & row : run.GetTable())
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
ReaderOf(nb::handle volumes, Index first)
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

/** Returns the report, if the job keeps one in memory. `said` has the notes and the warnings so far. */
std::string
Execute(Run &                                 run,
        Job                                   job,
        Index                                 count,
        nb::handle                            volumes,
        nb::handle                            outputs,
        int                                   threads,
        nb::handle                            progress,
        const std::pair<nb::list, nb::list> & said)
{
  job.series = { count, ReaderOf(volumes, job.volumes ? job.volumes->first : 0) };
  job.openImage = [outputs](const ImageOutput & image) { return OpenImage(outputs, image); };
  job.toPng = [outputs](const Picture & picture) { return ToPng(outputs, picture); };
  PythonHost host(threads, progress);
  std::transform(said.first.begin(), said.first.end(), std::back_inserter(host.said.notes), AsText);
  std::transform(said.second.begin(), said.second.end(), std::back_inserter(host.said.warnings), AsText);
  host.Run([&](const ParallelFor & each) { run.Execute(job, each, host); });
  host.Report();
  return job.Wants("report") ? run.Report(host.said) : "";
}

/** A host that holds the maps in pieces settles their rules in these steps. What they return is packed. */
void
BindMapRules(nb::class_<Job> & job)
{
  job.def("survey", [](const Job & self, std::size_t image, int threads) {
    std::vector<Voxels> owners;
    const MapInputs     inputs = MapInputsOf(self, &owners);
    return AsBytes(
      Packed(PythonHost(threads).Run([&](const ParallelFor & each) { return SurveyMap(inputs, image, each); })));
  });
  job.def("settle", [](const Job & self, const std::vector<nb::list> & pieces) {
    std::vector<std::vector<MapSurvey>> surveys(pieces.size());
    for (std::size_t i = 0; i < pieces.size(); ++i)
    {
      for (const nb::handle piece : pieces[i])
      {
        surveys[i].push_back(Unpacked<MapSurvey>(AsText(piece)));
      }
    }
    PythonHost host;
    return AsBytes(Packed(SettleMapRules(MapInputsOf(self), surveys, self.request.settings, host)));
  });
  job.def("has_background", [](const Job & self, const nb::bytes & packed) {
    std::vector<Voxels> owners;
    Reporter            silence;
    return PythonHost().Run([&, rules = Unpacked<MapRules>(AsText(packed))](const ParallelFor &) {
      return GatherMaps(MapInputsOf(self, &owners), rules, self.request.settings, silence).HasBackground();
    });
  });
  job.def("follow_rules", [](Job & self, const nb::bytes & packed, bool background) {
    self.mapRules = Unpacked<MapRules>(AsText(packed));
    self.mapRules->background = background ? Background::Add : Background::None;
  });
}

/** Likewise for volumes that it holds in pieces. */
void
BindSummaries(nb::class_<Job> & job)
{
  job.def("tally", [](const Job & self, const Readable & voxels) {
    return AsBytes(PythonHost().Run([&, views = ToViews(voxels)](const ParallelFor &) {
      const Masking            masking = MaskingOf(self);
      std::vector<VolumeTally> tallies;
      tallies.reserve(views.size());
      for (const View & view : views)
      {
        const Index volume = self.volumes.value().first + static_cast<Index>(tallies.size());
        tallies.emplace_back(view, masking.region.start, masking.For(volume), ValueRange(self.request.settings));
      }
      return Packed(tallies);
    }));
  });
  job.def("summarise", [](const Job & self, const nb::list & pieces) {
    std::vector<VolumeTally> tallies(self.volumes.value().count);
    for (const nb::handle piece : pieces)
    {
      auto whole = tallies.begin();
      for (const VolumeTally & part : Unpacked<std::vector<VolumeTally>>(AsText(piece)))
      {
        whole++->Add(part);
      }
    }
    Estimates        estimates = self.estimates.value_or(Estimates());
    const Request & request = self.request;
    PythonHost      host;
    Index           volume = self.volumes->first;
    for (const VolumeTally & tally : tallies)
    {
      estimates.summaries[volume++] =
        Summarise(tally, { {}, request.image.size }, request.settings, request.isField, host);
    }
    return AsBytes(Packed(estimates));
  });
}

void
BindKinds(nb::module_ & m)
{
  nb::enum_<ValueKind>(m, "ValueKind")
    .value("MEAN", ValueKind::Mean)
    .value("POINT", ValueKind::AtPoint)
    .value("STATISTIC", ValueKind::Statistic)
    .value("LABEL", ValueKind::Label)
    .value("SUM", ValueKind::Sum)
    .value("ANGLE", ValueKind::Angle)
    .value("COMPONENT", ValueKind::Component);
  m.def("kind_of_variable", &KindOfVariable);
  m.def("kind_of_cells", &KindOfCells);
  m.def("require_interpolable",
        [](ValueKind kind, const nb::bytes & name) { RequireInterpolable(kind, AsText(name)); });
}

void
BindJob(nb::module_ & m)
{
  nb::class_<Request>(m, "Request")
    .def_rw("settings", &Request::settings)
    .def_rw("image", &Request::image)
    .def_rw("image_axes", &Request::imageAxes)
    .def_rw("is_field", &Request::isField)
    .def_rw("maps", &Request::maps)
    .def_rw("reference", &Request::reference)
    .def_rw("transform", &Request::transform)
    .def_rw("domain_transform", &Request::domainTransform)
    .def_rw("kinds", &Request::kinds)
    .def_rw("to_equal_area", &Request::toEqualArea)
    .def("add_motion", [](Request & self, const Matrix & motion) { self.motion.push_back(ToAffine(motion)); })
    .def_rw("subdomain", &Request::subdomain)
    .def(
      "set_points",
      [](Request & self, const Points & points, const std::optional<Points> & inner) {
        self.points = ToPoints(points);
        self.inner = inner ? ToPoints(*inner) : nullptr;
      },
      "points"_a,
      "inner"_a = nb::none());

  nb::class_<Job> job(m, "Job");
  BindMapRules(job);
  BindSummaries(job);
  job.def(nb::init<>())
    .def(nb::init<const Job &>())
    .def_rw("request", &Job::request)
    .def_rw("fields", &Job::fields)
    .def_rw("in_memory", &Job::inMemory)
    .def_rw("fills", &Job::fills)
    .def_rw("repeated", &Job::repeated)
    .def_rw("is_piece", &Job::isPiece)
    .def("add_image", &AddImage)
    .def("set_file",
         [](Job & self, const std::string & option, const nb::bytes & name) {
           self.request.settings.files[option] = { AsText(name) };
         })
    .def_rw("region_names", &Job::regionNames)
    .def_rw("region_list", &Job::regionList)
    .def("need", [](Job & self, const nb::bytes & name) { self.needed.push_back(AsText(name)); })
    .def("set_sources",
         [](Job & self, const nb::list & sources, const nb::bytes & space) {
           std::transform(sources.begin(), sources.end(), std::back_inserter(self.sources), AsText);
           self.space = AsText(space);
         })
    .def("set_json_parser", &SetJsonParser)
    .def("set_time_step", [](Job & self, double length, int unit) { self.timeStep = { length, unit }; })
    .def("set_type", [](Job & self, const Readable & like) { self.type = ToViews(like).at(0).type; })
    .def("set_portion",
         [](Job & self, const BoxPair & samples, Index first, Index count) {
           self.samples = { samples.first, samples.second };
           self.volumes = { first, count };
         })
    .def("set_output", [](Job & self, const BoxPair & output) { self.output = { output.first, output.second }; })
    .def_rw("learns_volumes", &Job::learnsVolumes)
    .def("adopt", [](Job & self, const nb::bytes & estimates) { self.estimates = Unpacked<Estimates>(AsText(estimates)); })
    .def("check_output",
         [](const Job & self, const std::string & name) {
           if (name != MainOutput)
           {
             CheckOutput(OptionNamed(name), self.request.settings, PythonHost());
           }
         })
    .def("check_mask", [](const Job & self) { MaskingOf(self); })
    // What the run has read and found serves every later image, and its other outputs are not made again.
    .def("repeat_after", [](Job & self, const Run & run) {
      self.estimates = run.GetFindings();
      self.request.settings.method = run.GetPlan().GetRequest().settings.method;
      self.request.statistic = run.GetPlan().GetRequest().statistic;
      self.request.kinds = run.GetPlan().GetRequest().kinds;
      self.request.settings.judge = self.request.settings.judge || run.GetPlan().GetRequest().settings.judge;
      self.request.settings.hasRegions = run.GetPlan().GetRequest().settings.hasRegions;
      self.request.settings.files.clear();
      self.inMemory = { MainOutput };
      std::for_each(self.images.begin(), self.images.end(), [](InputImage & image) { image.read = nullptr; });
    });
}
} // namespace

void
BindRun(nb::module_ & m)
{
  BindKinds(m);
  BindJob(m);
  m.def("require_pairs",
        [](const Points & outer, const Points & inner) { RequirePairs(*ToPoints(outer), *ToPoints(inner)); });
  m.def("sidecar_name", [](const nb::bytes & name) { return AsBytes(SidecarName(AsText(name))); });
  m.def("parse_region_names", &ParseRegionNames);
  m.def("statistic_in", &StatisticIn);
  nb::class_<Plan>(m, "Plan")
    .def_prop_ro("output", &Plan::Output)
    .def_prop_ro("learns", [](const Plan & self) { return MethodOf(self.GetRequest().settings).learns; })
    .def_prop_ro("method", [](const Plan & self) { return self.GetRequest().settings.method; })
    .def("windows",
         [](const Plan & self, Index volumes) {
           std::vector<std::pair<BoxPair, BoxPair>> windows;
           for (const Window & each : self.Windows({ 0, volumes }))
           {
             windows.push_back({ { each.samples.start, each.samples.size }, { each.maps.start, each.maps.size } });
           }
           return windows;
         })
    .def("volumes_to_study",
         [](const Plan & self, Index volumes) {
           return self.NeedsStudy() ? VolumesToRead(self.GetRequest(), volumes) : std::vector<Index>();
         })
    .def(
      "needs",
      [](const Plan & self, const BoxPair & output, Index first, Index count) {
        const Box samples = self.SamplesFor({ output.first, output.second }, { first, count });
        const Box maps = self.MapsFor(samples, { first, count });
        return std::pair(BoxPair(samples.start, samples.size), BoxPair(maps.start, maps.size));
      },
      nb::call_guard<nb::gil_scoped_release>());

  nb::class_<Run>(m, "Run")
    .def(nb::init<>())
    .def("plan",
         [](Run & self, Job job, Index volumes) {
           PythonHost host;
           job.series.volumes = volumes;
           return self.MakePlan(job, host);
         })
    .def("execute", &Execute, "job"_a, "count"_a, "volumes"_a, "outputs"_a, "threads"_a, "progress"_a.none(), "said"_a)
    .def_prop_ro("table", &TableOf)
    .def_prop_ro("findings", [](const Run & self) { return AsBytes(Packed(self.GetFindings())); })
    .def_prop_ro("statistics", [](const Run & self) { return self.GetFindings().fit.statistics; });
}
} // namespace dii::detail
