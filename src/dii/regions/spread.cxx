// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/spread.h"

#include "dii/methods/point_spread.h"
#include "dii/regions/design.h"

namespace dii::detail
{
namespace
{
/** The search works on the logarithm of a factor on the width. */
constexpr double FirstStep = 0.2;
constexpr double CloseEnough = 0.003;

/** The least of some negative log-likelihood, and the parabola through it and its neighbours. */
struct Lowest
{
  explicit Lowest(const std::map<double, double> & misfits)
  {
    const auto best = std::min_element(
      misfits.begin(), misfits.end(), [](const auto & a, const auto & b) { return a.second < b.second; });
    at = vertex = best->first;
    side = best == misfits.begin() ? -1 : (std::next(best) == misfits.end() ? 1 : 0);
    if (side == 0)
    {
      const auto & [before, above] = *std::prev(best);
      const auto & [after, beyond] = *std::next(best);
      const double falling = (best->second - above) / (at - before);
      curvature = ((beyond - best->second) / (after - at) - falling) / (after - before);
      vertex = curvature > 0 ? (before + at - falling / curvature) / 2 : at;
    }
  }

  double at;
  int    side; /**< -1 or 1 if it is the first or the last */
  double vertex;
  double curvature = 0;
};
} // namespace

PointSpread
FindRegionSpread(const Parcels &       parcels,
                 const Settings &      settings,
                 const Grid &          samples,
                 const TrainingVolume & volume,
                 const ParallelFor &   parallelFor)
{
  const Point start = SpreadInSamples(settings, samples);
  const auto  sigmaAt = [&](double x) { return Scaling(start)({ std::exp(x), std::exp(x), std::exp(x) }); };
  const auto  widthsAt = [&](double x) { return Scaling(samples.Spacing())(sigmaAt(x + std::log(WidthOverSigma))); };
  if (settings.exactPointSpread || start == Point{})
  {
    return { widthsAt(0) };
  }
  const SpreadLimits range = SpreadRange(settings, start);
  const double       low = std::log(range.low);
  const double       high = std::log(range.high);
  const ParcelScan   scan(
    parcels, volume.domain, samples.size, start, sigmaAt(std::log(FarWider)), settings.sampling, parallelFor);
  const std::pair<Column, Column> seen = UsableSamples(scan.Usable(), samples.size, volume.values);

  std::map<double, double> misfits;
  double                   variance = NAN;
  const auto               attempt = [&](double x, bool withNoise = false) {
    const std::vector<Column> columns = scan.Columns(sigmaAt(x), parallelFor);
    const RegionSolver        solver(columns, seen.second, parallelFor);
    const Column              residual = solver.Residual(seen.first, solver.Values(seen.first, parallelFor));
    misfits[x] = Dot(residual, residual);
    variance =
      withNoise
                      ? ResidualNoise(
            solver, NoiseWindow(solver, parcels.Regions(), sigmaAt(x), parallelFor), seen.first, residual, parallelFor)
            .SmoothVariance()
                      : variance;
  };
  attempt(0);
  attempt(-FirstStep);
  Lowest lowest(misfits);
  for (double step = FirstStep; lowest.side != 0 && lowest.at != (lowest.side < 0 ? low : high); step *= 1.4)
  {
    attempt(std::clamp(lowest.at + lowest.side * step, low, high));
    lowest = Lowest(misfits);
  }
  if (range.isStated && lowest.side > 0) // the least may yet lie just inside
  {
    attempt(-FirstStep / 4);
    lowest = Lowest(misfits);
  }
  attempt(lowest.vertex, true);
  const auto fitsClearlyBetter = [&](double x) {
    // The negative log-likelihood over the variance is twice the negative log-likelihood, so this is two standard errors.
    return misfits.at(0) - misfits.at(x) > 4 * variance + 1e-9 * Dot(seen.first, seen.first);
  };
  if (range.isStated && lowest.side > 0)
  {
    attempt(std::log(FarWider));
    return { widthsAt(0), fitsClearlyBetter(std::log(FarWider)) ? SpreadStatus::Wider : SpreadStatus::Given };
  }
  const double curvature = lowest.curvature; // from steps that are wide enough for rounding not to matter
  for (int round = 0; round < 3 && std::abs((lowest = Lowest(misfits)).vertex - lowest.at) > CloseEnough; ++round)
  {
    attempt(lowest.vertex);
  }

  // A width that the image hardly prefers to the stated one is not found.
  const double error = std::sqrt(variance / curvature);
  const bool   rulesOutStart = fitsClearlyBetter(lowest.at);
  if (lowest.side != 0 && rulesOutStart)
  {
    return { widthsAt(lowest.at), SpreadStatus::AtLimit };
  }
  if (lowest.side != 0 || !(error <= MostSpreadError) || !(curvature > 1e-9 * Dot(seen.first, seen.first)))
  {
    return { widthsAt(rulesOutStart ? lowest.at : 0), SpreadStatus::Loose };
  }
  return { widthsAt(lowest.vertex), SpreadStatus::Found, error };
}
} // namespace dii::detail
