#ifndef dii_methods_parameters_h
#define dii_methods_parameters_h

#include <cstdint>
#include <string>

namespace dii::detail
{
/** The most maps, or groups of labels, in one domain. A background subdomain may come on top. */
constexpr int MaximumMaps = 32;
constexpr int MaximumSubdomains = MaximumMaps + 1;
constexpr int MaximumFitRadius = 32;

enum class Method : std::uint8_t
{
  Dili,
  Unmix,
  Linear,
  Cubic
};

enum class Adaptation : std::uint8_t
{
  Maximal,
  Minimal
};

enum class Sampling : std::uint8_t
{
  Mean,
  Point
};

enum class Background : std::uint8_t
{
  Auto,
  Add,
  None
};

/** The method and its parameters. These defaults are every front end's. */
struct Settings
{
  Method method = Method::Dili;

  double     gamma = 20;
  Adaptation adaptation = Adaptation::Maximal;
  double     tolerance = 1e-5;

  int      order = 3;
  Sampling sampling = Sampling::Mean;
  int      fitRadius = 3;
  double   ridge = 0.01;
  bool     clamp = false;
  bool     deconvolve = false;
  double   pointSpread = 0; /**< full width at half maximum, in physical units */

  bool
  UsesMaps() const
  {
    return method == Method::Dili || method == Method::Unmix;
  }

  /** Whether the method is a spline of the samples, as against a weighting of a cell's corners. */
  bool
  IsSpline() const
  {
    return method == Method::Unmix || method == Method::Cubic;
  }

  /** Throws if a parameter of the chosen method is out of range. The others are not looked at. */
  void
  Validate() const;
};

/** Names as the command line spells them, for the four enumerations above. */
template <typename TEnum>
TEnum
Parse(const std::string & name);

template <typename TEnum>
std::string
NameOf(TEnum value);
} // namespace dii::detail

#endif
