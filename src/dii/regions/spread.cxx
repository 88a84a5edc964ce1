// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/regions.h"

#include "dii/methods/point_spread.h"
#include "dii/regions/design.h"

namespace dii::detail
{
namespace
{
/** The regions' fit under one point spread. */
struct Attempt
{
  Attempt(const ParcelScan &                scan,
          const Point &                     spread,
          const std::pair<Column, Column> & seen,
          const ParallelFor &               parallelFor)
    : sigma(spread)
    , columns(scan.Columns(sigma, parallelFor))
    , solver(columns, seen.second, parallelFor)
    , residual(solver.Residual(seen.first, solver.Values(seen.first, parallelFor)))
  {}

  Point               sigma;
  std::vector<Column> columns;
  RegionSolver        solver;
  Column              residual;
  double              squares = Dot(residual, residual);
};
} // namespace

PointSpread
FindRegionSpread(const Parcels &        parcels,
                 const Settings &       settings,
                 const Grid &           samples,
                 const TrainingVolume & volume,
                 const ParallelFor &    parallelFor)
{
  const Point start = SpreadInSamples(settings, samples);
  const auto  sigmaAt = [&](double x) { return Scaling(start)({ std::exp(x), std::exp(x), std::exp(x) }); };
  const auto  widthsAt = [&](double x) { return Scaling(samples.Spacing())(sigmaAt(x + std::log(WidthOverSigma))); };
  if (settings.exactPointSpread || start == Point{})
  {
    return { widthsAt(0) };
  }
  const ParcelScan scan(
    parcels, volume.domain, samples.size, start, sigmaAt(std::log(FarWider)), settings.sampling, parallelFor);
  const std::pair<Column, Column> seen = UsableSamples(scan.Usable(), samples.size, volume.values);
  const double                    rounding = 1e-9 * Dot(seen.first, seen.first);

  std::map<double, double> squares;
  std::unique_ptr<Attempt> best;
  const auto               attempt = [&](double x, double /* near */) {
    auto made = std::make_unique<Attempt>(scan, sigmaAt(x), seen, parallelFor);
    squares[x] = made->squares;
    best = best && best->squares <= made->squares ? std::move(best) : std::move(made);
    return squares[x];
  };
  // The sum of squares over this variance is twice the negative log-likelihood. It is found once, near the best width.
  std::optional<double> known;
  const auto            variance = [&] {
    if (!known)
    {
      const NoiseWindow window(best->solver, parcels.Regions(), best->sigma, parallelFor);
      known = ResidualNoise(best->solver, window, seen.first, best->residual, parallelFor).SmoothVariance();
    }
    return *known;
  };
  WidthSearch search({ attempt,
                       [&](double x) { return squares.at(0) - squares.at(x) > 4 * variance() + rounding; },
                       [&](double, double, double curvature) {
                         return curvature > rounding ? std::sqrt(2 * variance() / curvature) : NAN;
                       } },
                     attempt(0, 0));
  const auto [position, status, error] = search.Run(SpreadRange(settings, start));
  return { widthsAt(status == SpreadStatus::Found ? search.Fit(0).vertex : position), status, error };
}
} // namespace dii::detail
