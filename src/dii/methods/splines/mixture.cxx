// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/splines/mixture.h"

#include "dii/image/gaps.h"
#include "dii/image/spline.h"

namespace dii::detail
{
SplineMixture::SplineMixture(const Size &         samples,
                             const PlacedDomain & domain,
                             int                  order,
                             const ParallelFor &  parallelFor)
  : m_Cells(samples, domain, parallelFor)
  , m_Order(order)
  , m_Covariate(domain.domain->Covariate() ? std::optional(domain.Covariate()) : std::nullopt)
{
  // For each subdomain there are its fractions, its coefficients, and working copies of both.
  RequireMemory(4.0 * sizeof(float) * static_cast<double>(m_Cells.padding.count * domain.Count()),
                "the fit of the subdomains");
}

void
SplineMixture::Allocate(Splines & splines) const
{
  for (int j = 0; j < m_Cells.domain.Count(); ++j)
  {
    splines.coefficients.push_back(m_Cells.padding.Allocate());
  }
}

void
SplineMixture::MarkMissing(const View & samples, Index reach, Splines & splines) const
{
  splines.hasMissing = m_Cells.padding.CopyIn(samples, splines.padded);
  if (splines.hasMissing && reach > 0)
  {
    splines.hasMissing =
      m_Cells.padding.CopyIn(DenseView(Extrapolated(samples, reach).data(), samples.size), splines.padded);
  }
  if (!splines.hasMissing)
  {
    splines.padded = Array<float>();
  }
}

void
SplineMixture::StoreRow(const Voxel & first, Index count, const float * values, Index apart, Splines & splines) const
{
  const std::vector<float> & outer = m_Cells.domain.domain->Outer();
  const Index                at = m_Cells.padding.Offset(first);
  const float *              last = values + static_cast<Index>(outer.size()) * apart;
  float *                    mixed = &splines.coefficients[0][at];
  std::copy_n(last, count, mixed);
  for (std::size_t j = 0; j < outer.size(); ++j, values += apart)
  {
    float * difference = &splines.coefficients[j + 1][at];
    std::transform(values, values + count, last, difference, std::minus<>());
    for (Index x = 0; x < count && outer[j] != 0; ++x)
    {
      mixed[x] += outer[j] * difference[x];
    }
  }
}

Array<float>
SplineMixture::CoefficientsOf(int subdomain, const Splines & splines) const
{
  const std::vector<float> & outer = m_Cells.domain.domain->Outer();
  Array<float>               values = splines.coefficients[0];
  for (int j = 0; j < static_cast<int>(outer.size()); ++j)
  {
    if (const float share = (j == subdomain ? 1.0f : 0.0f) - outer[j]; share != 0)
    {
      std::transform(values.begin(),
                     values.end(),
                     splines.coefficients[j + 1].begin(),
                     values.begin(),
                     [share](float sum, float difference) { return sum + share * difference; });
    }
  }
  return values;
}

std::unique_ptr<TilePath>
SplineMixture::MakeFastPath(const Transform & toSamples, const ParallelFor &) const
{
  return toSamples.IsAligned() ? MakeAlignedSplinePath(m_Cells, m_Order, *toSamples.AsAffine())
                               : MakeGeneralSplinePath(m_Cells, m_Order, toSamples);
}

double
SplineMixture::Evaluate(const PreparedSamples & samples, const Point & x) const
{
  const auto &    splines = static_cast<const Splines &>(samples);
  const Padding & padding = m_Cells.padding;
  const Cell      cell = Locate(x, padding.size, SplineCells);
  if (IsMissing(splines, Nearest(cell)))
  {
    return NAN;
  }

  const Shares               d = m_Cells.domain.At(Coordinates(cell));
  const std::vector<float> & outer = m_Cells.domain.domain->Outer();
  double                     value = EvaluateSpline(padding, m_Order, splines.coefficients[0], cell);
  for (std::size_t j = 0; j < outer.size(); ++j)
  {
    if (d[j] != outer[j])
    {
      value += (d[j] - outer[j]) * EvaluateSpline(padding, m_Order, splines.coefficients[j + 1], cell);
    }
  }
  if (!splines.lowest.empty())
  {
    value = std::min(std::max(value, EvaluateSpline(padding, 1, splines.lowest, cell)),
                     EvaluateSpline(padding, 1, splines.highest, cell));
  }
  return value;
}
} // namespace dii::detail
