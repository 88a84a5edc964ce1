// domain_informed._core: the core, as it is. Arrays have the axes (x, y, z, volume), and space is LPS.

#include "python_host.h"

#include "dii/base/error.h"
#include "dii/fast/kernels.h"
#include "dii/domain/labels.h"
#include "dii/domain/map_inspection.h"
#include "dii/resampler.h"
#include "dii/plan.h"

#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

namespace
{
namespace nb = nanobind;
using namespace dii::detail;
using namespace nb::literals;

using Voxels = nb::ndarray<nb::ro, nb::ndim<4>, nb::device::cpu>;
using Writable = nb::ndarray<nb::ndim<4>, nb::device::cpu>;
using Matrix = std::array<std::array<double, 4>, 4>;

template <typename... TScalars>
ScalarType
TypeOf(nb::dlpack::dtype dtype)
{
  ScalarType type{};
  if (!((dtype == nb::dtype<TScalars>() && (type = ScalarTypeOf<TScalars>(), true)) || ...))
  {
    throw nb::type_error("voxels must be integers, float32 or float64");
  }
  return type;
}

template <typename TArray>
std::vector<View>
ToViews(const TArray & array)
{
  View view;
  view.type = TypeOf<std::uint8_t,
                     std::int8_t,
                     std::uint16_t,
                     std::int16_t,
                     std::uint32_t,
                     std::int32_t,
                     std::uint64_t,
                     std::int64_t,
                     float,
                     double>(array.dtype());
  for (int axis = 0; axis < 3; ++axis)
  {
    view.size[axis] = static_cast<Index>(array.shape(axis));
    view.stride[axis] = array.stride(axis) * BytesOf(view.type);
  }
  std::vector<View> views(array.shape(3), view);
  char *            first = static_cast<char *>(const_cast<void *>(static_cast<const void *>(array.data())));
  for (std::size_t i = 0; i < views.size(); ++i)
  {
    views[i].data = first + static_cast<Index>(i) * array.stride(3) * BytesOf(view.type);
  }
  return views;
}

std::vector<View>
ViewsOn(const Voxels & array, const Grid & grid)
{
  std::vector<View> views = ToViews(array);
  if (views.empty() || views.front().size != grid.size)
  {
    Fail("the voxels do not fill their grid of ", Describe(grid.size));
  }
  return views;
}

Affine
ToAffine(const Matrix & m)
{
  Affine affine;
  for (int i = 0; i < 3; ++i)
  {
    affine.matrix[i] = { m[i][0], m[i][1], m[i][2] };
    affine.offset[i] = m[i][3];
  }
  return affine;
}

Matrix
ToMatrix(const Affine & affine)
{
  Matrix m{};
  for (int i = 0; i < 3; ++i)
  {
    m[i] = { affine.matrix[i][0], affine.matrix[i][1], affine.matrix[i][2], affine.offset[i] };
  }
  m[3][3] = 1;
  return m;
}

/** A function that any thread may call, copy and drop. */
Transform::Warp
FromPython(nb::callable function)
{
  const std::shared_ptr<nb::callable> held(new nb::callable(std::move(function)), [](nb::callable * callable) {
    const nb::gil_scoped_acquire gil;
    delete callable;
  });
  return [held](const Point & x) {
    const nb::gil_scoped_acquire gil;
    return nb::cast<Point>((*held)(x));
  };
}

std::pair<Point, Point>
IndexBounds(const Transform & mapping, const Size & size)
{
  Bounds box{ {}, ToPoint({ size[0] - 1, size[1] - 1, size[2] - 1 }) };
  if (const Affine * affine = mapping.AsAffine())
  {
    box = MapBounds(*affine, box);
  }
  else
  {
    box.low = box.high = mapping({});
    for (Index i = 0; i < Count(size); ++i)
    {
      box.Include(mapping(ToPoint({ i % size[0], i / size[0] % size[1], i / size[0] / size[1] })));
    }
  }
  return { box.low, box.high };
}

template <typename TEnum>
void
BindChoice(nb::class_<Settings> & settings, const char * name, TEnum Settings::* member)
{
  settings.def_prop_rw(
    name,
    [member](const Settings & self) { return NameOf(self.*member); },
    [member](Settings & self, const std::string & text) { self.*member = Parse<TEnum>(text); });
}

void
BindSettings(nb::module_ & m)
{
  nb::class_<Settings> settings(m, "Settings");
  settings.def(nb::init<>())
    .def_rw("gamma", &Settings::gamma)
    .def_rw("tolerance", &Settings::tolerance)
    .def_rw("order", &Settings::order)
    .def_rw("fit_radius", &Settings::fitRadius)
    .def_rw("ridge", &Settings::ridge)
    .def_rw("clamp", &Settings::clamp)
    .def_rw("deconvolve", &Settings::deconvolve)
    .def_rw("point_spread", &Settings::pointSpread)
    .def("uses_maps", &Settings::UsesMaps)
    .def("validate", &Settings::Validate)
    .def("reach", &Reach);
  BindChoice(settings, "method", &Settings::method);
  BindChoice(settings, "adaptation", &Settings::adaptation);
  BindChoice(settings, "sampling", &Settings::sampling);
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
    .def_prop_ro("affine", [](const Grid & self) { return ToMatrix(self.toWorld); })
    .def("with_spacing", &WithSpacing)
    .def("moved", [](const Grid & self, const Matrix & motion) { return MovedGrid(self, ToAffine(motion)); });

  nb::class_<Transform>(m, "Mapping")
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
    .def_static("points",
                [](const nb::ndarray<const double, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu> & points) {
                  return Transform(
                    [points, list = PointList(points.data())](const Point & index) { return list(index); });
                })
    .def_prop_ro(
      "matrix",
      [](const Transform & self) { return self.AsAffine() ? std::optional(ToMatrix(*self.AsAffine())) : std::nullopt; })
    .def("then", &Transform::Then)
    .def("between",
         [](const Transform & self, const Grid & from, const Grid & to) {
           return Snapped(IndexTransform(from, self, to));
         })
    .def("bounds", &IndexBounds, nb::call_guard<nb::gil_scoped_release>());

  m.def("default_domain_transform", &DefaultDomainTransform);
  m.def("require_same_dimension", &RequireSameDimension);
  m.def("require_overlap", &RequireOverlap);
  m.def("require_memory", &RequireMemory);
  m.def("check_coverage", &CheckCoverage, "output"_a, "transform"_a, "image"_a, "domain_transform"_a, "maps"_a.none());
}

void
BindMaps(nb::module_ & m)
{
  m.def("largest_value", [](const Voxels & maps, int threads) {
    return PythonHost(threads, nb::none()).Run([views = ToViews(maps)](const ParallelFor & each) {
      return LargestValue(views, each);
    });
  });
  m.def("scale_for", &ScaleFor);
  m.def("doubt_about", [](const Voxels & maps, double largest) { return DoubtAbout(ToViews(maps).at(0), largest); });
  m.def(
    "distinct_labels",
    [](const Voxels & labels) { return DistinctLabels(ToViews(labels).at(0)); },
    nb::call_guard<nb::gil_scoped_release>());
  m.def("resolve_groups", [](const std::vector<std::string> & groups, const std::vector<double> & present) {
    std::vector<std::string> warnings;
    auto                     resolved = ResolveGroups(groups, present, warnings);
    RequireSubdomains(static_cast<Index>(resolved.size()));
    return std::pair(std::move(resolved), std::move(warnings));
  });

  nb::class_<MapStack>(m, "Maps")
    .def(nb::init<>())
    .def(
      "add",
      [](MapStack & self, const Voxels & maps, const Grid & grid, double scale) {
        bool sameGrid = true;
        for (const View & view : ViewsOn(maps, grid))
        {
          sameGrid = self.Add(view, grid, scale);
        }
        return sameGrid;
      },
      nb::keep_alive<1, 2>(),
      "maps"_a.noconvert(),
      "grid"_a,
      "scale"_a)
    .def(
      "add_labels",
      [](MapStack & self, const Voxels & image, const Grid & grid, const std::vector<double> & labels) {
        self.Add({ { ViewsOn(image, grid).front(), labels } }, grid);
      },
      nb::keep_alive<1, 2>(),
      "image"_a.noconvert(),
      "grid"_a,
      "labels"_a)
    .def(
      "set_background",
      [](MapStack & self, const std::string & rule) { return self.SetBackground(Parse<Background>(rule)); },
      nb::call_guard<nb::gil_scoped_release>());

  nb::class_<Domain>(m, "Domain")
    .def(nb::init<>())
    .def_static("of",
                [](const MapStack & maps, int threads) {
                  return PythonHost(threads, nb::none()).Run([&](const ParallelFor & each) {
                    return std::make_shared<Domain>(maps, each);
                  });
                })
    .def_prop_ro("count", &Domain::Count);
}

void
BindResampling(nb::module_ & m)
{
  nb::class_<Model>(m, "Model")
    .def_static("of",
                [](const Settings &                settings,
                   const Grid &                    grid,
                   const std::shared_ptr<Domain> & domain,
                   const Transform &               transform,
                   int                             threads) {
                  return PythonHost(threads, nb::none()).Run([&](const ParallelFor & each) {
                    return std::make_shared<Model>(settings, grid, domain, transform, each);
                  });
                })
    .def("subdomain_values", [](const Model & self, const Voxels & volume, const Writable & values, int threads) {
      const View              samples = ToViews(volume).at(0);
      const std::vector<View> views = ToViews(values);
      if (static_cast<int>(views.size()) != self.GetDomain().Count() || views.front().size != samples.size)
      {
        Fail("the values have the wrong shape");
      }
      PythonHost(threads, nb::none()).Run([&](const ParallelFor & each) {
        self.SubdomainValues(samples, views, each);
      });
    });

  nb::class_<Resampler>(m, "Resampler")
    .def_static("of",
                [](const std::shared_ptr<Model> & model,
                   const Transform &              toSamples,
                   const Size &                   size,
                   bool                           reused,
                   int                            threads) {
                  const auto mode = reused ? Resampler::Mode::Series : Resampler::Mode::Fast;
                  return PythonHost(threads, nb::none()).Run([&](const ParallelFor & each) {
                    return std::make_shared<Resampler>(model, toSamples, Region{ {}, size }, mode, each);
                  });
                })
    .def(
      "run",
      [](Resampler &      self,
         const Voxels &   input,
         const Writable & output,
         double           fill,
         int              threads,
         nb::handle       progress) {
        const std::vector<View> outputs = ToViews(output);
        std::vector<Transfer>   transfers;
        for (const View & volume : ToViews(input))
        {
          transfers.push_back({ volume, outputs.at(transfers.size()), fill });
        }
        PythonHost host(threads, progress);
        host.Run([&](const ParallelFor & each) { self.Run(transfers, each, [&](double share) { host.Add(share); }); });
        host.Report();
      },
      "input"_a,
      "output"_a.noconvert(),
      "fill"_a,
      "threads"_a,
      "progress"_a.none());
}
} // namespace

NB_MODULE(_core, m) // NOLINT(performance-unnecessary-value-param)
{
  BindSettings(m);
  BindGeometry(m);
  BindMaps(m);
  BindResampling(m);
  m.def("vector_instructions", &DescribeKernels);
}
