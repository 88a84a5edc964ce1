// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_cli_table_options_h
#define apps_cli_table_options_h

#include "job/job.h"

#include "dii/methods/method.h"

#include <CLI/CLI.hpp>

namespace dii::detail
{
/** An option for each row of the parameter table, in a group named after its methods, --fill, --mask and --missing. */
inline void
AddTableOptions(CLI::App & app, Job & job, const Reporter & reporter)
{
  for (const Parameter & row : Parameters())
  {
    const std::string & name = row.name;
    const auto          add = [&](const auto & initial) {
      using T = std::decay_t<decltype(initial)>;
      const auto set = [&job, &row, &reporter](const T & value) { row.Set(job.settings, value, reporter); };
      if constexpr (std::is_same_v<T, bool>)
      {
        return app.add_flag_function("--" + name, [set](std::int64_t count) { set(count > 0); }, row.help);
      }
      else
      {
        CLI::Option * option = app.add_option_function<T>("--" + name, set, row.help)->default_str(ToText(initial));
        if constexpr (std::is_same_v<T, std::vector<double>>)
        {
          option->allow_extra_args(false)->delimiter(',')->type_name("MM|X,Y,Z");
        }
        return row.choices.empty() ? option : option->type_name(Joined(row.choices, "|"));
      }
    };
    std::visit(add, row.initial)
      ->group(row.methods.empty() || row.methods == ParameterNamed("align").methods ? "Method"
                                                                                    : Joined(row.methods, ", "));
  }
  app.add_option("--fill", job.fill, "The value outside the input and its mask; may be nan")
    ->capture_default_str()
    ->group("Output");
  app.add_option("--mask", job.mask, "Leave out the samples where this image is 0")->type_name("FILE")->group("Input");
  const auto setMissing = [&job](const std::string & text) {
    if (!CLI::detail::lexical_cast(text, job.missing.emplace()))
    {
      Fail("the missing value must be a number, not '", text, "'");
    }
  };
  app
    .add_option_function<std::string>(
      "--missing", setMissing, "Leave out the samples that have this value, as 0 outside a brain")
    ->type_name("VALUE")
    ->group("Input");
}
} // namespace dii::detail

#endif
