// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_options_table_h
#define dii_options_table_h

#include "dii/base/reporter.h"
#include "dii/options/settings.h"

#include <cmath>
#include <functional>
#include <set>
#include <variant>

namespace dii::detail
{
/** An enumeration is the name of its choice, and files are a list of names. */
using Value =
  std::variant<bool, int, double, std::string, std::vector<double>, std::optional<double>, std::vector<std::string>>;

// The rows that the code must name.
constexpr const char * RegionsInput = "regions";
constexpr const char * CovariateInput = "covariate";
constexpr const char * VarianceInput = "variance";
constexpr const char * UncertaintyOutput = "uncertainty";
constexpr const char * SubdomainValuesOutput = "subdomain-values";
constexpr const char * FractionsOutput = "fractions";
constexpr const char * TableOutput = "table";

/** A row of the table from which every front end gets its options. */
struct Option
{
  enum class Kind : std::uint8_t
  {
    Parameter, /**< of the method, as the report lists them */
    Setting,
    InputImage,
    InputTransform,
    InputText,
    OutputImage,
    OutputText,
    OutputPicture
  };

  /** What a run must make for the option to mean anything. */
  enum class Scope : std::uint8_t
  {
    Anything,
    Values, /**< at points, or on a grid */
    Grid
  };

  struct Range
  {
    double low = 0;
    double high = HUGE_VAL;
    bool   excludesLow = false;
  };

  /** How the row reads and writes its member of Settings. */
  struct Member
  {
    std::function<Value(const Settings &, const Option &)>         get;
    std::function<void(Settings &, const Value &, const Option &)> set;
  };

  Kind        kind = Kind::Parameter;
  std::string name;  /**< the flag, without its dashes */
  std::string label; /**< for a panel */
  std::string help;  /**< in which {name} stands for another option */
  Member      member;
  Value       initial;

  std::string              section;
  std::string              subject;     /**< what a message calls it */
  std::string              placeholder; /**< what stands for its value in a usage line */
  std::vector<std::string> methods;     /**< those that use it; empty for all */
  std::vector<std::string> choices;
  std::optional<Range>     range; /**< with one, numbers must also be finite */
  Scope                    scope = Scope::Anything;
  bool                     repeats = false; /**< whether a list may have any length, rather than one for each axis */
  std::vector<std::string> extensions;      /**< that an output's name must end in, if there are any */
  std::string              needs;           /**< the option that must be given, for an output */
  bool servesRegions = false;               /**< whether the regions' fit uses it, with any method that has maps */
  bool liesBeside = false; /**< whether an output's name follows from the main one's, where that has a name */
  /** A word that may stand in place of this option's numbers, and the switch that it turns on. */
  std::string word;
  std::string switchOfWord;

  /** A front end whose options take words has no name for such a switch. */
  bool
  IsBehindWord() const;

  bool
  IsOutput() const
  {
    return kind >= Kind::OutputImage;
  }

  /** Until a method is chosen, any option may be. */
  bool
  IsUsed(const Settings & settings, bool withRegions = false) const
  {
    return (withRegions && servesRegions && UsesMaps(settings)) || methods.empty() || settings.method == AutoMethod ||
           std::count(methods.begin(), methods.end(), settings.method) > 0;
  }

  Value
  Get(const Settings & settings) const
  {
    return member.get(settings, *this);
  }

  /** Throws if `value` names no choice. Numbers are left to CheckRanges, since only those in use matter. */
  void
  Set(Settings & settings, const Value & value, const Reporter & reporter) const;

  /** With other options spelt as the front end does. */
  std::string
  Help(const Reporter & reporter) const;
};

const std::vector<Option> &
Options();

/** The rows of Kind::Parameter. */
const std::vector<Option> &
Parameters();

const Option &
OptionNamed(const std::string & name);

/** As the command line writes it. */
std::string
ToText(const Value & value);

/** Throws if an option is out of range. */
void
CheckRanges(const Settings & settings, const Reporter & reporter);

/** Throws unless the settings and the images that are `given` can give this output, under the name that they have for
 * its file. */
void
CheckOutput(const Option &                output,
            const Settings &              settings,
            const std::set<std::string> & given,
            const Reporter &              reporter);

/** The method that the settings name. For auto it is one that has all of their options, and also the images and outputs
 * that are `given`. Throws if an option is not at its default although the method lacks it. */
std::string
ChooseMethod(Settings settings, const std::set<std::string> & given, bool canLearn, const Reporter & reporter);

/** For a refusal that rests on a judgement, and not on a certainty. It is a warning if the inputs are to be trusted. */
void
RefuseUnlessTrusted(const std::string & cause, const Settings & settings, Reporter & reporter);

/** Files are not compared: what matters is what has been read from them. */
bool
operator==(const Settings & a, const Settings & b);
} // namespace dii::detail

#endif
