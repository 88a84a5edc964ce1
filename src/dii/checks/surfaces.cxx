// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/checks/checks.h"

#include "dii/domain/domain.h"
#include "dii/tiles/output_voxels.h"

#include <iomanip>
#include <numeric>

namespace dii::detail
{
namespace
{
/** The checks look at no more vertices than this, spread evenly. */
constexpr std::size_t MostChecked = 20000;
/** Fewer can look right or wrong by chance. */
constexpr std::size_t LeastToTell = 32;

/** In mm. Two places that are nearer than this are as good as one. */
constexpr double NegligibleShift = 0.1;
/** A pial surface is half in air, so one that is this far in it lies outside the head. */
constexpr double MostInAir = 0.75;
/** In its place a surface has under this variance of the domain, and one that cuts through tissues at random has about
 * twice as much. The other place must have this many times as much, and this much more. */
constexpr double MostVariance = 0.25;
constexpr double ClearVarianceRatio = 1.5;
constexpr double ClearVarianceGain = 0.01;

/** The least share that its subdomain must have of the space between two surfaces. It is less for a lone surface, which
 * may be that subdomain's border, and for a guide, two of whose levels may share a tissue. */
constexpr double LeastShare = 0.5;
constexpr double LeastShareOfBorder = 0.3;
/** A lone surface is on a border if a second subdomain has this much of the first one's share. */
constexpr double RivalRatio = 0.6;

template <typename TVisit>
void
ForSomeVertices(const std::vector<Point> & points, const TVisit & visit)
{
  for (std::size_t i = 0; i < points.size(); i += points.size() / MostChecked + 1)
  {
    visit(i);
  }
}

/** The mean square of the distances of points from their mean. */
double
Scatter(const std::vector<Point> & points)
{
  const auto count = static_cast<double>(points.size());
  Point      mean{};
  double     scatter = 0;
  for (const Point & x : points)
  {
    mean = { mean[0] + x[0] / count, mean[1] + x[1] / count, mean[2] + x[2] / count };
  }
  for (const Point & x : points)
  {
    scatter += std::pow(Length(Difference(x, mean)), 2) / count;
  }
  return scatter;
}

/** Each subdomain's mean share of the points that lie within the image. Empty if none do. */
std::vector<double>
SharesAtPoints(const Plan & plan, const Domain & domain)
{
  const Request &    request = plan.GetRequest();
  const OutputVoxels inImage = plan.VoxelsOf(0);
  const OutputVoxels inMaps{
    plan.ToPoints().Then(request.transform).Then(*request.domainTransform).Then(domain.GetGrid().ToIndex()),
    inImage.points
  };
  std::vector<double> shares(domain.Count());
  double              count = 0;
  ForSomeVertices(*request.points, [&](std::size_t i) {
    if (const Point vertex{ static_cast<double>(i), 0, 0 }; inImage.Reaches(vertex, request.image.size))
    {
      inMaps.ForEachPoint(vertex, [&](const Point & depth) {
        const Shares d = domain.At(inMaps.toSamples(depth));
        std::transform(shares.begin(), shares.end(), d.begin(), shares.begin(), std::plus<>());
        ++count;
      });
    }
  });
  std::transform(shares.begin(), shares.end(), shares.begin(), [&](double sum) { return sum / count; });
  return count > 0 ? shares : std::vector<double>();
}

/** Of the domain over a surface's vertices, summed over the subdomains. An anatomical surface keeps to one tissue or
 * one border, so this is small where it belongs. It is infinite for a surface that lies in air. */
double
VarianceOn(const std::vector<Point> & points, const Transform & toMaps, const Domain & domain)
{
  const Transform toIndex = toMaps.Then(domain.GetGrid().ToIndex());
  const auto      dot = [&](const Shares & a, const Shares & b) {
    return std::inner_product(a.begin(), a.begin() + domain.Count(), b.begin(), 0.0);
  };
  Shares sum{};
  double squares = 0;
  double count = 0;
  ForSomeVertices(points, [&](std::size_t i) {
    if (const Point x = toIndex(points[i]); std::isfinite(Length(x)))
    {
      const Shares d = domain.At(x);
      std::transform(d.begin(), d.begin() + domain.Count(), sum.begin(), sum.begin(), std::plus<>());
      squares += dot(d, d);
      ++count;
    }
  });
  return dot(sum, domain.At({})) < MostInAir * count ? squares / count - dot(sum, sum) / (count * count) : HUGE_VAL;
}

int
SubdomainCalled(const std::string & given, const std::vector<std::string> & names, const Reporter & reporter)
{
  std::vector<std::string> choices;
  for (std::size_t j = 0; j < names.size(); ++j)
  {
    if (given == Text(j) || given == names[j])
    {
      return static_cast<int>(j);
    }
    choices.push_back(Text(j, " (", names[j], ')'));
  }
  Fail(reporter.Spell("subdomain"), " must be one of ", Joined(choices, ", "), ", not '", given, "'");
}
} // namespace

/** Vertices in different orders are as far from their counterparts as from any other vertex. Those of opposite
 * hemispheres may be in like orders, but are further apart than any cortex is thick. */
void
RequirePairs(const std::vector<Point> & allOuter, const std::vector<Point> & allInner)
{
  constexpr double mostThickness = 20;
  if (allInner.size() != allOuter.size())
  {
    Fail("the surfaces do not pair up: the outer has ", allOuter.size(), " vertices and the inner ", allInner.size());
  }
  std::vector<Point>  outer;
  std::vector<Point>  inner;
  std::vector<Point>  steps;
  std::vector<double> lengths;
  ForSomeVertices(allOuter, [&](std::size_t i) {
    if (const Point step = Difference(allOuter[i], allInner[i]); std::isfinite(Length(step)))
    {
      outer.push_back(allOuter[i]);
      inner.push_back(allInner[i]);
      steps.push_back(step);
      lengths.push_back(Length(step));
    }
  });
  if (outer.size() < LeastToTell)
  {
    return;
  }
  std::sort(lengths.begin(), lengths.end());
  const double median = lengths[lengths.size() / 2];
  const double scatter = std::max(Scatter(outer), Scatter(inner));
  if (Scatter(steps) > scatter || (median > mostThickness && median > std::sqrt(scatter) / 2))
  {
    Fail("the surfaces do not pair up: a vertex is typically ",
         Text(std::setprecision(3), median),
         " mm from its counterpart; they must be of one hemisphere, with their vertices in one order");
  }
}

void
CheckSurfaces(const Plan & plan, Reporter & reporter)
{
  const Request & request = plan.GetRequest();
  if (request.inner)
  {
    RequirePairs(*request.points, *request.inner);
  }
  const OutputVoxels voxels = plan.VoxelsOf(0);
  bool               reaches = !request.subdomain || request.points->empty();
  for (std::size_t i = 0; i < request.points->size() && !reaches; ++i)
  {
    reaches = voxels.Reaches({ static_cast<double>(i), 0, 0 }, request.image.size);
  }
  if (!reaches)
  {
    reporter.OutputMisses(
      "the surface lies outside the image; check its coordinates, and the direction of any transform");
  }
}

bool
MustMove(const UnplacedSurface & surface, const Request & request, const Domain * domain, Reporter & reporter)
{
  const std::vector<Point> & points = surface.points;
  if (std::none_of(points.begin(), points.end(), [&](const Point & x) {
        return Length(Difference(surface.toScanner(x), x)) > NegligibleShift;
      }))
  {
    return false;
  }
  if (domain && points.size() >= LeastToTell)
  {
    const Transform toMaps = request.domainTransform ? request.transform.Then(*request.domainTransform) : Transform();
    const double    asItIs = VarianceOn(points, toMaps, *domain);
    const double    moved = VarianceOn(points, Transform(surface.toScanner).Then(toMaps), *domain);
    if (const double least = std::min(asItIs, moved);
        least < MostVariance && std::max(asItIs, moved) > ClearVarianceRatio * least + ClearVarianceGain)
    {
      return moved < asItIs;
    }
  }
  if (!surface.isStated)
  {
    RefuseUnlessTrusted(Text(surface.name,
                             " may be in FreeSurfer's coordinates or in the scanner's. Its header suggests the ",
                             surface.seemsUnmoved ? "first" : "second",
                             " but often misleads, and ",
                             domain ? "the maps fit neither clearly better" : "there are no maps to tell by",
                             "; give FreeSurfer's own file, or an array of the vertices in the scanner's coordinates"),
                        request.settings,
                        reporter);
  }
  return surface.seemsUnmoved;
}

std::optional<int>
ChooseSubdomain(const Plan & plan, const Domain * domain, const std::vector<std::string> & names, Reporter & reporter)
{
  const Request & request = plan.GetRequest();
  const bool      hasValues = UsesMaps(request.settings) && MethodOf(request.settings).hasSubdomainValues;
  const bool      isGiven = request.subdomain && !request.subdomain->empty();
  if (isGiven && !hasValues)
  {
    Fail(reporter.Spell("subdomain"),
         " needs ",
         reporter.Spell("method"),
         ' ',
         Joined(OptionNamed(SubdomainValuesOutput).methods, " or "));
  }
  if (!request.subdomain || !domain || !UsesMaps(request.settings))
  {
    return std::nullopt;
  }
  const std::vector<double> shares = SharesAtPoints(plan, *domain);
  const int                 chosen = isGiven ? SubdomainCalled(*request.subdomain, names, reporter)
                                             : static_cast<int>(std::max_element(shares.begin(), shares.end()) - shares.begin());
  const std::string &       name = names.at(chosen);
  if (!shares.empty())
  {
    const double      least = request.inner && !request.hasGuide ? LeastShare : LeastShareOfBorder;
    const std::string fills = Text(name,
                                   " fills ",
                                   std::lround(100 * shares[chosen]),
                                   request.inner ? "% of the space between the surfaces" : "% of the surface");
    const auto        isRival = [&](const double & share) {
      return &share != &shares[chosen] && share > RivalRatio * shares[chosen];
    };
    const auto rival = std::find_if(shares.begin(), shares.end(), isRival);
    const bool isOnBorder = rival != shares.end() && !isGiven && !request.inner;
    if (shares[chosen] < least || (!isGiven && name == "background" && (!isOnBorder || request.hasGuide)))
    {
      RefuseUnlessTrusted(Text("the surface lies outside its subdomain: ",
                               fills,
                               "; check its coordinates, any transform, and ",
                               reporter.Spell("subdomain")),
                          request.settings,
                          reporter);
    }
    else if (isOnBorder && !request.hasGuide && hasValues)
    {
      RefuseUnlessTrusted(Text("the surface lies on the border between ",
                               name,
                               " and ",
                               names.at(rival - shares.begin()),
                               ", and would take the value of the first; give an inner surface too, or choose with ",
                               reporter.Spell("subdomain")),
                          request.settings,
                          reporter);
    }
    reporter.Note(fills + (hasValues ? ", and the vertices take its own value" : ""));
  }
  return hasValues ? std::optional(chosen) : std::nullopt;
}
} // namespace dii::detail
