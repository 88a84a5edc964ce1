// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_unmix_fit_h
#define dii_methods_unmix_fit_h

// The local regression of subdomain unmixing. docs/method.md has the formulas.

#include "dii/domain/fractions.h"

#include <optional>

namespace dii::detail
{
/** What the regression needs of the maps and the geometry. */
class Fit
{
public:
  /** If it is for `many` volumes, it keeps the planes' matrices, as far as there is room. The others are computed for
   * each volume. */
  Fit(const Size & size, Fractions fractions, int radius, double ridge, bool many, const ParallelFor & parallelFor);

  const Fractions &
  GetFractions() const
  {
    return m_Fractions;
  }

  const Fractions &
  GetDetails() const
  {
    return m_Details;
  }

  /** Receives plane z of v: a plane's worth of values for each subdomain in turn. */
  using PlaneSink = std::function<void(Index z, const float * values)>;

  /** Splits each sample into one value per subdomain. No sample may be missing. */
  void
  Split(const Array<float> & samples, const PlaneSink & sink, const ParallelFor & parallelFor) const;

private:
  /** The subdomains that vary near a sample are few, even where there are many in all. So each sample
   * keeps the inverse of its normal matrix for those alone, and most keep nothing. */
  struct Plane
  {
    struct Sample
    {
      std::int32_t at;
      std::int32_t count;
    };

    std::vector<Sample>       samples;
    std::vector<std::uint8_t> subdomains;
    std::vector<double>       inverses;
    std::vector<int>          varying; /**< the subdomains that any of the samples has */
  };

  Plane
  FitPlane(Index z) const;

  /** With its moments in T. */
  template <typename T>
  Plane
  FitPlaneIn(Index z) const;

  Size                              m_Size;
  Blur                              m_Window;
  Fractions                         m_Fractions;
  Fractions                         m_Details;
  double                            m_Ridge;
  std::vector<RowRange>             m_Rows; /**< of each plane, beyond which no subdomain varies */
  std::vector<std::optional<Plane>> m_Kept;
};
} // namespace dii::detail

#endif
