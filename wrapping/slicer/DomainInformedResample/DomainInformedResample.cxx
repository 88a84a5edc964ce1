// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "descriptor.h"
#include "flags.h"
#include "job/failure.h"
#include "job/job.h"

#include <cstring>
#include <iostream>

namespace
{
using namespace dii::detail;

std::string_view
Xml()
{
  return { reinterpret_cast<const char *>(Descriptor), sizeof(Descriptor) };
}

/** Slicer reads tags from stdout, and logs anything on stderr as an error. */
class SlicerReporter : public Reporter
{
public:
  /** By its label in the module's panel. */
  std::string
  Spell(const std::string & option) const override
  {
    static const std::map<std::string, std::string> irregular{ { "domain", "map1" },
                                                               { "labels", "segmentation" },
                                                               { "group", "groups" },
                                                               { "domain-scale", "mapScale" },
                                                               { "domain-transform", "domainTransform" },
                                                               { "reference", "referenceVolume" } };
    const std::string      name = irregular.count(option) != 0 ? irregular.at(option) : Flags::NameOf(option);
    const std::string_view xml = Xml();
    const std::size_t      label = xml.find("<label>", xml.find("<name>" + name + "</name>"));
    const std::size_t      first = label + std::strlen("<label>");
    return label == std::string_view::npos ? option : Text('"', xml.substr(first, xml.find('<', first) - first), '"');
  }

private:
  void
  ShowNote(const std::string & text) override
  {
    for (const char c : text)
    {
      std::cout << (c == '<' ? "&lt;" : (c == '>' ? "&gt;" : (c == '&' ? "&amp;" : std::string(1, c))));
    }
    std::cout << std::endl;
  }

  void
  ShowWarning(const std::string & text) override
  {
    ShowNote("warning: " + text);
  }

  void
  ShowProgress(double done) override
  {
    if (const int percent = static_cast<int>(100 * done); percent > m_Percent)
    {
      m_Percent = percent;
      std::cout << "<filter-progress>" << percent / 100.0 << "</filter-progress>" << std::endl;
    }
  }

  int m_Percent = -1;
};

Job
ParseArguments(int argc, char ** argv, Reporter & reporter)
{
  Job job;
  job.force = true; // Slicer names the output file, and may have made it already
  Flags flags(argc, argv);
  for (const Parameter & row : Parameters())
  {
    row.Set(job.settings, flags.Take(row), reporter);
  }
  job.fill = flags.TakeNumber("fill").value_or(job.fill);
  job.mask = flags.Take("mask");
  job.missing = flags.TakeNumber("missing");
  job.labels = flags.Take("segmentation");
  job.guide = flags.Take("guide");
  job.subdomainValues = flags.Take("subdomainvalues");
  job.fractions = flags.Take("fractions");
  job.report = flags.Take("report");
  job.alignment = flags.Take("savealignment");
  job.reference = flags.Take("referenceVolume");
  job.transforms = flags.TakeAll("transform");
  job.domainTransforms = flags.TakeAll("domainTransform");
  const std::vector<double>          spreads = flags.TakeNumbers("pointspreads");
  const double                       scale = flags.TakeNumber("mapScale").value_or(0);
  std::map<std::string, std::string> text;
  for (const char * name : { "inputVolume",
                             "outputVolume",
                             "inputSequence",
                             "outputSequence",
                             "sequenceFile",
                             "map1",
                             "map2",
                             "map3",
                             "map4",
                             "groups",
                             "processinformationaddress",
                             "returnparameterfile" })
  {
    text[name] = flags.Take(name);
  }
  flags.RequireNoMore();

  if (std::any_of(spreads.begin(), spreads.end(), [](double width) { return width != 0; }))
  {
    job.settings.pointSpread = spreads;
  }
  if (text["inputVolume"].empty() == text["inputSequence"].empty())
  {
    Fail("choose one input: a volume or a sequence");
  }
  const std::string kind = text["inputVolume"].empty() ? "Sequence" : "Volume";
  job.input = text["input" + kind];
  job.output = text["output" + kind];
  if (kind == "Sequence" && !text["sequenceFile"].empty())
  {
    if (!job.output.empty())
    {
      Fail("choose an output sequence or a file to save it in, not both");
    }
    job.output = text["sequenceFile"];
  }
  else if (kind == "Sequence" && !job.output.empty())
  {
    reporter.Note(Text("Slicer loads nothing into an output sequence that is empty; if it stays so, use ",
                       reporter.Spell("sequenceFile")));
  }
  if (job.output.empty())
  {
    Fail("choose an output of the same kind as the input: a volume or a sequence");
  }
  for (const char * name : { "map1", "map2", "map3", "map4" })
  {
    if (!text[name].empty())
    {
      job.domains.push_back(text[name]);
    }
  }
  if (!job.domains.empty())
  {
    job.scales = { scale };
  }
  std::istringstream groups(job.labels.empty() ? "" : text["groups"]);
  for (std::string group; std::getline(groups, group, ';');)
  {
    job.groups.push_back(group);
  }
  return job;
}
} // namespace

int
main(int argc, char ** argv)
{
  return ReportFailure([&] {
    const std::string first = argc > 1 ? argv[1] : "--help";
    if (first == "--xml")
    {
      std::cout << Xml();
    }
    else if (first == "--help")
    {
      std::cout
        << "A module for 3D Slicer; --xml describes its parameters. In a shell, use domain-informed-resample.\n";
    }
    else
    {
      SlicerReporter reporter;
      std::cout << "<filter-start>\n<filter-name>DomainInformedResample</filter-name>\n<filter-comment>Resampling</"
                   "filter-comment>\n</filter-start>"
                << std::endl;
      Run(ParseArguments(argc, argv, reporter), reporter);
      std::cout << "<filter-end>\n<filter-name>DomainInformedResample</filter-name>\n</filter-end>" << std::endl;
    }
  });
}
