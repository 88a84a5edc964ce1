// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_splines_mixture_h
#define dii_methods_splines_mixture_h

// The fast paths of SplineMixture. Their weights are d less its outer value, where that is not 0.

#include "dii/domain/domain_cells.h"
#include "dii/methods/method.h"
#include "dii/tiles/tile_path.h"

#include <algorithm>

namespace dii::detail
{
/** A spline for each subdomain, in padded arrays. */
struct Splines : PreparedSamples
{
  /** The first is of the subdomains as mixed where the maps do not vary, and entry j + 1 is of subdomain j less
   * the last. So only subdomains that vary near a point cost time there. */
  std::vector<Array<float>> coefficients;
  /** If there are any, linear splines between which the result is held. */
  Array<float> lowest;
  Array<float> highest;
};

/** value(x) = sum over j of d_j(x) spline_j(x). A method adds how it finds the splines. */
class SplineMixture : public Interpolator
{
public:
  double
  Evaluate(const PreparedSamples & samples, const Point & x) const final;

  std::unique_ptr<TilePath>
  MakeFastPath(const Transform & toSamples, const ParallelFor & parallelFor) const final;

  std::shared_ptr<const Interpolator>
  OfSubdomain(int subdomain) const final;

  void
  SubdomainValues(const PreparedSamples &   samples,
                  const std::vector<View> & values,
                  const ParallelFor &       parallelFor) const override;

protected:
  SplineMixture(const Size & samples, const PlacedDomain & domain, int order, const ParallelFor & parallelFor);

  /** The values of the method's own subdomains, which are the parts of the user's if there is a covariate. */
  virtual void
  PartValues(const PreparedSamples &, const std::vector<View> &, const ParallelFor &) const
  {}

  /** The shares of the method's subdomains in the own value of one of the user's, at a block of points. */
  void
  OwnShares(int subdomain, const BlockPoints & points, BlockShares & d) const;

  void
  Allocate(Splines & splines) const;

  /** Notes where the splines give no value: at the missing samples that are beyond `reach` of a valid one. */
  void
  MarkMissing(const View & samples, Index reach, Splines & splines) const;

  bool
  IsMissing(const PreparedSamples & samples, const Voxel & sample) const
  {
    return samples.hasMissing && std::isnan(samples.padded[m_Cells.padding.Offset(sample)]);
  }

  /** Stores `count` values of each subdomain, from `first` along a row. Those of subdomain j start at
   * values[j * apart]. */
  void
  StoreRow(const Voxel & first, Index count, const float * values, Index apart, Splines & splines) const;

  /** The reverse of StoreRow, for one subdomain. The result is a padded array. */
  Array<float>
  CoefficientsOf(int subdomain, const Splines & splines) const;

  DomainCells m_Cells;
  int         m_Order;

private:
  class OwnValue;

  std::optional<PlacedDomain> m_Covariate;
};

/** For a transform that keeps each axis to itself. */
std::unique_ptr<TilePath>
MakeAlignedSplinePath(const DomainCells & cells, int order, const Affine & toSamples);

std::unique_ptr<TilePath>
MakeGeneralSplinePath(const DomainCells & cells, int order, const Transform & toSamples);

/** Holds values between the values of Splines::lowest and Splines::highest. */
inline void
Clamp(const float * lowest, const float * highest, Index count, float * values)
{
  for (Index i = 0; i < count; ++i)
  {
    values[i] = std::min(std::max(values[i], lowest[i]), highest[i]);
  }
}
} // namespace dii::detail

#endif
