// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/methods/unmix/fit.h"

#include <utility>

namespace dii::detail
{
namespace
{
/** Below this, the variance of a subdomain's details is the rounding of float fractions. */
constexpr double NoVariance = 1e-13;

/** Moments in float err by about 1e-9, and a contrast by that share of the ridge. */
constexpr double LeastRidgeInFloat = 1e-5;

/** The room for kept matrices is 192 MB, or in a large image enough for six subdomains at every sample. */
constexpr Index LeastKeptEntries = 24'000'000;
constexpr Index KeptEntriesOfSample = 36;

/** Gauss-Jordan elimination in place. No pivot of a matrix with a ridge is below the ridge. */
template <typename TCount>
void
Eliminate(double * matrix, TCount n, double ridge)
{
  for (Index p = 0; p < n; ++p)
  {
    double *     pivotRow = matrix + p * n;
    const double scale = 1 / std::max(pivotRow[p], ridge);
    pivotRow[p] = 1;
    for (Index j = 0; j < n; ++j)
    {
      pivotRow[j] *= scale;
    }
    for (Index i = 0; i < n; ++i)
    {
      if (i != p)
      {
        double *     row = matrix + i * n;
        const double factor = std::exchange(row[p], 0.0);
        for (Index j = 0; j < n; ++j)
        {
          row[j] -= factor * pivotRow[j];
        }
      }
    }
  }
}

void
Invert(double * matrix, Index n, double ridge)
{
  switch (n) // the loops over the usual numbers are unrolled
  {
    case 3:
      return Eliminate(matrix, std::integral_constant<Index, 3>{}, ridge);
    case 4:
      return Eliminate(matrix, std::integral_constant<Index, 4>{}, ridge);
    default:
      return Eliminate(matrix, n, ridge);
  }
}

/** The rows of plane `z` outside which every detail is 0, as it is in the air around a head. */
RowRange
RowsWithDetails(const Size & size, const Fractions & details, Index z)
{
  const auto isFlat = [&](Index y) {
    return std::all_of(details.begin(), details.end(), [&](const Array<float> & detail) {
      const float * row = &detail[(z * size[1] + y) * size[0]];
      return std::count(row, row + size[0], 0.0f) == size[0];
    });
  };
  RowRange rows{ 0, size[1] };
  while (rows.first < rows.end && isFlat(rows.first))
  {
    ++rows.first;
  }
  while (rows.first < rows.end && isFlat(rows.end - 1))
  {
    --rows.end;
  }
  return rows;
}

/** The rows of plane `z` whose windows hold any of the rows in `detailed`. */
RowRange
WithinReach(const std::vector<RowRange> & detailed, Index z, Index radius, Index height)
{
  RowRange rows{ height, 0 };
  for (Index k = std::max<Index>(z - radius, 0); k <= z + radius && k < static_cast<Index>(detailed.size()); ++k)
  {
    if (detailed[k].first < detailed[k].end)
    {
      rows = { std::min(rows.first, detailed[k].first - radius), std::max(rows.end, detailed[k].end + radius) };
    }
  }
  return { std::max<Index>(rows.first, 0), std::min(rows.end, height) };
}
} // namespace

Fit::Fit(const Size & size, Fractions fractions, int radius, double ridge, bool many, const ParallelFor & parallelFor)
  : m_Size(size)
  , m_Window(Binomial(radius))
  , m_Fractions(std::move(fractions))
  , m_Ridge(std::max(ridge, NoVariance))
  , m_Rows(size[2])
  , m_Kept(size[2])
{
  for (const auto & fraction : m_Fractions)
  {
    m_Details.push_back(Details(size, fraction, parallelFor));
  }
  std::vector<RowRange> detailed(size[2]);
  parallelFor(size[2], [&](Index z) { detailed[z] = RowsWithDetails(size, m_Details, z); });
  std::atomic<Index> room{ many ? std::max(LeastKeptEntries, KeptEntriesOfSample * Count(size)) : 0 };
  parallelFor(size[2], [&](Index z) {
    m_Rows[z] = WithinReach(detailed, z, radius, size[1]);
    if (room > 0)
    {
      room -= static_cast<Index>(m_Kept[z].emplace(FitPlane(z)).inverses.size());
    }
  });
}

Fit::Plane
Fit::FitPlane(Index z) const
{
  return m_Ridge < LeastRidgeInFloat ? FitPlaneIn<double>(z) : FitPlaneIn<float>(z);
}

template <typename T>
Fit::Plane
Fit::FitPlaneIn(Index z) const
{
  const RowRange & rows = m_Rows[z];
  if (rows.first >= rows.end)
  {
    return {};
  }

  const Index           area = m_Size[0] * m_Size[1];
  const auto            count = static_cast<int>(m_Details.size());
  std::vector<Array<T>> moments(m_Details.size() * m_Details.size());
  const auto            smoothProduct = [&](int j, int k) {
    Array<T> & moment = moments[j * count + k];
    moment.resize(area);
    const auto product = [a = m_Details[j].data(), b = m_Details[k].data()](Index i) {
      return static_cast<T>(a[i]) * b[i];
    };
    SmoothRows(m_Size, m_Window, z, rows, product, moment.data());
  };
  for (int j = 0; j < count; ++j)
  {
    smoothProduct(j, j);
  }

  Plane plane;
  plane.samples.reserve((rows.end - rows.first) * m_Size[0]);
  Index entries = 0;
  for (Index i = rows.first * m_Size[0]; i < rows.end * m_Size[0]; ++i)
  {
    const std::size_t before = plane.subdomains.size();
    for (int j = 0; j < count; ++j)
    {
      if (moments[j * count + j][i] > NoVariance)
      {
        plane.subdomains.push_back(static_cast<std::uint8_t>(j));
      }
    }
    if (const auto n = static_cast<std::int32_t>(plane.subdomains.size() - before); n > 0)
    {
      plane.samples.push_back({ static_cast<std::int32_t>(i), n });
      entries += Index{ n } * n;
    }
  }
  for (int j = 0; j < count; ++j)
  {
    if (std::find(plane.subdomains.begin(), plane.subdomains.end(), j) != plane.subdomains.end())
    {
      plane.varying.push_back(j);
    }
  }

  plane.inverses.resize(entries);
  double *             matrix = plane.inverses.data();
  const std::uint8_t * active = plane.subdomains.data();
  for (const auto & [at, n] : plane.samples)
  {
    // Details sum to 0 over the subdomains, so adding a constant to every entry leaves the solution
    // as it is. It stops a tiny ridge from magnifying rounding along (1, ..., 1). The constant is
    // of the size of the moments at a boundary.
    for (int j = 0; j < n; ++j)
    {
      for (int k = j; k < n; ++k)
      {
        const Array<T> & moment = moments[active[j] * count + active[k]];
        if (moment.empty()) // with many subdomains, most pairs never meet
        {
          smoothProduct(active[j], active[k]);
        }
        matrix[j * n + k] = matrix[k * n + j] = moment[at] + (j == k ? m_Ridge : 0) + 0.01;
      }
    }
    Invert(matrix, n, m_Ridge);
    matrix += Index{ n } * n;
    active += n;
  }
  return plane;
}

void
Fit::Split(const Array<float> & samples, const PlaneSink & sink, const ParallelFor & parallelFor) const
{
  const Index        area = m_Size[0] * m_Size[1];
  const auto         count = static_cast<Index>(m_Fractions.size());
  const Array<float> details = Details(m_Size, samples, parallelFor);
  parallelFor(m_Size[2], [&](Index z) {
    const Plane   fresh = m_Kept[z] ? Plane() : FitPlane(z);
    const Plane & plane = m_Kept[z] ? *m_Kept[z] : fresh;
    Array<float>  covariances(count * area);
    for (const int j : plane.varying)
    {
      SmoothRows(
        m_Size,
        m_Window,
        z,
        m_Rows[z],
        [a = m_Details[j].data(), b = details.data()](Index i) { return a[i] * b[i]; },
        &covariances[j * area]);
    }

    Array<float>         values(count * area, 0.0f);
    const double *       inverse = plane.inverses.data();
    const std::uint8_t * active = plane.subdomains.data();
    for (const auto & [at, n] : plane.samples)
    {
      for (int j = 0; j < n; ++j)
      {
        double contrast = 0;
        for (int k = 0; k < n; ++k)
        {
          contrast += *inverse++ * covariances[active[k] * area + at];
        }
        values[active[j] * area + at] = static_cast<float>(contrast);
      }
      active += n;
    }

    Array<float> level(&samples[z * area], &samples[z * area] + area);
    for (const int j : plane.varying)
    {
      for (Index i = m_Rows[z].first * m_Size[0]; i < m_Rows[z].end * m_Size[0]; ++i)
      {
        level[i] -= values[j * area + i] * m_Fractions[j][z * area + i];
      }
    }
    for (Index j = 0; j < count; ++j)
    {
      for (Index i = 0; i < area; ++i)
      {
        values[j * area + i] += level[i];
      }
    }
    sink(z, values.data());
  });
}
} // namespace dii::detail
