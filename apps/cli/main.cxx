// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "cli/table_options.h"
#include "cli/terminal.h"
#include "io/png.h"
#include "job/failure.h"

#include "dii/kernels/blocks.h"
#include "dii/transforms/parse.h"

namespace
{
using namespace dii::detail;

void
AddOptions(CLI::App & app, Job & job, const Reporter & reporter)
{
  const auto repeated =
    [&](const char * name, auto & values, const char * type, const char * group, const char * help) {
      return app.add_option(name, values, help)->allow_extra_args(false)->type_name(type)->group(group);
    };
  const auto file = [&](const char * name, std::string & path, const char * group, const char * help) {
    app.add_option(name, path, help)->type_name("FILE")->group(group)->check([](const std::string & text) {
      return text.empty() ? "the file name is empty" : "";
    });
  };
  app.add_option("INPUT", job.input, "The coarse image or series: NIfTI, NRRD, MetaImage or MGZ")
    ->required()
    ->type_name("");
  app.add_option("OUTPUT", job.output, "The result, in the format of its extension")->required()->type_name("");

  repeated("--domain", job.domains, "FILE", "Maps", "Probability maps: a file for each, or one 4D or vector file");
  repeated("--domain-scale",
           job.scales,
           "NUMBER",
           "Maps",
           "The value that means certainty, once for all files or once for each. 0, the default, detects 1, 100 or 255")
    ->delimiter(',');
  file("--labels", job.labels, "Maps", "A label image or Slicer segmentation, in place of maps");
  repeated("--group",
           job.groups,
           "3,42|freesurfer",
           "Maps",
           "Labels that make one subdomain; other labels are background. By default each label is its own");

  file("--guide", job.guide, "Maps", "An anatomical image such as a T1, in place of maps");

  AddTableOptions(app, job, reporter);
  file("--subdomain-values",
       job.subdomainValues,
       "unmix, krige",
       "Also write each subdomain's own values, on the input's grid");

  file("--reference", job.reference, "Geometry", "An image with the output's grid; by default the maps'");
  app.add_option("--spacing", job.spacing, "The output's voxel size: one number, or one for each axis")
    ->expected(1, 3)
    ->delimiter(',')
    ->type_name("MM")
    ->group("Geometry");
  repeated("--transform",
           job.transforms,
           "FILE|[FILE,1]",
           "Geometry",
           "From output points to input points, as in ITK and ANTs. Repeat it in ANTs' order; [FILE,1] is the inverse");
  repeated("--domain-transform",
           job.domainTransforms,
           "FILE|[FILE,1]",
           "Geometry",
           "From input points to the maps; by default the inverse of --transform");
  file("--motion",
       job.motion,
       "Geometry",
       "A transform for each volume, applied after --transform: an ITK list, mcflirt's folder, AFNI's .aff12.1D, or "
       "SPM's rp_*.txt or .mat");
  const auto format = [&](const char * name, std::string & value, const char * help) {
    app.add_option(name, value, help)
      ->check(CLI::IsMember(ConventionNames()).description(""))
      ->type_name(Joined(ConventionNames(), "|"))
      ->group("Geometry");
  };
  format("--transform-format",
         job.transformFormat,
         "For matrices and fields that do not show their maker. By default a bare matrix is FSL's");
  format("--motion-format", job.motionFormat, "For motion parameters that do not show their maker");

  const std::vector<std::string> types{ "uint8", "int8",   "uint16", "int16",   "uint32",
                                        "int32", "uint64", "int64",  "float32", "float64" };
  const auto                     setType = [&job, types](const std::string & name) {
    job.type = static_cast<ScalarType>(std::find(types.begin(), types.end(), name) - types.begin());
  };
  app.add_option_function<std::string>("--type", setType, "Integers are rounded and clamped")
    ->check(CLI::IsMember(types))
    ->type_name("")
    ->default_str("float32")
    ->group("Output");
  file("--fractions", job.fractions, "Output", "Also write each subdomain's share of each input voxel");
  file(
    "--report", job.report, "Output", "Also write what was assumed, learnt and warned of, as JSON. It implies --judge");
  file("--save-alignment", job.alignment, "Output", "Also write what --align found, as an ITK .tfm or .txt transform");
  file("--preview",
       job.preview,
       "Output",
       "Also write a PNG of the input, maps, linear interpolation, result and difference");
  app.add_flag("--force", job.force, "Replace files that exist")->group("Output");
  app.add_option("--threads", job.threads, "By default, one for each processor")
    ->check(CLI::Range(1, 4096).description(""))
    ->type_name("N");
}

/** The names that directly follow a --domain's own are further maps, if INPUT and OUTPUT can do without them. Those two
 * are either both elsewhere, or the last two names. */
void
SortOutNames(const CLI::App & app, const std::vector<std::string> & more, Job & job)
{
  if (more.empty())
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
  if (std::count(follows.begin(), follows.end() - 2, false) == 0)
  {
    std::fill(follows.end() - 2, follows.end(), false);
  }
  if (std::count(follows.begin(), follows.end(), false) != 2)
  {
    Fail("cannot tell INPUT and OUTPUT among ", Joined(names, " "), "; put those two first (see --help)");
  }

  const std::vector<std::string> given = std::exchange(job.domains, {});
  std::vector<std::string>       others;
  auto                           domain = given.begin();
  std::size_t                    name = 0;
  for (const bool isName : order)
  {
    (isName && !follows[name] ? others : job.domains).push_back(isName ? names[name] : *domain++);
    name += isName ? 1 : 0;
  }
  job.input = others[0];
  job.output = others[1];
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
      "For real scans, choose krige:\n"
      "  domain-informed-resample cbf.nii.gz fine.nii.gz --method krige --domain gm.nii.gz --domain wm.nii.gz --align\n"
      "  domain-informed-resample bold.nii.gz fine.nii.gz --method krige --guide t1.nii.gz\n"
      "  domain-informed-resample pet.nii.gz fine.nii.gz --method krige --labels aseg.mgz --group freesurfer \\\n"
      "    --point-spread 6 --denoise");
    Job      job;
    Terminal terminal;
    job.toPng = ToPng;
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
    Run(job, terminal);
  });
}
