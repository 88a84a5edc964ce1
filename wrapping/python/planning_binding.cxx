// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "bindings.h"
#include "conversions.h"
#include "python_host.h"

#include "dii/checks/checks.h"
#include "dii/pipeline/stages.h"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

namespace dii::detail
{
namespace
{
/** The rules of the maps are settled in these steps. */
void
BindMapRules(nb::module_ & m)
{
  m.def("survey_map", [](const Job & job, std::size_t image, int threads) {
    std::vector<Voxels> owners;
    const MapInputs     inputs = MapInputsOf(job, &owners);
    return AsBytes(
      Packed(PythonHost(threads).Run([&](const ParallelFor & each) { return SurveyMap(inputs, image, each); })));
  });
  m.def("settle_map_rules", [](const Job & job, const std::vector<nb::list> & images) {
    std::vector<MapSurvey> surveys;
    for (const nb::list & image : images)
    {
      std::vector<MapSurvey> pieces;
      for (const nb::handle piece : image)
      {
        pieces.push_back(Unpacked<MapSurvey>(AsText(piece)));
      }
      surveys.push_back(Merged(pieces));
    }
    PythonHost     host;
    const MapRules rules = SettleMapRules(MapInputsOf(job), surveys, host);
    CheckMapValues(MapInputsOf(job), surveys, job.request.settings, host);
    return AsBytes(Packed(rules));
  });
  m.def("has_background", [](const Job & job, const nb::bytes & packed) {
    std::vector<Voxels> owners;
    Reporter            silence;
    return PythonHost().Run([&, rules = Unpacked<MapRules>(AsText(packed))](const ParallelFor &) {
      return GatherMaps(MapInputsOf(job, &owners), rules, job.request.settings, silence).HasBackground();
    });
  });
}

/** And the summaries of volumes in these. */
void
BindSummaries(nb::module_ & m)
{
  using namespace nb::literals;
  m.def("tally", [](const Job & job, const Readable & voxels) {
    return AsBytes(PythonHost().Run([&, views = ToViews(voxels)](const ParallelFor &) {
      const Masking            masking = MaskingOf(job);
      std::vector<VolumeTally> tallies;
      tallies.reserve(views.size());
      for (const View & view : views)
      {
        const Index volume = job.Volumes().first + static_cast<Index>(tallies.size());
        tallies.emplace_back(view, masking.region.start, masking.For(volume), ValueRange(job.request.settings));
      }
      return Packed(tallies);
    }));
  });
  m.def(
    "summarise",
    [](const Job & job, const nb::list & pieces, const std::optional<nb::bytes> & estimated) {
      std::vector<VolumeTally> tallies(job.Volumes().count);
      for (const nb::handle piece : pieces)
      {
        auto whole = tallies.begin();
        for (const VolumeTally & part : Unpacked<std::vector<VolumeTally>>(AsText(piece)))
        {
          whole++->Add(part);
        }
      }
      Estimates       estimates = estimated ? Unpacked<Estimates>(AsText(*estimated)) : Estimates();
      const Request & request = job.request;
      PythonHost      host;
      Index           volume = job.Volumes().first;
      for (const VolumeTally & tally : tallies)
      {
        const VolumeSummary summary = Summarise(tally, job.Held(), request.settings, request.isField, host);
        CheckValues(tally, summary, request.image.size, request.settings, host);
        estimates.summaries[volume++] = summary;
      }
      return AsBytes(Packed(estimates));
    },
    "job"_a,
    "pieces"_a,
    "estimated"_a.none());
}

void
BindPlan(nb::module_ & m)
{
  m.def("make_plan", [](const Job & job) {
    PythonHost host;
    return MakePlan(job, host);
  });
  nb::class_<Plan>(m, "Plan")
    .def_prop_ro("output", &Plan::Output)
    .def_prop_ro("learns", [](const Plan & self) { return MethodOf(self.GetRequest().settings).learns; })
    .def_prop_ro("method", [](const Plan & self) { return self.GetRequest().settings.method; })
    .def("windows",
         [](const Plan & self, Index volumes) {
           std::vector<std::pair<BoxPair, BoxPair>> windows;
           for (const Window & each : self.Windows({ 0, volumes }))
           {
             windows.emplace_back(ToPair(each.samples), ToPair(each.maps));
           }
           return windows;
         })
    .def("volumes_to_read",
         [](const Plan & self, Index volumes) {
           return VolumesToRead({ self, nullptr, nullptr, MethodOf(self.GetRequest().settings).learns, volumes });
         })
    .def(
      "needs",
      [](const Plan & self, const BoxPair & output, Index first, Index count) {
        const Box samples = self.SamplesFor(ToBox(output), { first, count });
        return std::pair(ToPair(samples), ToPair(self.MapsFor(samples, { first, count })));
      },
      nb::call_guard<nb::gil_scoped_release>());
}
} // namespace

void
BindPlanning(nb::module_ & m)
{
  BindPlan(m);
  BindMapRules(m);
  BindSummaries(m);
}
} // namespace dii::detail
