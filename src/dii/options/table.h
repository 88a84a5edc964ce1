// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_options_table_h
#define dii_options_table_h

#include "dii/base/reporter.h"
#include "dii/options/settings.h"

#include <functional>
#include <variant>
#include <vector>

namespace dii::detail
{
/** An enumeration is the name of its choice. */
using Value = std::variant<bool, int, double, std::string, std::vector<double>>;

/** A row of the table from which every front end gets its options. */
struct Parameter
{
  /** What numbers may be. They are always finite. */
  struct Range
  {
    double low = 0;
    double high = 0;
    bool   excludesLow = false;
  };

  /** How the row reads and writes its member of Settings. */
  struct Member
  {
    std::function<Value(const Settings &, const Parameter &)>         get;
    std::function<void(Settings &, const Value &, const Parameter &)> set;
  };

  std::string              name;    /**< the flag, without its dashes */
  std::string              subject; /**< what a message calls it */
  std::vector<std::string> methods; /**< those that use it; empty for all */
  Member                   member;
  Value                    initial;
  std::vector<std::string> choices; /**< if there are any, they take the place of the range */
  Range                    range;
  std::string              help;

  bool
  IsUsed(const Settings & settings) const
  {
    return methods.empty() || std::count(methods.begin(), methods.end(), settings.method) > 0;
  }

  Value
  Get(const Settings & settings) const
  {
    return member.get(settings, *this);
  }

  /** Throws if `value` names no choice. Numbers are left to Validate, since only those in use matter. */
  void
  Set(Settings & settings, const Value & value, const Reporter & reporter) const;
};

const std::vector<Parameter> &
Parameters();

const Parameter &
ParameterNamed(const std::string & name);

/** As the command line writes it. */
std::string
ToText(const Value & value);

/** Throws if a parameter of the chosen method is out of range. */
void
CheckRanges(const Settings & settings, const Reporter & reporter);

/** The settings, with the parameters of other methods at their defaults. Warns of those that were not. */
Settings
InEffect(const Settings & settings, Reporter & reporter);

/** Throws unless the chosen method is one of those that use `row`, which `option` shares its methods with. */
void
RequireMethodOf(const Parameter &   row,
                const std::string & option,
                const Settings &    settings,
                const Reporter &    reporter);

bool
operator==(const Settings & a, const Settings & b);
} // namespace dii::detail

#endif
