// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/splines/mixture.h"

namespace dii::detail
{
/** One subdomain's spline, with no mixing: a mixture on a domain that has only that subdomain. */
class SplineMixture::OwnValue : public SplineMixture
{
public:
  OwnValue(const SplineMixture & whole, int subdomain)
    : SplineMixture(whole.m_Cells.padding.size, { std::make_shared<Domain>(), {} }, whole.m_Order, RunSerially)
    , m_Whole(whole)
    , m_Subdomain(subdomain)
  {}

  NamedNumbers
  Learn(const View & samples, const ParallelFor & parallelFor) const override
  {
    return m_Whole.Learn(samples, parallelFor);
  }

  std::unique_ptr<PreparedSamples>
  Prepare(const View &         samples,
          const NamedNumbers & learnt,
          const ParallelFor &  parallelFor,
          const Progress &     progress) const override
  {
    auto own = std::make_unique<OwnSpline>();
    own->whole = m_Whole.Prepare(samples, learnt, parallelFor, progress);
    const auto & whole = static_cast<const Splines &>(*own->whole);
    own->hasMissing = whole.hasMissing;
    own->padded = whole.hasMissing ? whole.padded : Array<float>();
    own->lowest = whole.lowest;
    own->highest = whole.highest;
    own->coefficients.push_back(m_Whole.CoefficientsOf(m_Subdomain, whole));
    return own;
  }

  void
  SubdomainValues(const PreparedSamples &   samples,
                  const std::vector<View> & values,
                  const ParallelFor &       parallelFor) const override
  {
    m_Whole.SubdomainValues(*static_cast<const OwnSpline &>(samples).whole, values, parallelFor);
  }

  double
  Uncertainty(const PreparedSamples & samples,
              const OutputVoxels &    voxels,
              const Point &           voxel,
              std::optional<int>) const override
  {
    return m_Whole.Uncertainty(*static_cast<const OwnSpline &>(samples).whole, voxels, voxel, m_Subdomain);
  }

private:
  struct OwnSpline : Splines
  {
    std::unique_ptr<PreparedSamples> whole;
  };

  const SplineMixture & m_Whole;
  int                   m_Subdomain;
};

std::shared_ptr<const Interpolator>
SplineMixture::OfSubdomain(int subdomain) const
{
  return std::make_shared<OwnValue>(*this, subdomain);
}
} // namespace dii::detail
