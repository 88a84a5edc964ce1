#ifndef dii_methods_method_h
#define dii_methods_method_h

#include "dii/methods/dili/dili.h"
#include "dii/image/gaps.h"
#include "dii/image/spline.h"
#include "dii/methods/unmix/fit.h"

#include <mutex>

namespace dii::detail
{
/** One volume, ready to be evaluated. The arrays are in the model's padding. */
struct Volume
{
  /** The samples, NaN where missing. Spline methods keep them only if some are missing. */
  Array<float> samples;
  bool         hasMissing = false;
  /** Spline coefficients. The first is of the subdomains as mixed where the maps do not vary, and
   * entry j + 1 is of v_j less the last v. So only subdomains that vary near a point cost time there. */
  std::vector<Array<float>> splines;
  /** With the clamp: the extremes of each sample and its neighbours. */
  Array<float> lowest;
  Array<float> highest;
};

/** A method on one grid of samples: all that depends on the maps and the geometry alone, and the
 * plain path, which evaluates a point at a time. Points are continuous indices of the samples. Every
 * method is thread-safe. */
class Model
{
public:
  /** `domainTransform` takes the samples' physical space to the maps'. Methods without maps ignore both. */
  Model(const Settings &              settings,
        const Grid &                  samples,
        std::shared_ptr<const Domain> domain,
        const Transform &             domainTransform,
        const ParallelFor &           parallelFor);

  const Settings &
  GetSettings() const
  {
    return m_Settings;
  }

  const Padding &
  GetPadding() const
  {
    return m_Padding;
  }

  const PlacedDomain &
  GetDomain() const
  {
    return m_Domain;
  }

  CellRule
  GetCellRule() const
  {
    return m_Settings.IsSpline() ? SplineCells : DiliCells;
  }

  /** By the padding offset of a cell's first corner: 0 if d is the outer value all over the cell. */
  const std::uint8_t *
  VaryingCells() const
  {
    return m_VaryingCells.data();
  }

  Volume
  Prepare(const View & samples, const ParallelFor & parallelFor) const;

  /** dili and linear, which need no preparation and keep the precision of double samples. */
  double
  Evaluate(const View & samples, const Point & x) const;

  /** unmix and cubic. */
  double
  Evaluate(const Volume & volume, const Point & x) const;

  StepWeights
  Weights(const Cell & cell) const;

  /** unmix: writes v_j to values[j], NaN where the sample is missing. */
  void
  SubdomainValues(const View & samples, const std::vector<View> & values, const ParallelFor & parallelFor) const;

private:
  /** The fit for one pattern of missing samples. Fractions are filled in just as samples are, which
   * keeps the relation between the two. */
  struct GappedFit
  {
    Gaps gaps;
    Fit  fit;
  };

  /** The samples with any gaps filled, and the fit that goes with them. */
  struct Filled
  {
    Array<float>                     samples;
    std::shared_ptr<const GappedFit> gapped;
  };

  void
  MarkVaryingCells(const ParallelFor & parallelFor);

  void
  RequireSize(const View & samples) const;

  Filled
  FillGaps(const View & samples, const ParallelFor & parallelFor) const;

  const Fit &
  FitFor(const Filled & filled) const
  {
    return filled.gapped ? filled.gapped->fit : *m_Fit;
  }

  Settings                   m_Settings;
  Padding                    m_Padding;
  PlacedDomain               m_Domain;
  std::vector<std::uint8_t>  m_VaryingCells;
  std::unique_ptr<const Fit> m_Fit;

  /** The volumes of a series usually share their gaps, so the latest fit is kept. */
  mutable std::shared_ptr<const GappedFit> m_LatestGapped;
  mutable std::mutex                       m_Mutex;
};

/** How many samples to each side of a cell affect the result by more than about 1e-6 of their range. */
Size
Reach(const Settings & settings, const Grid & samples);
} // namespace dii::detail

#endif
