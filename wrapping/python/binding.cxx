// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// domain_informed._core: the core, as it is.

#include "bindings.h"
#include "conversions.h"
#include "python_host.h"

#include "dii/base/memory.h"
#include "dii/base/output_files.h"
#include "dii/image/marks.h"
#include "dii/kernels/blocks.h"
#include "dii/plan/plan.h"
#include "dii/image/warps.h"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

namespace
{
using namespace dii::detail;
using namespace nb::literals;

/** Before the job's images are known. What regions would allow is refused later, if there are none. */
std::string
LikelyMethod(const Settings & settings)
{
  return ChooseMethod(settings, { RegionsInput }, true, PythonHost());
}

/** The value of an output, or of an input that is text, is the name of its file as bytes. */
void
SetOption(Settings & settings, const std::string & name, nb::handle given)
{
  const Option & row = OptionNamed(name);
  const bool     isFile = row.IsOutput() || row.kind == Option::Kind::InputText;
  Value          value = isFile ? Value(std::vector{ AsText(given) }) : row.initial;
  const auto     cast = [&](auto & held) { return nb::try_cast(given, held); };
  if (double number = 0; std::holds_alternative<std::vector<double>>(value) && cast(number))
  {
    value = std::vector{ number };
  }
  else if (std::string word; !row.word.empty() && cast(word))
  {
    value = word;
  }
  else if (!isFile && !std::visit(cast, value))
  {
    const std::string type = nb::inst_name(nb::cast(value)).c_str();
    throw nb::type_error(
      Text(PythonHost().Spell(name), " must be of type ", type, ": ", nb::repr(given).c_str()).c_str());
  }
  row.Set(settings, value, PythonHost());
}

void
BindSettings(nb::module_ & m)
{
  nb::class_<Settings>(m, "Settings")
    .def(nb::init<>())
    .def("set", &SetOption, "name"_a, "value"_a.none())
    .def("uses_maps", &UsesMaps)
    .def("uses",
         [](Settings self, const std::string & option) {
           self.method = LikelyMethod(self);
           return OptionNamed(option).IsUsed(self);
         })
    .def("reach",
         [](Settings self, const Grid & image) {
           const KrigingFit usual;
           self.method = LikelyMethod(self);
           return ReachOf(self, image, &usual);
         })
    .def("validate", [](const Settings & self) { Validate(self, PythonHost()); });

  nb::list rows;
  for (const Option & row : Options())
  {
    if (row.IsBehindWord())
    {
      continue;
    }
    constexpr std::array kinds{ "parameter",  "setting",      "input image", "input transform",
                                "input text", "output image", "output text", "output picture" };
    rows.append(nb::make_tuple(row.name,
                               kinds.at(static_cast<int>(row.kind)),
                               static_cast<int>(row.scope),
                               row.initial,
                               row.choices,
                               row.methods,
                               row.Help(PythonHost())));
  }
  m.attr("OPTIONS") = rows;
}

void
BindGeometry(nb::module_ & m)
{
  nb::class_<Grid>(m, "Grid")
    .def("__init__",
         [](Grid * self, const Size & size, const Matrix & affine) {
           new (self) Grid(WithFlatAxesCompleted({ size, ToAffine(affine) }));
         })
    .def("with_spacing", &WithSpacing)
    .def_ro("size", &Grid::size)
    .def_prop_ro("affine", [](const Grid & self) { return ToMatrix(self.toWorld); });

  nb::class_<Transform>(m, "Transform")
    .def_static("affine", [](const Matrix & matrix) { return Transform(ToAffine(matrix)); })
    .def_static(
      "function",
      [](nb::callable function, bool linear) { return FromFunction(FromPython(std::move(function)), linear); })
    .def_static("field",
                [](const Readable & field, const Grid & grid) {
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
TranslateWriteError(const std::exception_ptr & thrown, void *)
{
  try
  {
    std::rethrow_exception(thrown);
  }
  catch (const WriteError & error)
  {
    errno = error.code;
    PyErr_SetFromErrnoWithFilename(PyExc_OSError, error.name.c_str());
  }
}
} // namespace

NB_MODULE(_core, m) // NOLINT(performance-unnecessary-value-param)
{
  nb::register_exception_translator(TranslateWriteError);
  BindSettings(m);
  BindGeometry(m);
  BindFiles(m);
  BindJob(m);
  BindPlanning(m);
  BindRun(m);
  m.def("is_mark_beside", [](double value, double other) {
    ValueTally tally;
    tally.Add(std::array{ value, other }.data(), 2);
    return tally.Sort().marks.Holds(value);
  });
  m.def("require_memory", &RequireMemory);
  m.def("vector_instructions", &DescribeKernels);
  m.def("avoid_avx512", &AvoidAvx512);
}
