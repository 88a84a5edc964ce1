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

/** A file that the command line names. */
struct Name
{
  enum class Role : std::uint8_t
  {
    Map,         /**< a --domain's own */
    AfterDomain, /**< one of those that directly follow that */
    Loose
  };

  std::string text;
  Role        role;
  std::string secondMatch; /**< a sentence, if it may be a glob's second match for an option that takes one file */
};

bool
Exists(const std::string & name)
{
  std::error_code ignored;
  return std::filesystem::exists(ToPath(name), ignored);
}

/** The values of --domain, and the names that belong to no option, in their order. */
std::vector<Name>
NamesIn(const CLI::App & app)
{
  std::map<const CLI::Option *, std::size_t> seen;
  std::vector<Name>                          names;
  std::string                                flag;
  std::string                                before;
  for (const CLI::Option * option : app.parse_order())
  {
    const std::string word = seen[option] < option->results().size() ? option->results()[seen[option]++] : "";
    flag = option->get_positional() ? flag : option->get_name();
    if (flag == "--domain")
    {
      names.push_back({ word, option->get_positional() ? Name::Role::AfterDomain : Name::Role::Map, "" });
    }
    else if (option->get_positional())
    {
      names.push_back({ word, Name::Role::Loose, "" });
      if (ToPath(before).extension() == ToPath(word).extension() && Exists(before) && Exists(word))
      {
        names.back().secondMatch = Text(flag,
                                        " takes one file, but '",
                                        before,
                                        "' is followed by '",
                                        word,
                                        "'; if a glob matched both, narrow it, and put INPUT and OUTPUT first");
      }
    }
    before = option->get_positional() ? "" : word;
  }
  return names;
}

/** The names that directly follow a --domain's own are further maps, if INPUT and OUTPUT can do without them. Those two
 * are either both elsewhere, or the last two names. With a table, INPUT can do without OUTPUT. */
void
SortOutNames(const CLI::App & app, FileJob & job)
{
  const bool hasTable = job.settings.files.count(TableOutput) != 0;
  if (app.count("OUTPUT") == 0)
  {
    return hasTable ? void() : Fail("OUTPUT is required (see --help)");
  }
  std::vector<Name>   names = NamesIn(app);
  std::vector<Name *> free;
  std::vector<Name *> ends;
  for (Name & name : names)
  {
    free.insert(free.end(), name.role != Name::Role::Map ? 1 : 0, &name);
    ends.insert(ends.end(), name.role == Name::Role::Loose ? 1 : 0, &name);
  }
  for (const Name * name : ends)
  {
    if (!name->secondMatch.empty() && (ends.size() > 2 || (name == ends.back() && ends.size() > (hasTable ? 1 : 0))))
    {
      Fail(name->secondMatch);
    }
  }
  const bool isGuess = !hasTable && ends.size() < 2 && (ends.empty() || ends[0] >= free.end()[-2]);
  if (isGuess)
  {
    ends.assign(free.end() - 2, free.end());
  }
  if (ends.size() != 2 && !(hasTable && ends.size() == 1))
  {
    Fail("cannot tell INPUT and OUTPUT from the other files; put them first (see --help)");
  }
  // Had OUTPUT been forgotten, the last name would be a map or the input.
  if (isGuess && Exists(ends[1]->text))
  {
    Fail("OUTPUT seems to be missing: '",
         ends[1]->text,
         "' exists, and may be a map or the input. If it is to be replaced, put INPUT and OUTPUT first");
  }

  std::vector<std::string> maps;
  for (const Name & name : names)
  {
    if (std::count(ends.begin(), ends.end(), &name) == 0)
    {
      maps.push_back(name.text);
    }
  }
  OptionNamed("domain").Set(job.settings, maps, Reporter());
  job.input = ends[0]->text;
  job.output = ends.size() > 1 ? ends[1]->text : "";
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
    job.parseJson = ParseJson;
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

    SortOutNames(app, job);
    if (auto & files = job.settings.files; files.count("sidecar") != 0)
    {
      files["sidecar"] = { SidecarName(
        job.output.empty() && files.count(TableOutput) != 0 ? files.at(TableOutput).front() : job.output) };
    }
    RunFiles(job, terminal);
  });
}
