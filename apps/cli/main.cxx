// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "cli/sidecar_json.h"
#include "cli/table_options.h"
#include "cli/terminal.h"
#include "io/file_job.h"
#include "io/png.h"
#include "io/program.h"

#include "dii/kernels/blocks.h"

namespace
{
using namespace dii::detail;

void
AddOptions(CLI::App & app, FileJob & job, const Reporter & reporter)
{
  app.add_option("INPUT", job.input, "The coarse image or series: NIfTI, NRRD, MetaImage or MGZ")
    ->required()
    ->type_name("");
  app.add_option("OUTPUT", job.output, "The result, in the format of its extension. With --table it may be left out")
    ->type_name("");

  AddTableOptions(app, job.settings, reporter);

  const std::vector<std::string> types{ "uint8", "int8",   "uint16", "int16",   "uint32",
                                        "int32", "uint64", "int64",  "float32", "float64" };
  const auto                     setType = [&job, types](const std::string & name) {
    job.type = static_cast<ScalarType>(std::find(types.begin(), types.end(), name) - types.begin());
  };
  app
    .add_option_function<std::string>("--type", setType, "Integers are rounded; NIfTI scales those that would not fit")
    ->check(CLI::IsMember(types))
    ->type_name("")
    ->default_str("float32")
    ->group("Output");
  app.add_flag("--force", job.force, "Replace files that exist")->group("Output");
  app.add_option("--threads", job.threads, "By default, one for each processor")
    ->check(CLI::Range(1, 4096).description(""))
    ->type_name("N");
}

/** A glob after an option that takes one file leaves its further matches as names. Those exist, and have the first
 * one's extension. Returns a sentence on the last such name, or nothing. */
std::string
SecondMatch(const CLI::App & app, const std::vector<std::string> & names)
{
  std::map<const CLI::Option *, std::size_t> seen;
  std::string                                found;
  std::string                                flag;
  std::string                                value;
  std::size_t                                next = 0;
  for (const CLI::Option * option : app.parse_order())
  {
    if (!option->get_positional())
    {
      flag = option->get_name();
      value = flag != "--domain" && seen[option] < option->results().size() ? option->results()[seen[option]++] : "";
      continue;
    }
    const std::string & name = names.at(next++);
    if (std::error_code ignored; ToPath(value).extension() == ToPath(name).extension() &&
                                 std::filesystem::exists(ToPath(value), ignored) &&
                                 std::filesystem::exists(ToPath(name), ignored))
    {
      found =
        Text(flag, " takes one file, but '", value, "' is followed by '", name, "'; if a glob matched both, narrow it");
    }
    value.clear();
  }
  return found;
}

/** The names that directly follow a --domain's own are further maps, if INPUT and OUTPUT can do without them. Those two
 * are either both elsewhere, or the last two names. With a table, INPUT can do without OUTPUT. */
void
SortOutNames(const CLI::App & app, const std::vector<std::string> & more, FileJob & job)
{
  const bool hasTable = job.settings.files.count(TableOutput) != 0;
  if (app.count("OUTPUT") == 0 && !hasTable)
  {
    Fail("OUTPUT is required (see --help)");
  }
  if (app.count("OUTPUT") == 0 || (more.empty() && !hasTable))
  {
    return;
  }
  std::vector<std::string> names{ job.input, job.output };
  names.insert(names.end(), more.begin(), more.end());
  std::vector<bool> follows; // for each name, whether it follows a --domain
  std::vector<bool> order;   // for each name or --domain, whether it is a name
  bool              afterDomain = false;
  for (const CLI::Option * option : app.parse_order())
  {
    if (option->get_positional())
    {
      follows.push_back(afterDomain);
    }
    afterDomain = option->get_positional() ? afterDomain : option->get_name() == "--domain";
    if (option->get_positional() || afterDomain)
    {
      order.push_back(option->get_positional());
    }
  }
  const auto loose = std::count(follows.begin(), follows.end(), false);
  const auto glob = SecondMatch(app, names);
  const bool onlyTable = hasTable && loose == 1;
  // With a table, a second match would pass for OUTPUT.
  if (!glob.empty() &&
      (loose > 2 || (hasTable && loose == 2 && glob.find("'" + job.output + "';") != std::string::npos)))
  {
    Fail(glob);
  }
  if (hasTable && loose == 0)
  {
    Fail("cannot tell INPUT among ", Joined(names, " "), "; with --table, put it and any OUTPUT first (see --help)");
  }
  if (!onlyTable && std::count(follows.begin(), follows.end() - 2, false) == 0)
  {
    std::fill(follows.end() - 2, follows.end(), false);
  }
  if (!onlyTable && std::count(follows.begin(), follows.end(), false) != 2)
  {
    Fail("cannot tell INPUT and OUTPUT among ", Joined(names, " "), "; put those two first (see --help)");
  }

  const std::vector<std::string> given = job.settings.FilesOf("domain");
  std::vector<std::string>       domains;
  std::vector<std::string>       others;
  auto                           domain = given.begin();
  std::size_t                    name = 0;
  for (const bool isName : order)
  {
    (isName && !follows[name] ? others : domains).push_back(isName ? names[name] : *domain++);
    name += isName ? 1 : 0;
  }
  OptionNamed("domain").Set(job.settings, domains, Reporter());
  job.input = others[0];
  job.output = onlyTable ? "" : others[1];
}
} // namespace

int
main(int argc, char ** argv)
{
  return ReportFailure([&] {
    CLI::App app("Resamples a coarse image with the help of fine maps of what lies underneath.",
                 "domain-informed-resample");
    app.set_version_flag("--version",
                         Text("domain-informed-resample ", DII_VERSION, "\nvector instructions: ", DescribeKernels()));
    app.footer(
      "With a T1, with tissue maps, and with a segmentation and the scanner's blur:\n"
      "  domain-informed-resample bold.nii.gz fine.nii.gz --guide t1.nii.gz\n"
      "  domain-informed-resample cbf.nii.gz fine.nii.gz --domain gm.nii.gz --domain wm.nii.gz --align\n"
      "  domain-informed-resample pet.nii.gz fine.nii.gz --labels aseg.mgz --group freesurfer --point-spread 6\n"
      "For a table of regions:\n"
      "  domain-informed-resample pet.nii.gz --regions gtmseg.mgz --point-spread 6 --table suvr.tsv --relative-to "
      "8,47");
    FileJob  job;
    Terminal terminal;
    job.toPng = ToPng;
    job.parseSidecar = ParseSidecar;
    AddOptions(app, job, terminal);
    std::vector<std::string> more;
    app.add_option("MORE", more)->group("");
    app.add_flag("--quiet", terminal.quiet, "Print only warnings and errors");
    try
    {
      app.parse(argc, argv);
    }
    catch (const CLI::Success & request)
    {
      app.exit(request);
      return;
    }
    catch (const CLI::ParseError & error)
    {
      Fail(error.what(), " (see --help)");
    }

    SortOutNames(app, more, job);
    if (auto & files = job.settings.files; files.count("sidecar") != 0)
    {
      files["sidecar"] = { SidecarName(
        job.output.empty() && files.count(TableOutput) != 0 ? files.at(TableOutput).front() : job.output) };
    }
    RunFiles(job, terminal);
  });
}
