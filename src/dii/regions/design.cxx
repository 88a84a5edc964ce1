// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/design.h"

namespace dii::detail
{
namespace
{
/** A warp is judged at the centre of the image. */
double
SampleVolume(const PlacedDomain & domain, const Size & size)
{
  const Point centre = ToPoint({ size[0] / 2, size[1] / 2, size[2] / 2 });
  Affine      local;
  for (int axis = 0; axis < 3; ++axis)
  {
    local.matrix[axis] = Difference(domain.toMaps(Translation(Affine().Column(axis))(centre)), domain.toMaps(centre));
  }
  return std::abs(Determinant(local) * Determinant(domain.domain->GetGrid().toWorld));
}
} // namespace

std::pair<Column, Column>
UsableSamples(const Column & usable, const Size & size, const Array<float> & values)
{
  std::pair<Column, Column> both{ usable, usable };
  ForEachVoxel(usable.box, [&](Index i, const Voxel & at) {
    const float value = values[Ravel(at, size)];
    const bool  isValid = usable.values[i] != 0 && std::isfinite(value);
    both.first.values[i] = isValid ? value : 0;
    both.second.values[i] = isValid ? 1 : 0;
  });
  return both;
}

RegionDesign::RegionDesign(std::shared_ptr<const Parcels> all,
                           const PlacedDomain &           domain,
                           const Grid &                   grid,
                           const Point &                  spread,
                           Sampling                       sampling,
                           const ParallelFor &            parallelFor)
  : parcels(std::move(all))
  , toMaps(domain.toMaps)
  , samples(grid)
  , sigma(spread)
  , sampleVolume(SampleVolume(domain, grid.size))
{
  const ParcelScan scan(*parcels, domain, grid.size, sigma, sigma, sampling, parallelFor);
  columns = scan.Columns(sigma, parallelFor);
  sharp = scan.Columns({}, parallelFor);
  m_Usable = scan.Usable();
}

RegionFit
RegionDesign::Fit(const Array<float> & values, const ParallelFor & parallelFor) const
{
  auto [seen, valid] = UsableSamples(m_Usable, samples.size, values);
  const std::lock_guard lock(m_Mutex);
  if (!m_Solver || m_Solver->valid.values != valid.values)
  {
    m_Solver = std::make_shared<RegionSolver>(columns, std::move(valid), parallelFor);
  }
  std::vector<double> found = m_Solver->Values(seen, parallelFor);
  return { m_Solver, std::move(seen), std::move(found) };
}

std::vector<double>
RegionDesign::Errors(const RegionFit & fit, const ParallelFor & parallelFor) const
{
  const std::lock_guard lock(m_Mutex);
  if (std::exchange(m_WeighedSolver, fit.solver) != fit.solver)
  {
    m_Weights.clear();
  }
  if (m_Weights.empty())
  {
    m_Weights =
      WeightsOfValues(*fit.solver, m_Window.emplace(*fit.solver, parcels->Regions(), sigma, parallelFor), parallelFor);
  }
  const ResidualNoise noise(
    *fit.solver, *m_Window, fit.samples, fit.solver->Residual(fit.samples, fit.values), parallelFor);
  std::vector<double> errors(m_Weights.size());
  parallelFor(static_cast<Index>(errors.size()), [&](Index c) { errors[c] = noise.StandardError(m_Weights[c]); });
  return errors;
}

std::vector<double>
RegionDesign::SubdomainMeans(const RegionFit & fit) const
{
  // The last entry is over all subdomains, for any that has no such value.
  const Index         subdomains = parcels->Columns() - parcels->Regions();
  std::vector<double> sums(subdomains + 1);
  std::vector<double> weights(subdomains + 1);
  for (Index c = 0; c < parcels->Columns(); ++c)
  {
    if (!fit.solver->IsPoor(c))
    {
      for (const Index j : { Index{ parcels->homes[c] }, subdomains })
      {
        sums[j] += fit.values[c] / fit.solver->inverse[c][c];
        weights[j] += 1 / fit.solver->inverse[c][c];
      }
    }
  }
  std::vector<double> means(subdomains);
  for (Index j = 0; j < subdomains && weights.back() > 0; ++j)
  {
    means[j] = weights[j] > 0 ? sums[j] / weights[j] : sums.back() / weights.back();
  }
  return means;
}

std::vector<double>
RegionDesign::Steps(const RegionFit & fit) const
{
  const std::vector<double> means = SubdomainMeans(fit);
  std::vector<double>       usual(fit.values.size());
  std::transform(
    parcels->homes.begin(), parcels->homes.end(), usual.begin(), [&](int home) { return home < 0 ? 0 : means[home]; });
  return fit.solver->Tamed(fit.values, usual);
}

void
RegionDesign::Subtract(const std::vector<double> & steps, Array<float> & values) const
{
  Column seen(m_Usable.box, static_cast<float>(steps[parcels->implied]));
  for (Index c = 0; c < parcels->Columns(); ++c)
  {
    AddMultiple(seen, steps[c] - steps[parcels->implied], columns[c]);
  }
  ForEachVoxel({ {}, samples.size }, [&](Index i, const Voxel & at) {
    const bool isNear = IsInside(ToPoint(Relative(at, seen.box.start)), seen.box.size);
    values[i] -=
      isNear ? seen.values[seen.Offset(at)] : static_cast<float>(parcels->ValueAt(toMaps(ToPoint(at)), steps));
  });
}
} // namespace dii::detail
