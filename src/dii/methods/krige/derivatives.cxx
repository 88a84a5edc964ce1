// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/krige/derivatives.h"

#include <cmath>
#include <map>

namespace dii::detail
{
namespace
{
using Column = std::vector<double>;

/** trace(K^-1 dK), and dK alpha. */
struct Derivative
{
  double trace = 0;
  Column product;
};

/** By their places in the list of hyperparameters. A block leaves out those on which it does not depend. */
using DerivativeMap = std::map<std::size_t, Derivative>;

Slopes
SlopesFrom(const DerivativeMap &        derivatives,
           std::size_t                  hyperparameters,
           const Block &                block,
           const PackedFactor<double> & factor,
           const Column &               alpha)
{
  std::vector<const Column *> products;
  for (const auto & [p, derivative] : derivatives)
  {
    products.push_back(&derivative.product);
  }
  const Column   solved = Solve(factor, products, block.valid);
  const double * next = solved.data();
  Slopes         slopes(hyperparameters);
  for (const auto & [p, derivative] : derivatives)
  {
    slopes.gradient[p] = (derivative.trace - Dot(derivative.product, alpha.data())) / 2;
    for (auto q = derivatives.find(p); q != derivatives.end(); ++q)
    {
      slopes.curvature[p][q->first] = slopes.curvature[q->first][p] = Dot(q->second.product, next) / 2;
    }
    next += alpha.size();
  }
  return slopes;
}
} // namespace

Derivatives::Derivatives(const Factoriser<double> & factoriser)
  : m_Prior(factoriser.prior)
  , m_Own(factoriser.own)
  , m_OwnBySlope(BySlope(m_Prior.ownWeights))
  , m_Common(Expanded<double>(m_Prior.geometry, m_Prior.commonTable))
  , m_CommonBySlope(BySlope(m_Prior.commonWeights))
{
  if (m_Prior.smoothNoise > 0)
  {
    m_Noise = Expanded<double>(m_Prior.geometry, m_Prior.noiseTable);
    m_NoiseByWidth = Expanded<double>(m_Prior.geometry, m_Prior.noiseByWidth);
  }
}

Slopes
Derivatives::operator()(const Block &                block,
                        const PackedFactor<double> & factor,
                        const SquareMatrix<double> & inverse,
                        const Column &               solved,
                        const Column &               alpha) const
{
  const Index   n = inverse.size;
  DerivativeMap derivatives;
  const auto    by = [&](auto statistic) -> Derivative & {
    return derivatives.try_emplace(Hyperparameters::PlaceOf(statistic), Derivative{ 0, Column(n) }).first->second;
  };
  // Adds the part of a derivative whose entries are gain x_i y_j table(i, j).
  const auto add =
    [&](auto statistic, double gain, const SquareMatrix<double> & table, const Column & x, const Column & y) {
      Derivative & derivative = by(statistic);
      Column       in(n);
      Column       out(n);
      std::transform(y.begin(), y.end(), alpha.begin(), in.begin(), std::multiplies<>());
      derivative.trace +=
        gain * DenseIn<double>().traceAndMultiply(inverse[0], table[0], x.data(), y.data(), in.data(), n, out.data());
      for (Index i = 0; i < n; ++i)
      {
        derivative.product[i] += gain * x[i] * out[i];
      }
    };

  const Column ones(n, 1.0);
  add(&Hyperparameters::common, 1, m_Common, ones, ones);
  add(&Hyperparameters::commonSlope, 1, m_CommonBySlope, ones, ones);
  for (std::size_t a = 0; a < block.subdomains.size(); ++a)
  {
    const Column & shares = block.fractions[a];
    const int      j = block.subdomains[a];
    add(j, m_Prior.own[j], m_Own, shares, shares);
    add(&Hyperparameters::ownSlope, m_Prior.own[j], m_OwnBySlope, shares, shares);
    Derivative & level = by(&Hyperparameters::level);
    const double total = m_Prior.level * Dot(shares, alpha.data());
    level.trace += m_Prior.level * Dot(shares, &solved[a * n]);
    for (Index i = 0; i < n; ++i)
    {
      level.product[i] += total * shares[i];
    }
  }

  const Column gains = m_Prior.NoiseGains(block);
  const auto   addWhite = [&](Derivative & derivative, const Column & x, double gain) {
    for (Index i = 0; i < n; ++i)
    {
      const double variance = gain * m_Prior.whiteNoise * x[i] * gains[i];
      derivative.trace += variance * inverse[i][i];
      derivative.product[i] += variance * alpha[i];
    }
  };
  addWhite(by(&Hyperparameters::whiteNoise), gains, 1);
  if (m_Noise.size > 0)
  {
    add(&Hyperparameters::smoothNoise, 1, m_Noise, gains, gains);
    add(&Hyperparameters::noiseWidth, 1, m_NoiseByWidth, gains, gains);
  }
  if (m_Prior.isUneven)
  {
    Column byPower(n);
    std::transform(
      gains.begin(), gains.end(), block.brightness.begin(), byPower.begin(), [](double gain, double brightness) {
        return gain * std::log(brightness);
      });
    addWhite(by(&Hyperparameters::noisePower), byPower, 2);
    if (m_Noise.size > 0)
    {
      add(&Hyperparameters::noisePower, 1, m_Noise, byPower, gains);
      add(&Hyperparameters::noisePower, 1, m_Noise, gains, byPower);
    }
  }
  return SlopesFrom(derivatives, Hyperparameters::PlaceOf(static_cast<int>(m_Prior.own.size())), block, factor, alpha);
}

SquareMatrix<double>
Derivatives::BySlope(const std::array<double, Scales.size()> & weights) const
{
  const BlockGeometry & geometry = m_Prior.geometry;
  LagTable              table(geometry.count);
  for (std::size_t s = 0; s < Scales.size(); ++s)
  {
    const double weight = weights[s] * std::log(Scales[s]);
    for (Index lag = 0; lag < geometry.count; ++lag)
    {
      table[lag] += weight * geometry.sampleToSample[s][lag];
    }
  }
  return Expanded<double>(geometry, table);
}
} // namespace dii::detail
