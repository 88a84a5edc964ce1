// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "flags.h"
#include "io/program.h"

#include "dii/base/unicode.h"
#include "io/file_job.h"

#include <fstream>
#include <iostream>

namespace
{
using namespace dii::detail;

/** Slicer reads tags from stdout, and logs anything on stderr as an error. */
class SlicerReporter : public PanelSpelling
{
  void
  ShowNote(const std::string & text) override
  {
    std::cout << EscapedForXml(ValidUtf8(text)) << std::endl;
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

FileJob
ParseArguments(Flags & flags, Reporter & reporter)
{
  FileJob job;
  job.force = true; // Slicer names the output file, and may have made it already
  const std::vector<double>          spreads = flags.TakeNumbers("pointspreads");
  std::map<std::string, std::string> text;
  for (const PanelEntry & entry : Panel())
  {
    if (entry.row)
    {
      flags.Take(entry, job.settings, reporter);
    }
    else
    {
      text[entry.name] = flags.Take(entry.name);
    }
  }
  flags.Take("processinformationaddress");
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
    reporter.Note(
      R"(Slicer loads nothing into an output sequence that is empty; if it stays so, use "Save the sequence as")");
  }
  if (job.output.empty() &&
      (job.settings.files.count(TableOutput) == 0 || !(text["outputVolume"] + text["outputSequence"]).empty()))
  {
    Fail("choose an output of the same kind as the input: a volume or a sequence");
  }
  // The panel sends its scale and its groups whichever kind of maps is chosen.
  Settings &         settings = job.settings;
  const auto         has = [&](const char * option) { return settings.files.count(option) != 0; };
  std::istringstream groups(
    has("labels") || (has("regions") && !has("domain") && !has("guide")) ? Joined(settings.groups, "") : "");
  settings.domainScales.resize(has("domain") ? settings.domainScales.size() : 0);
  settings.groups.clear();
  for (std::string group; std::getline(groups, group, ';');)
  {
    settings.groups.push_back(group);
  }
  // Groups have names of their own, and a segmentation comes with no colour table.
  const std::string colours = text[(has(RegionsInput) ? RegionsInput : "segmentation") + std::string(ColoursSuffix)];
  if (has(TableOutput) && !has("region-names") && !colours.empty() && (has(RegionsInput) || settings.groups.empty()))
  {
    settings.files["region-names"] = { colours };
  }
  job.namesCopies = true; // a node that is both an input and an output has one file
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
      std::cout << Descriptor();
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
      try
      {
        Flags             flags(argc, argv);
        const std::string returned = flags.Take("returnparameterfile");
        const std::string verdict = RunFiles(ParseArguments(flags, reporter), reporter);
        if (!returned.empty())
        {
          std::ofstream(ToPath(returned)) << VerdictParameter << " = " << verdict << '\n';
        }
      }
      catch (const Error & error) // Slicer's log is UTF-8, and a file's name or header need not be
      {
        Fail(ValidUtf8(error.what()));
      }
      std::cout << "<filter-end>\n<filter-name>DomainInformedResample</filter-name>\n</filter-end>" << std::endl;
    }
  });
}
