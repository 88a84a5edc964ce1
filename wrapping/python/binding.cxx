// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// domain_informed._core: the core, as it is.

#include "conversions.h"
#include "files_binding.h"
#include "python_host.h"

#include "dii/domain/builder.h"
#include "dii/domain/domain.h"
#include "dii/kernels/blocks.h"
#include "dii/outputs/preview.h"
#include "dii/outputs/report.h"
#include "dii/transforms/displacement.h"
#include "dii/transforms/rectilinear.h"

#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

namespace
{
using namespace dii::detail;
using namespace nb::literals;

// Plain tuples, so that Dask can send them between processes.
using Box = std::pair<Voxel, Size>;
using Survey = std::tuple<double, std::string, std::vector<double>>;
using Rules = std::tuple<std::vector<double>, std::vector<std::vector<double>>, std::vector<double>>;
/** What a block needs of the findings: the alignment, the softness and the lesson. */
using Found = std::tuple<Matrix, double, decltype(Lesson::statistics)>;

void
BindSettings(nb::module_ & m)
{
  nb::class_<Settings> settings(m, "Settings");
  settings.def(nb::init<>())
    .def("uses_maps", [](const Settings & self) { return UsesMaps(self); })
    .def("reach", [](const Settings & self, const Grid & image) { return MethodOf(self).Reach(self, image); })
    .def("require_subdomain_values",
         [](const Settings & self) { CheckOutput(OptionNamed("subdomain-values"), self, PythonHost()); })
    .def("validate", [](const Settings & self) { Validate(self, PythonHost()); });
  nb::dict choices;
  for (const Option & row : Parameters())
  {
    const std::string keyword = PythonHost().Spell(row.name);
    const auto        set = [&row, keyword](Settings & self, nb::handle given) {
      Value  value = row.initial;
      auto * numbers = std::get_if<std::vector<double>>(&value);
      if (!(numbers && nb::try_cast(given, numbers->front())) &&
          !std::visit([&](auto & held) { return nb::try_cast(given, held); }, value))
      {
        throw nb::type_error(
          Text(keyword, " must be of type ", nb::inst_name(nb::cast(value)).c_str(), ": ", nb::repr(given).c_str())
            .c_str());
      }
      row.Set(self, value, PythonHost());
    };
    settings.def_prop_rw(
      keyword.c_str(), [&row](const Settings & self) { return row.Get(self); }, set, nb::for_setter("value"_a.none()));
    choices[keyword.c_str()] = row.choices;
  }
  m.attr("PARAMETERS") = choices;
}

void
BindGeometry(nb::module_ & m)
{
  nb::class_<Grid>(m, "Grid")
    .def("__init__",
         [](Grid * self, const Size & size, const Matrix & affine) {
           new (self) Grid(WithFlatAxesCompleted({ size, ToAffine(affine) }));
         })
    .def_ro("size", &Grid::size)
    .def_prop_ro("affine", [](const Grid & self) { return ToMatrix(self.toWorld); });

  nb::class_<Transform>(m, "Transform")
    .def_static("affine", [](const Matrix & matrix) { return Transform(ToAffine(matrix)); })
    .def_static(
      "function",
      [](nb::callable function, bool linear) { return FromFunction(FromPython(std::move(function)), linear); })
    .def_static("field",
                [](const Voxels & field, const Grid & grid) {
                  return Transform([field, warp = DisplacementTransform(ViewsOn(field, grid), grid)](const Point & x) {
                    return warp(x);
                  });
                })
    .def_static("rectilinear", &RectilinearTransform)
    .def_prop_ro(
      "matrix",
      [](const Transform & self) { return self.AsAffine() ? std::optional(ToMatrix(*self.AsAffine())) : std::nullopt; })
    .def("then", &Transform::Then);
}

void
BindMaps(nb::module_ & m)
{
  nb::class_<MapInputs>(m, "MapInputs")
    .def("__init__",
         [](MapInputs * self, const std::vector<double> & scales, const std::vector<std::string> & groups) {
           new (self) MapInputs{ {}, scales, groups };
         })
    .def(
      "add",
      [](MapInputs &                                self,
         const nb::bytes &                          name,
         int                                        role,
         const Grid &                               grid,
         const std::map<std::string, std::string> & fields,
         const std::optional<Voxels> &              voxels) {
        self.images.push_back({ FromBytes({ name }).front(),
                                static_cast<MapRole>(role),
                                grid,
                                voxels ? ViewsOn(*voxels, grid) : std::vector<View>(),
                                fields });
      },
      nb::keep_alive<1, 6>(),
      "name"_a,
      "role"_a,
      "grid"_a,
      "fields"_a,
      "voxels"_a.noconvert().none())
    .def("check",
         [](const MapInputs & self, const Settings & settings) {
           PythonHost host;
           CheckMapInputs(self, settings, host);
         })
    .def("survey",
         [](const MapInputs & self, std::size_t image, int threads) {
           const MapSurvey found =
             PythonHost(threads).Run([&](const ParallelFor & each) { return SurveyMap(self, image, each); });
           return Survey(found.largest, found.doubt, found.values);
         })
    .def("settle",
         [](const MapInputs & self, const std::vector<std::vector<Survey>> & pieces) {
           std::vector<std::vector<MapSurvey>> surveys(pieces.size());
           for (std::size_t i = 0; i < pieces.size(); ++i)
           {
             for (const auto & [largest, doubt, values] : pieces[i])
             {
               surveys[i].push_back({ largest, doubt, values });
             }
           }
           PythonHost     host;
           const MapRules rules = SettleMapRules(self, surveys, host);
           return Rules(rules.scales, rules.groups, rules.guideRange);
         })
    .def(
      "gather",
      [](const MapInputs & self, const Rules & rules, const Settings & settings, bool quiet) {
        PythonHost host;
        Reporter   silence;
        return host.Run([&](const ParallelFor &) {
          return GatherMaps(
            self, { std::get<0>(rules), std::get<1>(rules), std::get<2>(rules) }, settings, quiet ? silence : host);
        });
      },
      nb::keep_alive<0, 1>());

  nb::class_<Domain>(m, "Domain"); // NOLINT(bugprone-unused-raii)
  nb::class_<MapStack>(m, "MapStack")
    .def_prop_ro("names", [](const MapStack & self) { return ToBytes(self.names); })
    .def_prop_ro("has_background", &MapStack::HasBackground)
    .def("domain", [](const MapStack & self, int threads) {
      return PythonHost(threads).Run([&](const ParallelFor & each) { return BuildDomain(self, each); });
    });
}

void
BindPlan(nb::module_ & m)
{
  nb::class_<Request>(m, "Request")
    .def(nb::init<>())
    .def_rw("settings", &Request::settings)
    .def_rw("reports", &Request::reports)
    .def_rw("image", &Request::image)
    .def_rw("image_axes", &Request::imageAxes)
    .def_rw("volumes", &Request::volumes)
    .def_rw("maps", &Request::maps, nb::for_setter("value"_a.none()))
    .def_rw("reference", &Request::reference, nb::for_setter("value"_a.none()))
    .def_rw("spacing", &Request::spacing)
    .def_rw("transform", &Request::transform)
    .def_rw("domain_transform", &Request::domainTransform)
    .def(
      "set_masking",
      [](Request & self, std::optional<double> value, const std::optional<nb::bytes> & outside) {
        self.masking.value = value;
        if (outside)
        {
          self.masking.outside =
            std::make_shared<std::vector<std::uint8_t>>(outside->c_str(), outside->c_str() + outside->size());
        }
      },
      "value"_a.none(),
      "outside"_a.none())
    .def("add_motion", [](Request & self, const Matrix & motion) { self.motion.push_back(ToAffine(motion)); })
    .def("set_points",
         [](Request & self, const nb::ndarray<const double, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu> & points) {
           const auto * first = reinterpret_cast<const Point *>(points.data());
           self.points = std::make_shared<std::vector<Point>>(first, first + points.shape(0));
         })
    .def("output_grid", [](const Request & self) { return OutputGrid(self, PythonHost()); })
    .def("plan", [](const Request & self, bool first) {
      PythonHost host;
      return first ? Plan(self, host) : Plan(self);
    });

  m.def("outside_mask", [](const Voxels & mask, const Grid & grid, const Grid & image, const nb::bytes & name) {
    PythonHost host;
    const auto outside =
      About(FromBytes({ name }).front(), [&] { return OutsideMask(ViewsOn(mask, grid), grid, image, host); });
    return nb::bytes(outside->data(), outside->size());
  });

  nb::class_<Plan>(m, "Plan")
    .def("volumes_to_study",
         [](const Plan & self) { return self.NeedsStudy() ? self.VolumesToStudy() : std::vector<Index>(); })
    .def(
      "needs",
      [](const Plan & self, const Box & output) {
        const Region samples = self.SamplesFor({ output.first, output.second });
        const Region maps = UsesMaps(self.GetRequest().settings) ? self.MapsFor(samples) : Region{};
        return std::pair(Box(samples.start, samples.size), Box(maps.start, maps.size));
      },
      nb::call_guard<nb::gil_scoped_release>());
}

std::optional<Region>
ToRegion(const std::optional<Box> & box)
{
  return box ? std::optional(Region{ box->first, box->second }) : std::nullopt;
}

void
BindResampler(nb::module_ & m)
{
  nb::class_<Resampler>(m, "Resampler")
    .def(
      "__init__",
      [](Resampler *                           self,
         const Plan &                          plan,
         const std::shared_ptr<const Domain> & domain,
         bool                                  reused,
         const std::optional<Box> &            samples) {
        new (self)
          Resampler(plan, domain, reused ? Resampler::Mode::Repeated : Resampler::Mode::Fast, ToRegion(samples));
      },
      "plan"_a,
      "domain"_a.none(),
      "reused"_a = false,
      "samples"_a = nb::none())
    .def_prop_ro("subdomains", &Resampler::Subdomains)
    .def(
      "study",
      [](Resampler & self, const std::vector<Voxels> & volumes, int threads, nb::handle progress) {
        std::vector<View> views(volumes.size());
        std::transform(
          volumes.begin(), volumes.end(), views.begin(), [](const Voxels & each) { return ToViews(each).at(0); });
        PythonHost     host(threads, progress);
        const Findings found = host.Run([&](const ParallelFor & each) {
          return self.Study([&, next = 0](Index) mutable { return views.at(next++); }, each, host);
        });
        return Found(ToMatrix(found.alignment), found.lesson.softness, found.lesson.statistics);
      },
      "volumes"_a,
      "threads"_a,
      "progress"_a.none() = nb::none())
    .def("adopt",
         [](Resampler & self, const Found & found, int threads) {
           Findings findings{ ToAffine(std::get<0>(found)), { std::get<2>(found) }, {} };
           findings.lesson.softness = std::get<1>(found);
           PythonHost(threads).Run([&](const ParallelFor & each) { self.Adopt(findings, each); });
         })
    .def("report",
         [](const Resampler & self, const Bytes & names, const Bytes & notes, const Bytes & warnings) {
           return ReportAsJson(self, FromBytes(names), { FromBytes(notes), FromBytes(warnings) });
         })
    .def("alignment_text",
         [](const Resampler & self) { return AlignmentAsItkText(self.GetFindings().value().alignment); })
    .def("fractions",
         [](const Resampler & self, const Writable & fractions, int threads) {
           PythonHost(threads).Run(
             [&, views = ToViews(fractions)](const ParallelFor & each) { self.WriteFractions(0, views, each); });
         })
    .def(
      "preview",
      [](Resampler &                           self,
         const Voxels &                        volume,
         const std::shared_ptr<const Domain> & domain,
         const Bytes &                         names,
         int                                   threads) {
        const Picture picture = PythonHost(threads).Run(
          [&, samples = ToViews(volume).at(0), titles = FromBytes(names)](const ParallelFor & each) {
            return DrawPreview(
              { self.Masked(samples).view, self.GetPlan(), *self.InterpolatorFor(0, each), domain, titles });
          });
        nb::list labels;
        for (const auto & [x, y, text] : picture.labels)
        {
          labels.append(nb::make_tuple(x, y, ToBytes({ text }).front()));
        }
        return nb::make_tuple(nb::make_tuple(picture.width, picture.height),
                              nb::bytes(picture.pixels.data(), picture.pixels.size()),
                              labels,
                              Picture::FontSize);
      },
      "volume"_a,
      "domain"_a.none(),
      "names"_a,
      "threads"_a)
    .def("prepare",
         [](Resampler & self, int threads) {
           PythonHost(threads).Run([&](const ParallelFor & each) { self.InterpolatorFor(0, each); });
         })
    .def(
      "run",
      [](Resampler &                self,
         const Voxels &             input,
         const Writable &           output,
         double                     fill,
         int                        threads,
         nb::handle                 progress,
         const std::optional<Box> & box) {
        const std::vector<View> outputs = ToViews(output);
        std::vector<Transfer>   transfers;
        for (const View & volume : ToViews(input))
        {
          transfers.push_back({ volume, outputs.at(transfers.size()), fill });
        }
        PythonHost host(threads, progress);
        host.Run([&](const ParallelFor & each) { self.Run(transfers, each, host, { ToRegion(box) }); });
        host.Report();
      },
      "input"_a,
      "output"_a.noconvert(),
      "fill"_a,
      "threads"_a,
      "progress"_a.none(),
      "box"_a = nb::none())
    .def("subdomain_values", [](Resampler & self, const Voxels & volume, const Writable & values, int threads) {
      const View              samples = ViewsOn(volume, self.GetPlan().GridOf(0)).front();
      const std::vector<View> views = ToViews(values);
      if (static_cast<int>(views.size()) != self.Subdomains() || views.front().size != samples.size)
      {
        Fail("the values have the wrong shape");
      }
      PythonHost(threads).Run([&](const ParallelFor & each) { self.WriteSubdomainValues(0, samples, views, each); });
    });

  m.def("require_memory", &RequireMemory);
  m.def("check_fill", [](const Voxels & output, double fill) {
    PythonHost host;
    CheckFill(ToViews(output).at(0).type, fill, host);
  });
}
} // namespace

NB_MODULE(_core, m) // NOLINT(performance-unnecessary-value-param)
{
  BindSettings(m);
  BindGeometry(m);
  BindFiles(m);
  BindMaps(m);
  BindPlan(m);
  BindResampler(m);
  m.def("vector_instructions", &DescribeKernels);
  m.def("avoid_avx512", &AvoidAvx512);
}
