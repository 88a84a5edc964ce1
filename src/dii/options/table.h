// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_options_table_h
#define dii_options_table_h

#include "dii/base/reporter.h"

#include <cstdint>
#include <functional>
#include <variant>
#include <vector>

namespace dii::detail
{
enum class Adaptation : std::uint8_t
{
  Maximal,
  Minimal
};

// GCC takes this scoped Point to shadow the type of that name.
#ifdef __GNUC__
#  pragma GCC diagnostic push
#  pragma GCC diagnostic ignored "-Wshadow"
#endif
enum class Sampling : std::uint8_t
{
  Mean,
  Point
};
#ifdef __GNUC__
#  pragma GCC diagnostic pop
#endif

enum class Background : std::uint8_t
{
  Auto,
  Add,
  None
};

/** The method and its parameters. Each member has a row in the table, which gives its default. */
struct Settings
{
  Settings();

  std::string method;
  Background  background{};
  int         guideLevels{};
  bool        align{};
  bool        judge{};

  double     gamma{};
  Adaptation adaptation{};
  double     tolerance{};

  int      order{};
  Sampling sampling{};
  int      fitRadius{};
  double   ridge{};

  bool deconvolve{};
  bool clamp{};

  std::vector<double> pointSpread;
  bool                exactPointSpread{};
  bool                denoise{};
};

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
Validate(const Settings & settings, const Reporter & reporter);

/** Validates, and returns the settings with the parameters of other methods at their defaults. Warns of those
 * that were not. */
Settings
InEffect(const Settings & settings, Reporter & reporter);

bool
operator==(const Settings & a, const Settings & b);
} // namespace dii::detail

#endif
