// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "bindings.h"
#include "conversions.h"
#include "python_host.h"

#include "dii/checks/checks.h"
#include "dii/formats/names.h"
#include "dii/pipeline/stages.h"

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
  job.images.push_back({ option, AsText(name), grid, fields, voxels });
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
BindFields(nb::module_ & m)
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

  nb::class_<Job>(m, "Job")
    .def(nb::init<>())
    .def(nb::init<const Job &>())
    .def_rw("request", &Job::request)
    .def_rw("fields", &Job::fields)
    .def_rw("in_memory", &Job::inMemory)
    .def_rw("fills", &Job::fills)
    .def("set_volumes", [](Job & self, Index count) { self.series.volumes = count; })
    .def("set_portion",
         [](Job & self, const BoxPair & samples, Index first, Index count) {
           self.samples = ToBox(samples);
           self.volumes = { first, count };
         })
    .def("set_output", [](Job & self, const BoxPair & output) { self.output = ToBox(output); })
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
    .def("name_file",
         [](Job & self, const std::string & option, const nb::bytes & name) {
           self.request.settings.files[option].push_back(AsText(name));
         })
    .def("set_json_parser", &SetJsonParser)
    .def("set_time_step", [](Job & self, double length, int unit) { self.timeStep = { length, unit }; })
    .def("set_type", [](Job & self, const Readable & like) { self.type = ToViews(like).at(0).type; })
    .def("check_output",
         [](const Job & self, const std::string & name) {
           if (name != MainOutput)
           {
             CheckOutput(OptionNamed(name), self.request.settings, GivenIn(self), PythonHost());
           }
         })
    .def("check_mask", [](const Job & self) { CheckMask(MaskingOf(self)); })
    // For the later images of a resampler, which has read the others and written the further outputs.
    .def("keep_only_main_output", [](Job & self) {
      self.request.settings.files.clear();
      self.inMemory = { MainOutput };
      std::for_each(self.images.begin(), self.images.end(), [](InputImage & image) { image.read = nullptr; });
    });
}
} // namespace

void
BindJob(nb::module_ & m)
{
  BindKinds(m);
  BindFields(m);
  m.def("require_pairs",
        [](const Points & outer, const Points & inner) { RequirePairs(*ToPoints(outer), *ToPoints(inner)); });
  m.def("sidecar_name", [](const nb::bytes & name) { return AsBytes(SidecarName(AsText(name))); });
  m.def("parse_region_names", &ParseRegionNames);
  m.def("statistic_in", &StatisticIn);
}
} // namespace dii::detail
