// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// What follows from the table of options, whichever rows it has.

#include "dii/options/table.h"

#include "dii/base/files.h"

namespace dii::detail
{
namespace
{
void
Check(const Option & row, const Value & value, const Reporter & reporter)
{
  const auto refuse = [&](const std::string & rule) {
    Fail(row.subject, " (", reporter.Spell(row.name), ") must be ", rule, ", not '", ToText(value), "'");
  };
  if (!row.choices.empty())
  {
    if (std::count(row.choices.begin(), row.choices.end(), ToText(value)) == 0)
    {
      refuse("one of " + Joined(row.choices, ", "));
    }
  }
  else if (const auto * numbers = std::get_if<std::vector<double>>(&value); numbers && row.range)
  {
    if (numbers->empty() || numbers->size() > 3)
    {
      refuse("one to three numbers");
    }
    for (const double number : *numbers)
    {
      Check(row, number, reporter);
    }
  }
  else if (row.range)
  {
    const double number = std::holds_alternative<int>(value) ? std::get<int>(value) : std::get<double>(value);
    const auto [low, high, excludesLow] = *row.range;
    if (!std::isfinite(number) || number < low || number > high || (excludesLow && number == low))
    {
      refuse(excludesLow ? Text("a number above ", low)
                         : (std::isinf(high) ? Text(low, " or more") : Text(low, " to ", high)));
    }
  }
}
} // namespace

const std::vector<Option> &
Parameters()
{
  static const std::vector<Option> rows = [] {
    std::vector<Option> found;
    std::copy_if(Options().begin(), Options().end(), std::back_inserter(found), [](const Option & row) {
      return row.kind == Option::Kind::Parameter;
    });
    return found;
  }();
  return rows;
}

Settings::Settings()
{
  for (const Option & row : Options())
  {
    row.member.set(*this, row.initial, row);
  }
}

const Option &
OptionNamed(const std::string & name)
{
  const auto & table = Options();
  return table.at(std::find_if(table.begin(), table.end(), [&](const Option & row) { return row.name == name; }) -
                  table.begin());
}

std::string
ToText(const Value & value)
{
  const auto text = [](const auto & held) {
    using T = std::decay_t<decltype(held)>;
    if constexpr (std::is_same_v<T, std::optional<double>>)
    {
      return held ? Text(*held) : "";
    }
    else if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>)
    {
      return Text(std::boolalpha, held);
    }
    else
    {
      return Joined(held, ",");
    }
  };
  return std::visit(text, value);
}

bool
Option::IsBehindWord() const
{
  return std::any_of(Options().begin(), Options().end(), [&](const Option & row) { return row.switchOfWord == name; });
}

void
Option::Set(Settings & settings, const Value & value, const Reporter & reporter) const
{
  if (const auto * text = std::get_if<std::string>(&value); text && !word.empty())
  {
    if (*text != word)
    {
      Fail(subject, " (", reporter.Spell(name), ") must be in numbers or ", word, ", not '", *text, "'");
    }
    OptionNamed(switchOfWord).Set(settings, true, reporter);
    return;
  }
  if (std::holds_alternative<std::string>(value))
  {
    Check(*this, value, reporter);
  }
  member.set(settings, value, *this);
}

std::string
Option::Help(const Reporter & reporter) const
{
  std::string text = help;
  for (std::size_t open = text.find('{'); open != std::string::npos; open = text.find('{'))
  {
    const std::size_t length = text.find('}', open) - open;
    text.replace(open, length + 1, reporter.Spell(text.substr(open + 1, length - 1)));
  }
  return text;
}

void
CheckRanges(const Settings & settings, const Reporter & reporter)
{
  for (const Option & row : Options())
  {
    Check(row, row.Get(settings), reporter);
  }
}

void
CheckOutput(const Option &                output,
            const Settings &              settings,
            const std::set<std::string> & given,
            const Reporter &              reporter)
{
  if (!output.IsUsed(settings))
  {
    Fail(reporter.Spell(output.name), " needs ", reporter.Spell("method"), ' ', Joined(output.methods, " or "));
  }
  if (!output.needs.empty() && given.count(output.needs) == 0 &&
      OptionNamed(output.needs).Get(settings) == OptionNamed(output.needs).initial)
  {
    Fail(reporter.Spell(output.name), " needs ", reporter.Spell(output.needs));
  }
  for (const std::string & name : settings.FilesOf(output.name))
  {
    const auto fits = [&](const std::string & extension) { return HasExtension(name, extension); };
    if (!output.extensions.empty() && std::none_of(output.extensions.begin(), output.extensions.end(), fits))
    {
      Fail("the name of ", output.subject, ", '", name, "', must end in ", Joined(output.extensions, " or "));
    }
  }
}

std::string
ChooseMethod(Settings settings, const std::set<std::string> & given, bool canLearn, const Reporter & reporter)
{
  const bool               isAuto = settings.method == AutoMethod;
  std::vector<std::string> methods{ settings.method };
  if (isAuto) // in the order of preference
  {
    methods = canLearn ? std::vector<std::string>{ "krige", "unmix", "dili" }
                       : std::vector<std::string>{ "dili", "unmix", "krige" };
  }
  std::string chooser;
  for (const Option & row : Options())
  {
    if (row.methods.empty() || (given.count(row.name) == 0 && row.Get(settings) == row.initial))
    {
      continue;
    }
    const auto lacks = [&](const std::string & method) {
      settings.method = method;
      return !row.IsUsed(settings, given.count(RegionsInput) != 0);
    };
    const std::string option = reporter.Spell(row.name);
    const auto        end = std::remove_if(methods.begin(), methods.end(), lacks);
    if (end == methods.begin())
    {
      Fail(option,
           " needs ",
           reporter.Spell("method"),
           ' ',
           Joined(row.methods, " or "),
           isAuto ? Text(", which ", chooser, " rules out; leave out one of the two") : "; leave out one of the two");
    }
    chooser = end == methods.end() ? chooser : option;
    methods.erase(end, methods.end());
  }
  return methods.front();
}

bool
HasPointSpread(const Settings & settings)
{
  return settings.autoPointSpread ||
         std::any_of(settings.pointSpread.begin(), settings.pointSpread.end(), [](double width) { return width > 0; });
}

void
RefuseUnlessTrusted(const std::string & cause, const Settings & settings, Reporter & reporter)
{
  if (!settings.trustInputs)
  {
    Fail(cause, ". If the inputs are right as they are, ", reporter.Spell("trust-inputs"), " lets them through");
  }
  reporter.Warn(cause);
}

bool
operator==(const Settings & a, const Settings & b)
{
  return a.spreadHint == b.spreadHint && std::all_of(Options().begin(), Options().end(), [&](const Option & row) {
           const bool isFile = row.kind != Option::Kind::Parameter && row.kind != Option::Kind::Setting;
           return isFile || row.Get(a) == row.Get(b) || (ToText(row.Get(a)) == "nan" && ToText(row.Get(b)) == "nan");
         });
}
} // namespace dii::detail
