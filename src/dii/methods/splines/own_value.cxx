// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/splines/mixture.h"

#include "dii/domain/fractions.h"
#include "dii/image/cell.h"

namespace dii::detail
{
/** One subdomain's spline, with no mixing: a mixture on a domain that has only that subdomain. With a covariate,
 * it has that subdomain's two parts. */
class SplineMixture::OwnValue : public SplineMixture
{
public:
  OwnValue(const SplineMixture & whole, int subdomain)
    : SplineMixture(whole.m_Cells.padding.size,
                    whole.m_Covariate.value_or(PlacedDomain{ std::make_shared<Domain>(), {} }),
                    whole.m_Order,
                    RunSerially)
    , m_Whole(whole)
    , m_Subdomain(subdomain)
  {}

  NamedNumbers
  Learn(const View & samples, const Array<float> & noise, bool apart, const ParallelFor & parallelFor) const override
  {
    return m_Whole.Learn(samples, noise, apart, parallelFor);
  }

  Index
  BatchSize() const override
  {
    return m_Whole.BatchSize();
  }

  PreparedBatch
  Prepare(const std::vector<LearntVolume> & volumes,
          const ParallelFor &               parallelFor,
          const Progress &                  progress) const override
  {
    PreparedBatch batch = m_Whole.Prepare(volumes, parallelFor, progress);
    for (auto & volume : batch)
    {
      volume = OwnSplineOf(std::move(volume));
    }
    return batch;
  }

  void
  SubdomainValues(const PreparedSamples &   samples,
                  const std::vector<View> & values,
                  const ParallelFor &       parallelFor) const override
  {
    m_Whole.SubdomainValues(*static_cast<const OwnSpline &>(samples).whole, values, parallelFor);
  }

  BlockValues
  Uncertainty(const PreparedSamples & samples,
              const OutputVoxels &    voxels,
              const Point &           first,
              Index                   count,
              std::optional<int>) const override
  {
    return m_Whole.Uncertainty(*static_cast<const OwnSpline &>(samples).whole, voxels, first, count, m_Subdomain);
  }

private:
  struct OwnSpline : Splines
  {
    std::unique_ptr<PreparedSamples> whole;
  };

  std::unique_ptr<PreparedSamples>
  OwnSplineOf(std::unique_ptr<PreparedSamples> mixture) const
  {
    auto own = std::make_unique<OwnSpline>();
    own->whole = std::move(mixture);
    const auto & whole = static_cast<const Splines &>(*own->whole);
    own->hasMissing = whole.hasMissing;
    own->padded = whole.hasMissing ? whole.padded : Array<float>();
    own->lowest = whole.lowest;
    own->highest = whole.highest;
    own->coefficients.push_back(m_Whole.CoefficientsOf(m_Whole.m_Covariate ? 2 * m_Subdomain + 1 : m_Subdomain, whole));
    if (m_Whole.m_Covariate)
    {
      Array<float> & slope = own->coefficients.emplace_back(m_Whole.CoefficientsOf(2 * m_Subdomain, whole));
      Array<float> & mixed = own->coefficients.front();
      for (std::size_t i = 0; i < slope.size(); ++i)
      {
        slope[i] -= mixed[i];
        mixed[i] += m_Cells.domain.domain->Outer().front() * slope[i];
      }
    }
    return own;
  }

  const SplineMixture & m_Whole;
  int                   m_Subdomain;
};

void
SplineMixture::OwnShares(int subdomain, const BlockPoints & points, BlockShares & d) const
{
  std::fill_n(d.begin(), m_Cells.domain.Count(), BlockValues{});
  if (m_Covariate)
  {
    LookUp(ChooseDomainKernels(), *m_Covariate, AxesOf(points), &d[2 * static_cast<std::size_t>(subdomain)]);
  }
  else
  {
    d[subdomain].fill(1);
  }
}

void
SplineMixture::SubdomainValues(const PreparedSamples &   samples,
                               const std::vector<View> & values,
                               const ParallelFor &       parallelFor) const
{
  if (!m_Covariate)
  {
    return PartValues(samples, values, parallelFor);
  }
  const Size &              size = m_Cells.padding.size;
  std::vector<Array<float>> parts(m_Cells.domain.Count(), Array<float>(Count(size), 0.0f));
  std::vector<View>         views(parts.size());
  std::transform(
    parts.begin(), parts.end(), views.begin(), [&](const Array<float> & part) { return DenseView(part.data(), size); });
  PartValues(samples, views, parallelFor);

  // The parts count by their shares of the sample. For a subdomain that is absent, the covariate there decides.
  constexpr double   trace = 1e-4;
  const Fractions    shares = SampleDomain(m_Cells.domain, size, Sampling::Mean, parallelFor);
  const Array<float> h = SampleDomain(*m_Covariate, size, Sampling::Mean, parallelFor).front();
  parallelFor(static_cast<Index>(values.size()), [&](Index j) {
    ForEachVoxel({ {}, size }, [&](Index i, const Voxel & at) {
      const double weight = (shares[2 * j][i] + trace * h[i]) / (shares[2 * j][i] + shares[2 * j + 1][i] + trace);
      const double value = Lerp(parts[2 * j + 1][i], parts[2 * j][i], weight);
      values[j].Write(at, 1, &value);
    });
  });
}

std::shared_ptr<const Interpolator>
SplineMixture::OfSubdomain(int subdomain) const
{
  return std::make_shared<OwnValue>(*this, subdomain);
}
} // namespace dii::detail
