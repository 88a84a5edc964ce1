// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_domain_domain_h
#define dii_domain_domain_h

#include "dii/base/memory.h"
#include "dii/domain/map_stack.h"
#include "dii/image/transform.h"

namespace dii::detail
{
/** d at one point. Entries beyond the number of subdomains are unspecified. */
using Shares = std::array<double, MaximumParts>;

/** The normalised domain d, ready for linear interpolation.
 *
 * Only the box in which the maps vary is stored, with a margin of the outer value around it; holding
 * the edge value then gives the rest. The last subdomain is implied by the others. */
class Domain
{
public:
  /** One subdomain everywhere, on which the methods are plain linear and spline interpolation. */
  Domain();

  Domain(const MapStack & maps, const ParallelFor & parallelFor);

  /** `sharp`, blurred by a Gaussian that has a sigma for each of the maps' coordinates. */
  Domain(const Domain & sharp, const Point & sigma, const ParallelFor & parallelFor);

  int
  Count() const
  {
    return m_Count;
  }

  /** With a covariate h, the domain that the methods work on: its subdomains 2j and 2j + 1 are d_j h and d_j (1 - h).
   * Otherwise null. */
  const std::shared_ptr<const Domain> &
  Parts() const
  {
    return m_Parts;
  }

  /** Of such parts, the domain of h and 1 - h. Otherwise null. */
  const std::shared_ptr<const Domain> &
  Covariate() const
  {
    return m_Covariate;
  }

  /** Makes the parts, from the maps that this domain is of. */
  void
  Split(const MapStack & maps, const ParallelFor & parallelFor);

  /** The stored box. Coordinates below are its continuous indices. */
  const Grid &
  GetGrid() const
  {
    return m_Grid;
  }

  /** Count() - 1 values a voxel, followed by enough zeros for the fast path to read past the end. */
  const float *
  Values() const
  {
    return m_Values.data();
  }

  /** In voxels; 0 along an axis of length 1. */
  const Size &
  Stride() const
  {
    return m_Stride;
  }

  /** d where the maps do not vary, without the last subdomain. */
  const std::vector<float> &
  Outer() const
  {
    return m_Outer;
  }

  void
  At(const Point & x, Shares & d) const;

  Shares
  At(const Point & x) const
  {
    Shares d;
    At(x, d);
    return d;
  }

  /** Outside this part of a row, d is Outer(). */
  const Span &
  VaryingSpan(Index y, Index z) const
  {
    return m_Spans[z * m_Grid.size[1] + y];
  }

  /** How many voxels of the maps had a sum well over 1. */
  Index
  Overlapping() const
  {
    return m_Overlapping;
  }

  /** True only if d is Outer() throughout `box`. */
  bool
  IsOuter(const Bounds & box) const;

private:
  /** Sizes the values for m_Grid. */
  void
  Allocate();

  int                m_Count = 1;
  Grid               m_Grid;
  Size               m_Stride{};
  Array<float>       m_Values;
  std::vector<float> m_Outer;
  std::vector<Span>  m_Spans;
  Index              m_Overlapping = 0;

  std::shared_ptr<const Domain> m_Parts;
  std::shared_ptr<const Domain> m_Covariate;
};

/** The domain that the methods work on. It may be null. */
inline std::shared_ptr<const Domain>
PartsOf(const std::shared_ptr<const Domain> & domain)
{
  return domain && domain->Parts() ? domain->Parts() : domain;
}

/** A domain as seen from a grid of samples: points are continuous indices of the samples. */
struct PlacedDomain
{
  int
  Count() const
  {
    return domain->Count();
  }

  Shares
  At(const Point & x) const
  {
    return domain->At(toMaps(x));
  }

  void
  At(const Point & x, Shares & d) const
  {
    domain->At(toMaps(x), d);
  }

  /** True only if d is the domain's outer value throughout `box`. */
  bool
  IsOuter(const Bounds & box) const;

  /** Domain::Covariate, as the same samples see it. */
  PlacedDomain
  Covariate() const;

  /** Of `count` boxes a step apart along axis 0, from `first`: those outside this span are outer. */
  Span
  VaryingAlongRow(const Bounds & first, Index count) const;

  std::shared_ptr<const Domain> domain;
  Transform                     toMaps; /**< to continuous indices of the stored box */
};
} // namespace dii::detail

#endif
