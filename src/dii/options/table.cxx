// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/options/table.h"

#include <algorithm>
#include <cmath>

namespace dii::detail
{
namespace
{
constexpr Parameter::Range AboveZero{ 0, HUGE_VAL, true };
constexpr Parameter::Range ZeroOrMore{ 0, HUGE_VAL, false };

std::vector<std::string>
MethodsWithMaps()
{
  return { "dili", "unmix", "krige" };
}

/** The choices of an enumeration are listed in its own order. */
template <typename T>
Parameter::Member
Of(T Settings::* member)
{
  if constexpr (std::is_enum_v<T>)
  {
    return { [member](const Settings & settings, const Parameter & row) {
              return row.choices.at(static_cast<std::size_t>(settings.*member));
            },
             [member](Settings & settings, const Value & value, const Parameter & row) {
               settings.*member =
                 static_cast<T>(std::find(row.choices.begin(), row.choices.end(), ToText(value)) - row.choices.begin());
             } };
  }
  else
  {
    return { [member](const Settings & settings, const Parameter &) { return settings.*member; },
             [member](Settings & settings, const Value & value, const Parameter &) {
               settings.*member = std::get<T>(value);
             } };
  }
}

void
Check(const Parameter & row, const Value & value, const Reporter & reporter)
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
  else if (const auto * numbers = std::get_if<std::vector<double>>(&value))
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
  else if (!std::holds_alternative<bool>(value))
  {
    const double number = std::holds_alternative<int>(value) ? std::get<int>(value) : std::get<double>(value);
    const auto [low, high, excludesLow] = row.range;
    if (!std::isfinite(number) || number < low || number > high || (excludesLow && number == low))
    {
      refuse(excludesLow ? Text("a number above ", low)
                         : (std::isinf(high) ? Text(low, " or more") : Text(low, " to ", high)));
    }
  }
}
} // namespace

const std::vector<Parameter> &
Parameters()
{
  using namespace std::string_literals;
  // clang-format off
  static const std::vector<Parameter> table{
    { "method", "the method", {}, Of(&Settings::method), "dili"s,
      { "dili", "unmix", "krige", "linear", "cubic" }, {},
      "krige is the most accurate on real scans; unmix is quicker; dili is the paper's and never overshoots; "
      "linear and cubic ignore the maps" },
    { "background", "the background", {}, Of(&Settings::background), "auto"s, { "auto", "add", "none" }, {},
      "Add the subdomain max(0, 1 - sum). auto does for a lone map, or if a voxel's sum is below 0.5" },
    { "guide-levels", "the number of levels", {}, Of(&Settings::guideLevels), 4, {}, { 2, MaximumMaps },
      "How many subdomains to make of a guide's intensities" },
    { "align", "alignment", MethodsWithMaps(), Of(&Settings::align), false, {}, {},
      "Correct the image's position against the maps, by up to 2 input voxels and 3 degrees" },
    { "judge", "judging", MethodsWithMaps(), Of(&Settings::judge), false, {}, {},
      "Say whether the maps help to predict this image. krige always does" },
    { "gamma", "gamma", { "dili" }, Of(&Settings::gamma), 20.0, {}, AboveZero,
      "How sharply a sample's weight falls where its subdomain ends" },
    { "adaptation", "the adaptation", { "dili" }, Of(&Settings::adaptation), "maximal"s, { "maximal", "minimal" }, {},
      "Compare all subdomains, or the largest alone" },
    { "tolerance", "the homogeneity tolerance", { "dili" }, Of(&Settings::tolerance), 1e-5, {}, ZeroOrMore,
      "Use linear weights where |1 - 2 rho| stays within this" },
    { "order", "the spline order", { "unmix" }, Of(&Settings::order), 3, { "1", "3" }, {},
      "Spline order" },
    { "sampling", "the sampling", { "unmix" }, Of(&Settings::sampling), "mean"s, { "mean", "point" }, {},
      "Whether a sample is its voxel's mean or its centre" },
    { "fit-radius", "the fit radius", { "unmix" }, Of(&Settings::fitRadius), 3, {}, { 0, 32 },
      "Reach of the local fit, in input voxels" },
    { "ridge", "the ridge", { "unmix" }, Of(&Settings::ridge), 0.01, {}, AboveZero,
      "Shrinks the differences between subdomains" },
    { "deconvolve", "deconvolution", { "unmix" }, Of(&Settings::deconvolve), false, {}, {},
      "Undo the blur of voxel averaging; for images with little noise" },
    { "clamp", "the clamp", { "unmix" }, Of(&Settings::clamp), false, {}, {},
      "Stay within the range of the nearby samples" },
    { "point-spread", "the point spread", { "unmix", "krige" }, Of(&Settings::pointSpread), std::vector{ 0.0 }, {},
      ZeroOrMore, "The scanner's blur: a Gaussian's full width at half maximum in mm, or one for each input axis" },
    { "exact-point-spread", "an exact point spread", { "krige" }, Of(&Settings::exactPointSpread), false, {}, {},
      "Take the point spread as given, rather than refine it" },
    { "denoise", "denoising", { "krige" }, Of(&Settings::denoise), false, {}, {},
      "Leave out what is taken for noise" },
  };
  // clang-format on
  return table;
}

Settings::Settings()
{
  for (const Parameter & row : Parameters())
  {
    row.member.set(*this, row.initial, row);
  }
}

bool
UsesMaps(const Settings & settings)
{
  const std::vector<std::string> names = MethodsWithMaps();
  return std::count(names.begin(), names.end(), settings.method) > 0;
}

const Parameter &
ParameterNamed(const std::string & name)
{
  const auto & table = Parameters();
  return table.at(std::find_if(table.begin(), table.end(), [&](const Parameter & row) { return row.name == name; }) -
                  table.begin());
}

std::string
ToText(const Value & value)
{
  const auto text = [](const auto & held) {
    if constexpr (std::is_same_v<decltype(held), const std::vector<double> &>)
    {
      return Joined(held, ",");
    }
    else
    {
      return Text(std::boolalpha, held);
    }
  };
  return std::visit(text, value);
}

void
Parameter::Set(Settings & settings, const Value & value, const Reporter & reporter) const
{
  if (std::holds_alternative<std::string>(value))
  {
    Check(*this, value, reporter);
  }
  member.set(settings, value, *this);
}

void
CheckRanges(const Settings & settings, const Reporter & reporter)
{
  for (const Parameter & row : Parameters())
  {
    if (row.IsUsed(settings))
    {
      Check(row, row.Get(settings), reporter);
    }
  }
}

Settings
InEffect(const Settings & settings, Reporter & reporter)
{
  Settings used = settings;
  for (const Parameter & row : Parameters())
  {
    if (!row.IsUsed(settings) && row.Get(settings) != row.initial)
    {
      reporter.Warn(Text(reporter.Spell(row.name),
                         " has no effect without ",
                         reporter.Spell("method"),
                         ' ',
                         Joined(row.methods, " or ")));
      row.member.set(used, row.initial, row);
    }
  }
  return used;
}

void
RequireMethodOf(const Parameter & row, const std::string & option, const Settings & settings, const Reporter & reporter)
{
  if (!row.IsUsed(settings))
  {
    Fail(reporter.Spell(option), " needs ", reporter.Spell("method"), ' ', Joined(row.methods, " or "));
  }
}

bool
operator==(const Settings & a, const Settings & b)
{
  return std::all_of(
    Parameters().begin(), Parameters().end(), [&](const Parameter & row) { return row.Get(a) == row.Get(b); });
}
} // namespace dii::detail
