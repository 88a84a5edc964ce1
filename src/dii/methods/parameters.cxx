#include "dii/methods/parameters.h"

#include "dii/base/error.h"

#include <cmath>
#include <vector>

namespace dii::detail
{
namespace
{
struct Choices
{
  const char *             subject;
  std::vector<std::string> names;
};

Choices
ChoicesOf(Method)
{
  return { "method", { "dili", "unmix", "linear", "cubic" } };
}

Choices
ChoicesOf(Adaptation)
{
  return { "adaptation", { "maximal", "minimal" } };
}

Choices
ChoicesOf(Sampling)
{
  return { "sampling", { "mean", "point" } };
}

Choices
ChoicesOf(Background)
{
  return { "background", { "auto", "add", "none" } };
}

void
Require(bool holds, double value, const std::string & rule)
{
  if (!holds || !std::isfinite(value))
  {
    Fail(rule, ", not ", value);
  }
}
} // namespace

void
Settings::Validate() const
{
  if (method == Method::Dili)
  {
    Require(gamma > 0, gamma, "gamma must be a number above 0");
    Require(tolerance >= 0, tolerance, "the homogeneity tolerance must be 0 or more");
  }
  if (method == Method::Unmix)
  {
    Require(order == 1 || order == 3, order, "the spline order must be 1 or 3");
    Require(fitRadius >= 0 && fitRadius <= MaximumFitRadius,
            fitRadius,
            Text("the fit radius must be 0 to ", MaximumFitRadius));
    Require(ridge > 0, ridge, "the ridge must be a number above 0");
    Require(pointSpread >= 0, pointSpread, "the point spread must be 0 or more");
    if (deconvolve && sampling == Sampling::Point)
    {
      Fail("deconvolution undoes the averaging over a voxel, so it needs mean sampling, not point sampling");
    }
  }
}

template <typename TEnum>
TEnum
Parse(const std::string & name)
{
  const Choices choices = ChoicesOf(TEnum{});
  std::string   known;
  for (std::size_t i = 0; i < choices.names.size(); ++i)
  {
    if (choices.names[i] == name)
    {
      return static_cast<TEnum>(i);
    }
    known += (i == 0 ? "" : ", ") + choices.names[i];
  }
  Fail("the ", choices.subject, " must be one of ", known, ", not '", name, "'");
}

template <typename TEnum>
std::string
NameOf(TEnum value)
{
  return ChoicesOf(value).names.at(static_cast<std::size_t>(value));
}

template Method
Parse(const std::string &);
template Adaptation
Parse(const std::string &);
template Sampling
Parse(const std::string &);
template Background
                     Parse(const std::string &);
template std::string NameOf(Method);
template std::string NameOf(Adaptation);
template std::string NameOf(Sampling);
template std::string NameOf(Background);
} // namespace dii::detail
