// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "bindings.h"

#include "conversions.h"
#include "python_host.h"

#include "dii/base/files.h"
#include "dii/base/output_files.h"
#include "dii/formats/headers.h"
#include "dii/options/table.h"
#include "dii/checks/checks.h"
#include "dii/pipeline/pipeline.h"
#include "dii/pipeline/stages.h"
#include "dii/formats/transforms/freesurfer.h"
#include "dii/formats/transforms/reader.h"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

namespace dii::detail
{
namespace
{
using namespace nb::literals;
using Doubles = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Record = std::tuple<std::string, Doubles, Doubles>;

ChainEnds
EndsOf(const std::vector<Frame> & ends)
{
  return { ends.at(0), ends.at(1), ends.size() > 2 ? std::optional(ends[2]) : std::nullopt };
}

std::vector<TransformRecord>
ToRecords(nb::handle given)
{
  std::vector<TransformRecord> records;
  for (const auto & [type, parameters, fixed] : nb::cast<std::vector<Record>>(given))
  {
    records.push_back({ type,
                        { parameters.data(), parameters.data() + parameters.size() },
                        { fixed.data(), fixed.data() + fixed.size() } });
  }
  return records;
}

/** Each of `given` is a tuple of the members of an UnplacedSurface. */
std::vector<bool>
WhichMustMove(const Job & job, const nb::list & given, const Resampler * resampler)
{
  using Points = nb::ndarray<const double, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu>;
  std::vector<UnplacedSurface> surfaces;
  for (const nb::handle each : given)
  {
    const auto   points = nb::cast<Points>(each[1]);
    const auto * first = reinterpret_cast<const Point *>(points.data());
    surfaces.push_back({ AsText(each[0]),
                         { first, first + points.shape(0) },
                         ToAffine(nb::cast<Matrix>(each[2])),
                         nb::cast<bool>(each[3]),
                         nb::cast<bool>(each[4]) });
  }
  PythonHost host;
  return host.Run([&](const ParallelFor & parallelFor) {
    std::shared_ptr<const Domain> domain = resampler ? resampler->GetAnatomy().domain : nullptr;
    if (!resampler && !MapInputsOf(job).images.empty())
    {
      Reporter            silence; // the job will speak of the maps when it runs
      std::vector<Voxels> owners;
      CheckMapInputs(MapInputsOf(job), job.request.settings, host);
      const MapRules rules = RulesOfMaps(MapInputsOf(job, &owners), job.request.settings, parallelFor, silence);
      domain = AnatomyOfPiece(job, rules, parallelFor).domain;
    }
    std::vector<bool> moves(surfaces.size());
    std::transform(surfaces.begin(), surfaces.end(), moves.begin(), [&](const UnplacedSurface & surface) {
      return MustMove(surface, job.request, domain.get(), host);
    });
    return moves;
  });
}

/** Passes each call on to a Source of _transforms/files.py. */
class PythonSource : public TransformSource
{
public:
  explicit PythonSource(nb::handle source)
    : m_Source(source)
  {}

  std::string
  Bytes(const std::string & path, std::size_t most) override
  {
    return AsText(m_Source.attr("start")(AsBytes(path), most));
  }

  std::optional<FieldImage>
  Field(const std::string & path) override
  {
    const nb::object found = m_Source.attr("field")(AsBytes(path));
    if (found.is_none())
    {
      return std::nullopt;
    }
    const auto frame = nb::cast<Frame>(found[0]);
    const auto voxels = std::make_shared<Readable>(nb::cast<Readable>(found[1]));
    return FieldImage{ frame,
                       ViewsOn(*voxels, frame.grid),
                       voxels,
                       nb::cast<bool>(found[2]),
                       nb::cast<int>(found[3]),
                       nb::cast<double>(found[4]),
                       AsText(found[5]),
                       AsText(found[6]) };
  }

  std::vector<TransformRecord>
  Hdf5(const std::string & path) override
  {
    return ToRecords(m_Source.attr("hdf5")(AsBytes(path)));
  }

  std::string
  Inflated(const std::string & bytes) override
  {
    return AsText(m_Source.attr("inflated")(AsBytes(bytes)));
  }

  std::optional<std::pair<std::size_t, std::size_t>>
  CountsOf(const std::string & type) override
  {
    return nb::cast<std::optional<std::pair<std::size_t, std::size_t>>>(m_Source.attr("counts_of")(type));
  }

  Transform
  ByItk(const TransformRecord & record) override
  {
    return nb::cast<Transform>(m_Source.attr("by_itk")(record.type, record.parameters, record.fixedParameters));
  }

private:
  nb::handle m_Source;
};

void
BindOutputFiles(nb::module_ & m)
{
  nb::class_<OutputFile>(m, "OutputFile")
    .def_prop_ro("partial", [](const OutputFile & self) { return AsBytes(self.Partial()); })
    .def("write", [](OutputFile & self, const nb::bytes & bytes) { self.Write({ bytes.c_str(), bytes.size() }); });
  nb::class_<OutputFiles>(m, "OutputFiles")
    .def("__init__",
         [](OutputFiles * self, bool overwrite, const nb::list & inputs) {
           std::vector<std::string> names;
           std::transform(inputs.begin(), inputs.end(), std::back_inserter(names), AsText);
           new (self) OutputFiles(overwrite, std::move(names));
         })
    .def(
      "add",
      [](OutputFiles & self, const nb::bytes & name, bool mayBeStream) { return &self.Add(AsText(name), mayBeStream); },
      nb::rv_policy::reference)
    .def("commit", &OutputFiles::Commit);
  m.def("abandon_output_files", &AbandonOutputFiles);
}
} // namespace

void
BindFiles(nb::module_ & m)
{
  BindOutputFiles(m);
  nb::class_<Frame>(m, "Frame")
    .def(
      nb::init<const Grid &, const std::optional<Point> &, bool>(), "grid"_a, "voxel_size"_a.none(), "itk_differs"_a);

  m.def(
    "read_link",
    [](nb::handle                 files,
       const Settings &           settings,
       const nb::bytes &          item,
       std::size_t                place,
       std::size_t                length,
       const std::vector<Frame> & ends,
       bool                       quiet) {
      PythonSource source(files);
      PythonHost   host;
      Reporter     silence;
      return TransformReader(source, settings, quiet ? silence : host).Link(AsText(item), place, length, EndsOf(ends));
    });
  m.def("read_motion",
        [](nb::handle        files,
           const Settings &  settings,
           const nb::bytes & path,
           bool              beside,
           const Frame &     image,
           Index             volumes) {
          PythonSource          source(files);
          PythonHost            host;
          const TransformReader reader(source, settings, host);
          const auto            motion =
            beside ? reader.MotionBeside(AsText(path), image, volumes) : reader.Motion(AsText(path), image, volumes);
          std::vector<Matrix> matrices(motion.size());
          std::transform(motion.begin(), motion.end(), matrices.begin(), ToMatrix);
          return matrices;
        });
  m.def("from_records", [](nb::handle files, nb::handle records) {
    PythonSource source(files);
    PythonHost   host;
    return FromRecords(ToRecords(records), source, Settings(), host).front().transform;
  });
  m.def("from_surface_space",
        [](const Size & size, const Point & spacing, const std::array<Point, 3> & directions, const Point & centre) {
          return ToMatrix(FromSurfaceSpace({ FreeSurferGrid(size, spacing, directions, centre), spacing }));
        });
  m.def("which_must_move", &WhichMustMove, nb::arg("job"), nb::arg("surfaces"), nb::arg("resampler").none());
  m.def("read_bytes", [](const nb::bytes & path, std::size_t most) {
    return AsBytes(ForFile(AsText(path), [&] { return ReadBytes(AsText(path), most); }));
  });
  m.def("check_qforms", [](const std::vector<Frame> & ends, std::size_t length, const Settings & settings) {
    PythonHost host;
    CheckQforms(EndsOf(ends), length, settings, host);
  });
  m.def("refuse_unless_trusted", [](const nb::bytes & cause, const Settings & settings) {
    PythonHost host;
    RefuseUnlessTrusted(AsText(cause), settings, host);
  });
  m.def("file_of_item", [](const nb::bytes & item) { return AsBytes(FileOfItem(AsText(item))); });
  m.def("require_room",
        [](double stored, bool compressed, double needed) { RequireRoom(MostBytesIn(stored, compressed), needed); });
  m.def("check_meta_image", [](const nb::bytes & path) { CheckedMetaImageHeader(AsText(path)); });
  m.def("require_extent", [](const Grid & grid) { grid.ToIndex(); });
  m.def("require_dimension", &RequireDimension);
  m.def("require_image_intent",
        [](int code, const nb::bytes & name) { About(AsText(name), [&] { RequireImageIntent(code); }); });
  m.def(
    "check_forms",
    [](const Size &                  size,
       const std::optional<Matrix> & sform,
       const std::optional<Matrix> & qform,
       int                           sformCode,
       const nb::bytes &             name) {
      const auto converted = [](const std::optional<Matrix> & form) {
        return form ? std::optional(ToAffine(*form)) : std::nullopt;
      };
      PythonHost       host;
      const NiftiPlace place{ size, converted(sform), converted(qform), sformCode };
      VoxelToRas(place, AsText(name), host);
      return place.ItkDiffers();
    },
    "size"_a,
    "sform"_a.none(),
    "qform"_a.none(),
    "sform_code"_a,
    "name"_a);
  m.def("millimetres_in", [](const nb::bytes & unit) { return MillimetresIn(AsText(unit)); });
}
} // namespace dii::detail
