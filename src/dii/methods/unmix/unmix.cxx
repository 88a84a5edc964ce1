// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/method.h"
#include "dii/image/gaps.h"
#include "dii/image/spline.h"
#include "dii/methods/point_spread.h"
#include "dii/methods/splines/mixture.h"
#include "dii/methods/unmix/fit.h"

namespace dii::detail
{
namespace
{
/** Replaces each sample by the extreme that `pick` finds among it and its neighbours. */
template <typename TPick>
void
Dilate(const Padding & padding, Array<float> & array, const TPick & pick)
{
  for (const Index step : padding.stride)
  {
    const Array<float> before = array;
    for (Index i = step; i < padding.count - step; ++i)
    {
      array[i] = pick(before[i], pick(before[i - step], before[i + step]));
    }
  }
  padding.FillMargin(array, Padding::Edge::Hold);
}

Blur
BlurOf(const Settings & settings, const Grid & samples)
{
  return PointSpreadBlur(SpreadInSamples(settings, samples), samples.size);
}

class UnmixInterpolator : public SplineMixture
{
public:
  UnmixInterpolator(const Settings &     settings,
                    const Grid &         samples,
                    const PlacedDomain & domain,
                    bool                 many,
                    const ParallelFor &  parallelFor)
    : SplineMixture(samples.size, domain, settings.order, parallelFor)
    , m_Settings(settings)
    , m_Many(many)
    , m_Blur(BlurOf(settings, samples))
    , m_Fit(MakeFit(BlurredFractions(SampleDomain(domain, samples.size, settings.sampling, parallelFor),
                                     samples.size,
                                     m_Blur,
                                     parallelFor),
                    parallelFor))
  {}

  PreparedBatch
  Prepare(const std::vector<LearntVolume> & volumes, const ParallelFor & parallelFor, const Progress &) const override
  {
    return OneByOne(volumes, [&](const View & samples) { return Unmix(samples, parallelFor); });
  }

  void
  PartValues(const PreparedSamples &   samples,
             const std::vector<View> & values,
             const ParallelFor &       parallelFor) const override
  {
    const Size &   size = m_Cells.padding.size;
    const Filled & filled = static_cast<const Unmixed &>(samples).filled;
    const auto     store = [&](Index z, const float * from) {
      Array<float> row(size[0]);
      for (const View & view : values)
      {
        for (Index y = 0; y < size[1]; ++y)
        {
          for (Index x = 0; x < size[0]; ++x, ++from)
          {
            row[x] = IsMissing(samples, { x, y, z }) ? NAN : *from;
          }
          view.Write({ 0, y, z }, size[0], row.data());
        }
      }
    };
    FitFor(filled).Split(filled.samples, store, parallelFor);
  }

private:
  /** The fit for one pattern of missing samples. Fractions are filled in just as samples are, which keeps the
   * relation between the two. */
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

  struct Unmixed : Splines
  {
    Filled filled;
  };

  std::unique_ptr<PreparedSamples>
  Unmix(const View & samples, const ParallelFor & parallelFor) const
  {
    const Padding & padding = m_Cells.padding;
    const Size &    size = padding.size;
    auto            splines = std::make_unique<Unmixed>();
    const Filled &  filled = splines->filled = FillGaps(samples, parallelFor);
    Allocate(*splines);
    if (filled.gapped)
    {
      MarkMissing(samples, m_Settings.extrapolate, *splines);
    }
    const auto store = [&](Index z, const float * values) {
      for (Index y = 0; y < size[1]; ++y)
      {
        StoreRow({ 0, y, z }, size[0], values + y * size[0], size[0] * size[1], *splines);
      }
    };
    FitFor(filled).Split(filled.samples, store, parallelFor);
    for (auto & spline : splines->coefficients)
    {
      Prefilter(padding, m_Order, m_Settings.deconvolve, spline, parallelFor);
    }

    if (m_Settings.clamp)
    {
      padding.CopyIn(DenseView(filled.samples.data(), size), splines->lowest);
      splines->highest = splines->lowest;
      Dilate(padding, splines->lowest, [](float a, float b) { return std::min(a, b); });
      Dilate(padding, splines->highest, [](float a, float b) { return std::max(a, b); });
    }
    return splines;
  }

  /** The ridge is set against the fractions' details, so it shrinks with them under a point spread. */
  Fit
  MakeFit(Fractions fractions, const ParallelFor & parallelFor) const
  {
    const Size & size = m_Cells.padding.size;
    return { size,   std::move(fractions), m_Settings.fitRadius, m_Settings.ridge * DetailsKept(m_Blur, size),
             m_Many, parallelFor };
  }

  const Fit &
  FitFor(const Filled & filled) const
  {
    return filled.gapped ? filled.gapped->fit : m_Fit;
  }

  Filled
  FillGaps(const View & samples, const ParallelFor & parallelFor) const
  {
    const Size & size = m_Cells.padding.size;
    Filled       filled{ Array<float>(Count(size)), nullptr };
    samples.ReadAll(filled.samples.data());
    std::vector<std::uint8_t> missing = MissingIn(filled.samples);
    if (std::find(missing.begin(), missing.end(), 1) == missing.end())
    {
      return filled;
    }

    std::unique_lock lock(m_Mutex);
    filled.gapped = m_LatestGapped;
    lock.unlock();
    if (!filled.gapped || filled.gapped->gaps.Missing() != missing)
    {
      Gaps      gaps(size, std::move(missing));
      Fractions fractions = m_Fit.GetFractions();
      for (auto & fraction : fractions)
      {
        gaps.Fill(fraction.data());
      }
      filled.gapped =
        std::make_shared<GappedFit>(GappedFit{ std::move(gaps), MakeFit(std::move(fractions), parallelFor) });
      lock.lock();
      m_LatestGapped = filled.gapped;
      lock.unlock();
    }
    filled.gapped->gaps.Fill(filled.samples.data());
    return filled;
  }

  Settings m_Settings;
  bool     m_Many; /**< volumes */
  Blur     m_Blur;
  Fit      m_Fit;
  /** The volumes of a series usually share their gaps, so the latest fit is kept. */
  mutable std::shared_ptr<const GappedFit> m_LatestGapped;
  mutable std::mutex                       m_Mutex;
};

class UnmixMethod : public Method
{
public:
  UnmixMethod() { hasSubdomainValues = true; }

  void
  Validate(const Settings & settings, const Reporter & reporter) const override
  {
    if (UsesMaps(settings) && settings.deconvolve && settings.sampling == Sampling::Point)
    {
      Fail(reporter.Spell("deconvolve"),
           " undoes the averaging over a voxel, so it needs mean sampling, not point sampling");
    }
  }

  Size
  Reach(const Settings & settings, const Grid & samples, const KrigingFit *) const override
  {
    // With no prefilter, what is filled into a gap still depends on samples a few steps further.
    const Index prefilter = PrefilterReach(settings.order, settings.deconvolve);
    const Index tail = prefilter > 0 ? prefilter : settings.fitRadius + 4;
    const Blur  spread = BlurOf(settings, samples);
    Size        reach{};
    for (int axis = 0; axis < 3; ++axis)
    {
      reach[axis] = Padding::Margin + tail + settings.fitRadius + static_cast<Index>(spread[axis].size());
    }
    return reach;
  }

  std::shared_ptr<const Interpolator>
  Prepare(const Setup & setup, const ParallelFor & parallelFor) const override
  {
    return std::make_shared<UnmixInterpolator>(
      setup.settings, setup.samples, setup.domain, setup.repeated || setup.volumes > 1, parallelFor);
  }
};
} // namespace

std::shared_ptr<Method>
MakeUnmix()
{
  return std::make_shared<UnmixMethod>();
}
} // namespace dii::detail
