// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef apps_cli_table_options_h
#define apps_cli_table_options_h

#include "dii/options/table.h"

#include <CLI/CLI.hpp>

namespace dii::detail
{
template <typename T>
CLI::Option *
AddOption(CLI::App & app, const Option & row, const T & initial, Settings & settings, const Reporter & reporter)
{
  const std::string flag = "--" + row.name;
  const auto        set = [&settings, &row, &reporter](const T & value) { row.Set(settings, value, reporter); };
  if constexpr (std::is_same_v<T, bool>)
  {
    return app.add_flag_function(flag, [set](std::int64_t count) { set(count > 0); });
  }
  else if constexpr (std::is_same_v<T, std::optional<double>>)
  {
    return app.add_option_function<std::string>(flag, [set, &row, &settings, &reporter](const std::string & text) {
      double number = 0;
      if (!row.word.empty() && text == row.word)
      {
        row.Set(settings, text, reporter);
        return;
      }
      if (!CLI::detail::lexical_cast(text, number))
      {
        Fail("the ", row.name, " value must be a number, not '", text, "'");
      }
      set(number);
    });
  }
  else
  {
    CLI::Option * option = app.add_option_function<T>(flag, set)->default_str(ToText(initial));
    if constexpr (std::is_same_v<T, std::vector<std::string>>)
    {
      const auto isNamed = [](const std::string & text) { return text.empty() ? "the file name is empty" : ""; };
      option->allow_extra_args(false);
      return row.repeats ? option : option->expected(1)->check(isNamed);
    }
    else if constexpr (std::is_same_v<T, std::vector<double>>)
    {
      // Only a list that has no default may also be written as separate words.
      option->delimiter(',');
      return initial.empty() && !row.repeats ? option->expected(1, 3) : option->allow_extra_args(false);
    }
    return option;
  }
}

/** For a list of numbers that may be a word instead. */
inline CLI::Option *
AddNumbersOrWord(CLI::App & app, const Option & row, Settings & settings, const Reporter & reporter)
{
  const auto set = [&settings, &row, &reporter](const std::vector<std::string> & words) {
    std::vector<double> numbers(words.size());
    bool                areNumbers = true;
    for (std::size_t i = 0; i < words.size(); ++i)
    {
      areNumbers = areNumbers && CLI::detail::lexical_cast(words[i], numbers[i]);
    }
    row.Set(settings, areNumbers ? Value(numbers) : Value(Joined(words, ",")), reporter);
  };
  CLI::Option * option = app.add_option_function<std::vector<std::string>>("--" + row.name, set);
  return option->default_str(ToText(row.initial))->delimiter(',')->allow_extra_args(false);
}

/** A flag for each row of the table of options. */
inline void
AddTableOptions(CLI::App & app, Settings & settings, const Reporter & reporter)
{
  for (const Option & row : Options())
  {
    if (row.IsBehindWord())
    {
      continue;
    }
    if (row.liesBeside) // it is named once the output is known
    {
      app.add_flag_callback(
           "--" + row.name, [&] { settings.files[row.name] = {}; }, row.Help(reporter))
        ->group(row.section);
      continue;
    }
    const auto    add = [&](const auto & initial) { return AddOption(app, row, initial, settings, reporter); };
    CLI::Option * option = row.word.empty() || !std::holds_alternative<std::vector<double>>(row.initial)
                             ? std::visit(add, row.initial)
                             : AddNumbersOrWord(app, row, settings, reporter);
    option->description(row.Help(reporter))->group(row.section);
    if (!row.choices.empty() || !row.placeholder.empty())
    {
      option->type_name(row.choices.empty() ? row.placeholder : Joined(row.choices, "|"));
    }
  }
}
} // namespace dii::detail

#endif
