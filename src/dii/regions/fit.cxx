// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/fit.h"

#include <numeric>

namespace dii::detail
{
namespace
{
/** It keeps the matrix positive where columns are empty or alike. Any value that it biases by over a tenth is unknown.
 */
constexpr double Ridge = 1e-5;

/** The variance by which a region is expected to differ from its subdomain, over that of a sample's noise. */
constexpr double PriorVariance = RegionSolver::MostGain * RegionSolver::MostGain;

/** `rowInto` writes a row of the upper triangle of a positive definite matrix of `count` rows. */
template <typename TRowInto>
SquareMatrix<double>
InverseOf(Index count, const ParallelFor & parallelFor, const TRowInto & rowInto)
{
  SquareMatrix<double> matrix(RoundedUp(count, StripColumns));
  parallelFor(matrix.size, [&](Index a) {
    std::fill_n(matrix[a], matrix.size, 0.0);
    matrix[a][a] = 1;
    if (a < count)
    {
      rowInto(a, matrix[a]);
    }
  });
  Factorise(matrix);
  InvertFactor(matrix);
  Symmetrise(matrix);
  return matrix;
}
} // namespace

RegionSolver::RegionSolver(const std::vector<Column> & allColumns, Column validSamples, const ParallelFor & parallelFor)
  : columns(allColumns)
  , valid(std::move(validSamples))
  , energies(columns.size())
{
  const auto count = static_cast<Index>(columns.size());
  inverse = InverseOf(count, parallelFor, [&](Index a, double * row) {
    Column seen = columns[a];
    Multiply(seen, valid);
    for (Index b = a; b < count; ++b)
    {
      row[b] = Dot(seen, columns[b]);
    }
    energies[a] = row[a];
    row[a] += Ridge;
  });
  for (Index c = 0; c < count; ++c)
  {
    if (IsPoor(c))
    {
      m_Poor.push_back(c);
    }
  }
  m_Taming = InverseOf(static_cast<Index>(m_Poor.size()), RunSerially, [&](Index a, double * row) {
    std::transform(m_Poor.begin(), m_Poor.end(), row, [&](Index c) { return inverse[m_Poor[a]][c]; });
    row[a] += PriorVariance;
  });
}

std::vector<double>
RegionSolver::Values(const Column & samples, const ParallelFor & parallelFor) const
{
  std::vector<double> seen(columns.size());
  std::vector<double> values(columns.size());
  parallelFor(static_cast<Index>(seen.size()), [&](Index c) { seen[c] = Dot(columns[c], samples); });
  for (Index c = 0; c < static_cast<Index>(seen.size()); ++c)
  {
    values[c] = std::inner_product(seen.begin(), seen.end(), inverse[c], 0.0);
  }
  return values;
}

std::vector<double>
RegionSolver::Tamed(std::vector<double> values, const std::vector<double> & usual) const
{
  // The usual values are further measurements of the poor columns, and this is the update that they bring.
  std::vector<double> surprises(m_Poor.size());
  std::transform(m_Poor.begin(), m_Poor.end(), surprises.begin(), [&](Index c) { return usual[c] - values[c]; });
  for (Index a = 0; a < static_cast<Index>(m_Poor.size()); ++a)
  {
    const double step = std::inner_product(surprises.begin(), surprises.end(), m_Taming[a], 0.0);
    std::transform(
      values.begin(), values.end(), inverse[m_Poor[a]], values.begin(), [&](double value, double covariance) {
        return value + step * covariance;
      });
  }
  return values;
}

Column
RegionSolver::Residual(Column samples, const std::vector<double> & values) const
{
  for (std::size_t c = 0; c < columns.size(); ++c)
  {
    AddMultiple(samples, -values[c], columns[c]);
  }
  Multiply(samples, valid);
  return samples;
}
} // namespace dii::detail
