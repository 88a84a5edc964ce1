// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_options_settings_h
#define dii_options_settings_h

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace dii::detail
{
/** The most maps, or groups of labels, in one domain: the fast path has a bit for each in a word. A background
 * subdomain may come on top. */
constexpr int MaximumMaps = 32;
constexpr int MaximumSubdomains = MaximumMaps + 1;
/** A covariate splits each subdomain into two parts, which the methods take for subdomains. */
constexpr int MaximumParts = 2 * MaximumSubdomains;

/** The method that stands for a choice which is yet to be made. */
constexpr const char * AutoMethod = "auto";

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
  Point,
  Auto /**< the plan settles it, and until then it acts as Mean */
};

enum class OutputSampling : std::uint8_t
{
  Auto,
  Point,
  Mean
};
#ifdef __GNUC__
#  pragma GCC diagnostic pop
#endif

enum class SeriesLearning : std::uint8_t
{
  Auto,
  Together,
  Apart
};

enum class Background : std::uint8_t
{
  Auto,
  Add,
  None
};

/** How the numbers of a transform file that do not describe themselves are meant. */
enum class Convention : std::uint8_t
{
  Auto,
  Itk,
  Fsl,
  World, /**< in RAS, from the fixed image to the moving one, as in MRtrix and NiftyReg */
  Afni,
  Spm
};

/** All that a user can choose. Each member has a row in the table, which gives its default. */
struct Settings
{
  Settings();

  std::string method;
  Background  background{};
  int         guideLevels{};
  bool        align{};
  bool        judge{};
  bool        trustInputs{};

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
  bool                autoPointSpread{};
  bool                exactPointSpread{};
  bool                denoise{};
  bool                hasVariance{}; /**< it follows from the job's images */
  SeriesLearning      series{};

  int                   extrapolate{};
  std::optional<double> minimum;
  std::optional<double> maximum;
  bool                  conserve{};

  std::vector<double>      domainScales;
  std::vector<std::string> groups;
  std::optional<double>    missing;
  bool                     missingNone{};
  std::vector<double>      spacing;
  OutputSampling           outputSampling{};
  double                   fill{};
  Convention               transformFormat{};
  Convention               motionFormat{};

  std::vector<std::string> relativeTo;

  double spreadHint = 0; /**< where the search for a point spread starts; it comes from a sidecar, and has no row */

  /** The names of files, by the option that they were given for. An option with none has no entry. */
  std::map<std::string, std::vector<std::string>> files;

  std::vector<std::string>
  FilesOf(const std::string & option) const
  {
    return files.count(option) != 0 ? files.at(option) : std::vector<std::string>();
  }
};

/** False for the methods that are plain interpolation. */
bool
UsesMaps(const Settings & settings);

/** Whether the user has told of one. */
bool
HasPointSpread(const Settings & settings);
} // namespace dii::detail

#endif
