// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_image_transform_h
#define dii_image_transform_h

#include "dii/image/grid.h"

#include <functional>
#include <memory>

namespace dii::detail
{
/** Moves points: by an affine, or by a warp, which is any thread-safe function. The default is the identity. */
class Transform
{
public:
  using Warp = std::function<Point(const Point &)>;

  Transform() = default;

  Transform(const Affine & affine)
    : m_Affine(affine)
  {}

  explicit Transform(Warp warp, Warp inverse = {})
    : m_Warp(std::make_shared<Warp>(std::move(warp)))
    , m_Inverse(std::move(inverse))
  {}

  Point
  operator()(const Point & x) const
  {
    return m_Warp ? (*m_Warp)(x) : m_Affine(x);
  }

  /** A warp equals only its own copies. */
  bool
  operator==(const Transform & other) const
  {
    return m_Warp == other.m_Warp && m_Affine == other.m_Affine;
  }

  /** Null for a warp. */
  const Affine *
  AsAffine() const
  {
    return m_Warp ? nullptr : &m_Affine;
  }

  /** Whether it is an affine that keeps each axis to itself, but for rounding in double. */
  bool
  IsAligned() const;

  /** That of an affine that has one, or the one that a warp was given. */
  std::optional<Transform>
  KnownInverse() const;

  /** This transform, and then `next`. */
  Transform
  Then(const Transform & next) const;

private:
  Affine                      m_Affine;
  std::shared_ptr<const Warp> m_Warp;
  Warp                        m_Inverse;
};

/** From indices of `from` to continuous indices of `to`, where `world` joins their physical spaces. */
Transform
IndexTransform(const Grid & from, const Transform & world, const Grid & to);

/** Files store geometry in float, so grids that are meant to line up miss by about 1e-5 voxel. That is enough
 * to change dili, which jumps at samples and at the edges of constant regions. Given a map between two grids'
 * indices that lines them up but for such rounding, this returns the exact map. Any other stays as it is. */
Affine
Snapped(const Affine & indexMap);

/** A toolkit's transform. One that `claimsLinear` becomes an affine if it does move points like one. */
Transform
FromFunction(const Transform::Warp & function, bool claimsLinear);
} // namespace dii::detail

#endif
