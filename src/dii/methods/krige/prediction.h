// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_methods_krige_prediction_h
#define dii_methods_krige_prediction_h

#include "dii/methods/krige/matrices.h"

namespace dii::detail
{
/** The posterior means at a block's nodes, for each column of a strip of residuals. */
template <typename T>
struct Prediction
{
  /** The fields are the own ones of the subdomains that the block holds, and then the common one. Their values lie a
   * strip's width apart. */
  T *
  Field(Index field, Index column)
  {
    const Index place = field * columns + column;
    return &fields[place / StripColumns * noise.size() + place % StripColumns];
  }

  Index    columns = 0;
  Array<T> fields; /**< strips, filled from column to column and then from field to field */
  Array<T> noise;  /**< one strip */
};

/** From alpha = K^-1 (s - f.means), each field's posterior mean is its covariance with the samples, times alpha. */
template <typename T>
class Predictor
{
public:
  /** The prior must outlive it. */
  explicit Predictor(const Prior & prior)
    : m_Prior(prior)
    , m_Scales(prior.geometry.nodeToSample.begin(), prior.geometry.nodeToSample.end())
    , m_Noise(prior.noiseShape)
    , m_Ones(prior.geometry.count, 1.0)
  {}

  /** For the first `columns` of the strip `alpha`. */
  Prediction<T>
  operator()(const Block & block, Index columns, const Array<T> & alpha) const
  {
    const Index   n = m_Prior.geometry.count;
    const Index   length = n * StripColumns;
    const auto    held = static_cast<Index>(block.subdomains.size());
    const Index   places = (held + 1) * columns;
    Prediction<T> prediction{ columns, Array<T>(RoundedUp(places, StripColumns) * n), Array<T>(length) };
    Array<T>      stages(3 * length);
    T * const     shared = stages.data();
    T * const     mixed = shared + length;
    T * const     work = mixed + length;

    for (Index first = 0; first < places; first += StripColumns)
    {
      // A subdomain's own field reaches a sample through its fraction, so it takes f alpha. The common field takes
      // alpha. The variance of a field's level is the same for every pair, so that part is a total over the block.
      std::array<Lanes, Scales.size()> weights{};
      Lanes                            levels{};
      Share(block, columns, alpha, first, shared);
      for (Index lane = 0; lane < std::min(StripColumns, places - first); ++lane)
      {
        const Index a = (first + lane) / columns;
        levels[lane] = static_cast<T>(a < held ? m_Prior.level : 1);
        for (std::size_t s = 0; s < Scales.size(); ++s)
        {
          weights[s][lane] = static_cast<T>(a < held ? m_Prior.own[block.subdomains[a]] * m_Prior.ownWeights[s]
                                                     : m_Prior.commonWeights[s]);
        }
      }
      T * const fields = &prediction.fields[first * n];
      StartAtTotals(shared, levels, fields);
      for (std::size_t s = 0; s < Scales.size(); ++s)
      {
        m_Scales[s](shared, work, mixed);
        DenseIn<T>().addWeighted(mixed, weights[s].data(), n, fields);
      }
    }

    // The noise is one more field, whose covariance is the white and the smooth part.
    const std::vector<double> gains = m_Prior.NoiseGains(block);
    const auto                scale = [&](const T * from, const auto & factorOf, T * to) {
      for (Index i = 0; i < n; ++i)
      {
        const auto factor = static_cast<T>(factorOf(gains[i]));
        std::transform(from + i * StripColumns, from + (i + 1) * StripColumns, to + i * StripColumns, [&](T value) {
          return factor * value;
        });
      }
    };
    scale(
      alpha.data(), [&](double gain) { return Jitter + m_Prior.whiteNoise * gain * gain; }, prediction.noise.data());
    if (m_Prior.smoothNoise > 0)
    {
      scale(alpha.data(), [](double gain) { return gain; }, shared);
      m_Noise(shared, work, mixed);
      scale(mixed, [&](double gain) { return m_Prior.smoothNoise * gain; }, work);
      std::transform(work, work + length, prediction.noise.begin(), prediction.noise.begin(), std::plus<>());
    }
    return prediction;
  }

private:
  using Lanes = std::array<T, StripColumns>;

  /** Fills a strip with f alpha, for the places in a Prediction from `first`. The common field has an f of 1. */
  void
  Share(const Block & block, Index columns, const Array<T> & alpha, Index first, T * __restrict strip) const
  {
    const Index n = m_Prior.geometry.count;
    const auto  held = static_cast<Index>(block.subdomains.size());
    const Index lanes = std::min(StripColumns, (held + 1) * columns - first);
    const auto  fill = [&](Index lane, auto together) {
      const Index    a = (first + lane) / columns;
      const T *      from = &alpha[(first + lane) % columns];
      const double * f = a < held ? block.fractions[a].data() : m_Ones.data();
      for (Index i = 0; i < n; ++i)
      {
        for (Index c = 0; c < together; ++c)
        {
          strip[i * StripColumns + lane + c] = from[i * StripColumns + c] * static_cast<T>(f[i]);
        }
      }
    };
    if (columns == StripColumns)
    {
      return fill(0, std::integral_constant<Index, StripColumns>());
    }
    std::fill_n(strip, lanes < StripColumns ? n * StripColumns : 0, T{ 0 });
    for (Index lane = 0; lane < lanes; ++lane)
    {
      fill(lane, std::integral_constant<Index, 1>());
    }
  }

  /** Sets every row of `fields` to the total of each column of a strip, times its level. */
  void
  StartAtTotals(const T * strip, const Lanes & levels, T * fields) const
  {
    const Index length = m_Prior.geometry.count * StripColumns;
    Lanes       totals{};
    for (Index i = 0; i < length; i += StripColumns)
    {
      std::transform(totals.begin(), totals.end(), strip + i, totals.begin(), std::plus<>());
    }
    std::transform(totals.begin(), totals.end(), levels.begin(), totals.begin(), std::multiplies<>());
    for (Index i = 0; i < length; i += StripColumns)
    {
      std::copy(totals.begin(), totals.end(), fields + i);
    }
  }

  const Prior &         m_Prior;
  std::vector<Mixer<T>> m_Scales;
  Mixer<T>              m_Noise;
  std::vector<double>   m_Ones;
};
} // namespace dii::detail

#endif
