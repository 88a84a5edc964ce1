#ifndef apps_job_shared_options_h
#define apps_job_shared_options_h

#include "job/job.h"

#include "dii/base/error.h"

#include <CLI/CLI.hpp>

namespace dii::detail
{
template <typename TEnum>
CLI::Option *
AddChoice(CLI::App &          app,
          const std::string & name,
          TEnum &             value,
          const std::string & choices,
          const std::string & help)
{
  return app
    .add_option_function<std::string>(
      name, [&value](const std::string & text) { value = Parse<TEnum>(text); }, help)
    ->type_name(choices)
    ->default_str(NameOf(value));
}

/** The options that the command line and the Slicer module share. Those of one method are in a group
 * named after it. Slicer's flags cannot hold a hyphen, so `joiner` stands between their words. */
inline void
AddMethodOptions(CLI::App & app, Job & job, const std::string & joiner)
{
  Settings & settings = job.settings;
  AddChoice(app,
            "--background",
            job.background,
            "auto|add|none",
            "Add the subdomain max(0, 1 - sum). auto does for a lone map, or if a voxel's sum is below 0.5")
    ->group("Maps");
  AddChoice(app,
            "--method",
            settings.method,
            "dili|unmix|linear|cubic",
            "dili is the paper's and never overshoots; unmix is the more accurate; the others ignore the maps")
    ->group("Method");

  const auto add = [&](const std::string & name, auto & value, const char * method, const char * help) {
    app.add_option(name, value, help)->capture_default_str()->group(method);
  };
  add("--gamma", settings.gamma, "dili", "How sharply a sample's weight falls where its subdomain ends");
  AddChoice(app, "--adaptation", settings.adaptation, "maximal|minimal", "Compare all subdomains, or the largest alone")
    ->group("dili");
  add("--tolerance", settings.tolerance, "dili", "Use linear weights where |1 - 2 rho| stays within this");
  add("--order", settings.order, "unmix", "Spline order, 1 or 3");
  AddChoice(app, "--sampling", settings.sampling, "mean|point", "Whether a sample is its voxel's mean or its centre")
    ->group("unmix");
  add("--fit" + joiner + "radius", settings.fitRadius, "unmix", "Reach of the local fit, in input voxels");
  add("--ridge", settings.ridge, "unmix", "Shrinks the differences between subdomains");
  add("--point" + joiner + "spread",
      settings.pointSpread,
      "unmix",
      "The scanner's blur: a Gaussian's full width at half maximum, in mm");
  app.add_flag("--deconvolve", settings.deconvolve, "Undo the blur of voxel averaging; for images with little noise")
    ->group("unmix");
  app.add_flag("--clamp", settings.clamp, "Stay within the range of the nearby samples")->group("unmix");
  add("--fill", job.fill, "Output", "The value outside the input; may be nan");
}
} // namespace dii::detail

#endif
