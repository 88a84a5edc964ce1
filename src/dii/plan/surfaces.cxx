// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/plan/surfaces.h"

#include "dii/domain/domain.h"
#include "dii/tiles/output_voxels.h"

#include <iomanip>

namespace dii::detail
{
namespace
{
/** The checks look at no more vertices than this, spread evenly. */
constexpr std::size_t MostChecked = 20000;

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
      inMaps.ForEachPoint(vertex, [&](const Point & x) {
        const Shares d = domain.At(x);
        std::transform(shares.begin(), shares.end(), d.begin(), shares.begin(), std::plus<>());
        ++count;
      });
    }
  });
  std::transform(shares.begin(), shares.end(), shares.begin(), [&](double sum) { return sum / count; });
  return count > 0 ? shares : std::vector<double>();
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
  constexpr std::size_t leastToTell = 32;
  constexpr double      mostThickness = 20;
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
  if (outer.size() < leastToTell)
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
    reporter.Misfit("the surface lies outside the image; check its coordinates, and the direction of any transform");
  }
}

std::optional<int>
ChooseSubdomain(const Plan & plan, const Domain * domain, const std::vector<std::string> & names, Reporter & reporter)
{
  const Request & request = plan.GetRequest();
  const Option &  values = OptionNamed("subdomain-values");
  const bool      isGiven = request.subdomain && !request.subdomain->empty();
  if (isGiven && !values.IsUsed(request.settings))
  {
    reporter.Warn(Text(reporter.Spell("subdomain"),
                       " has no effect without ",
                       reporter.Spell("method"),
                       ' ',
                       Joined(values.methods, " or ")));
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
    // One surface may well be the subdomain's border, and a tissue may be shared between two levels of a guide.
    const double      least = request.inner && !request.hasGuide ? 0.5 : 0.3;
    const std::string fills = Text(name,
                                   " fills ",
                                   std::lround(100 * shares[chosen]),
                                   request.inner ? "% of the space between the surfaces" : "% of the surface");
    const auto        isRival = [&](const double & share) {
      return &share != &shares[chosen] && share > 0.6 * shares[chosen];
    };
    if (shares[chosen] < least || (!isGiven && name == "background"))
    {
      reporter.Warn(Text("the surface lies outside its subdomain: ",
                         fills,
                         "; check its coordinates, any transform, and ",
                         reporter.Spell("subdomain")));
    }
    else if (const auto rival = std::find_if(shares.begin(), shares.end(), isRival);
             rival != shares.end() && !isGiven && !request.inner && !request.hasGuide &&
             values.IsUsed(request.settings))
    {
      reporter.Warn(Text("the surface lies on the border between ",
                         name,
                         " and ",
                         names.at(rival - shares.begin()),
                         ", and takes the value of the first; choose with ",
                         reporter.Spell("subdomain")));
    }
    reporter.Note(fills + (values.IsUsed(request.settings) ? ", and the vertices take its own value" : ""));
  }
  return values.IsUsed(request.settings) ? std::optional(chosen) : std::nullopt;
}
} // namespace dii::detail
