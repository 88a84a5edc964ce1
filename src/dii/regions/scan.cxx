// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/regions/design.h"

#include "dii/domain/fractions.h"

#include <limits>

namespace dii::detail
{
namespace
{
/** A head at 0.75 mm. A finer lattice would cost much time and change little. */
constexpr double MostLatticePoints = 2e7;
constexpr Index  MostPointsInSample = 5;

/** The box of the samples that lie near the parcels. */
Box
SamplesNear(const Parcels & parcels, const Transform & toMaps, const Size & samples)
{
  Bounds box = NoBounds;
  ForEachVoxel({ {}, samples }, [&](Index, const Voxel & at) {
    if (parcels.IsNear(toMaps(ToPoint(at))))
    {
      box.Include(ToPoint(at));
    }
  });
  Box near{ {}, samples }; // if the maps are so small as to lie between samples
  for (int axis = 0; axis < 3 && box.low[0] <= box.high[0]; ++axis)
  {
    near.start[axis] = std::lround(box.low[axis]);
    near.size[axis] = std::lround(box.high[axis] - box.low[axis]) + 1;
  }
  return near;
}

/** 1 at the samples of a box that see only what the maps tell of. They see as far as two sigma of the point spread.
 * Where the image ends with the maps, their edge is taken to go on. */
Column
SamplesOfKnown(const Parcels &     parcels,
               const Transform &   toMaps,
               const Box &         box,
               const Size &        samples,
               const Point &       sigma,
               const ParallelFor & parallelFor)
{
  Size reach{};
  Blur within;
  for (int axis = 0; axis < 3; ++axis)
  {
    reach[axis] = samples[axis] > 1 ? std::lround(std::ceil(2 * sigma[axis])) : 0;
    within[axis].assign(reach[axis] + 1, 1.0);
  }
  Column marks(CommonPart(Grown(box, reach), { {}, samples }));
  ForEachVoxel(marks.box,
               [&](Index i, const Voxel & at) { marks.values[i] = parcels.IsKnown(toMaps(ToPoint(at))) ? 0 : 1; });
  const Array<float> unknown = Smoothed(marks.box.size, within, marks.values, parallelFor);
  std::transform(
    unknown.begin(), unknown.end(), marks.values.begin(), [](float count) { return count < 0.5f ? 1.0f : 0.0f; });
  return marks;
}
} // namespace

/** How the points along one axis reach the samples. */
struct ParcelScan::Axis
{
  Axis(Index pointsInSample, Index firstSample, double sigma, Sampling sampling)
    : points(pointsInSample)
    , first(firstSample)
  {
    std::vector<double> voxel(points, sampling == Sampling::Point ? 0 : 1 / static_cast<double>(points));
    voxel[points / 2] = sampling == Sampling::Point ? 1 : voxel[0];
    const std::vector<double> gaussian = GaussianTaps(sigma * static_cast<double>(points));
    const std::vector<double> kernel = Convolved(BothSides(gaussian), voxel);
    const auto                tail = static_cast<Index>(gaussian.size()) - 1;
    reach = (tail + points - 1) / points;
    taps.resize(points * Width());
    for (Index i = 0; i < points * Width(); ++i)
    {
      const Index k = i / Width() + (reach - i % Width()) * points + tail;
      taps[i] = k >= 0 && k < static_cast<Index>(kernel.size()) ? static_cast<float>(kernel[k]) : 0;
    }
  }

  /** How many samples a point reaches. */
  Index
  Width() const
  {
    return 2 * reach + 1;
  }

  Index
  FirstReached(Index point) const
  {
    return first + point / points - reach;
  }

  const float *
  TapsOf(Index point) const
  {
    return &taps[point % points * Width()];
  }

  Index              points;
  Index              first;
  Index              reach;
  std::vector<float> taps;
};

ParcelScan::ParcelScan(const Parcels &      parcels,
                       const PlacedDomain & domain,
                       const Size &         samples,
                       const Point &        spread,
                       const Point &        widest,
                       Sampling             sampling,
                       const ParallelFor &  parallelFor)
  : m_Implied(parcels.implied)
  , m_Sampling(sampling)
  , m_Points(MapVoxelsInSample(domain))
  , m_Entries(parcels.Columns())
{
  const auto margin = [&](int axis) { return std::lround(std::ceil(3 * widest[axis])); };
  const Size margins{ margin(0), margin(1), margin(2) };
  const Box  near = Grown(Grown(SamplesNear(parcels, domain.toMaps, samples), margins), { 1, 1, 1 });
  m_Usable = Column(CommonPart(near, { {}, samples }));
  AddMultiple(m_Usable, 1, SamplesOfKnown(parcels, domain.toMaps, m_Usable.box, samples, spread, parallelFor));
  // What lies beyond the image is blurred into it.
  m_Box = CommonPart(near, Grown({ {}, samples }, margins));
  for (Index most = MostPointsInSample; most > 0; --most)
  {
    for (Index & points : m_Points)
    {
      points = std::clamp<Index>(points, 1, most);
      points -= sampling == Sampling::Point && points % 2 == 0 ? 1 : 0; // so that one lies at the centre
    }
    most = static_cast<double>(Count(m_Points) * Count(m_Box.size)) > MostLatticePoints ? most : 0;
  }
  for (int axis = 0; axis < 3; ++axis)
  {
    if (m_Box.size[axis] * m_Points[axis] > std::numeric_limits<std::uint16_t>::max())
    {
      Fail("an image of size ", Describe(samples), " is too long for regions");
    }
  }

  std::vector<std::vector<Entry>> planes(m_Box.size[2] * m_Points[2]);
  parallelFor(static_cast<Index>(planes.size()), [&](Index z) { planes[z] = ScanPlane(parcels, domain.toMaps, z); });
  for (std::vector<Entry> & plane : planes)
  {
    for (const Entry & entry : std::exchange(plane, {}))
    {
      m_Entries[entry.column].push_back(entry);
    }
  }
}

std::vector<ParcelScan::Entry>
ParcelScan::ScanPlane(const Parcels & parcels, const Transform & toMaps, Index z) const
{
  const Point  count = ToPoint(m_Points);
  const Affine toSamples = Translation(Difference(ToPoint(m_Box.start), { 0.5, 0.5, 0.5 })) *
                           Scaling({ 1 / count[0], 1 / count[1], 1 / count[2] }) * Translation({ 0.5, 0.5, 0.5 });
  const Transform    place = Transform(toSamples).Then(toMaps);
  std::vector<Entry> entries;
  ForEachVoxel(
    { { 0, 0, z }, { m_Box.size[0] * m_Points[0], m_Box.size[1] * m_Points[1], 1 } }, [&](Index, const Voxel & at) {
      const auto first = static_cast<Index>(entries.size());
      parcels.ForEachShare(place(ToPoint(at)), [&](Index column, double share) {
        const auto same = std::find_if(
          entries.begin() + first, entries.end(), [&](const Entry & entry) { return entry.column == column; });
        const auto narrow = [](Index number) { return static_cast<std::uint16_t>(number); };
        (same != entries.end()
           ? *same
           : entries.emplace_back(Entry{ { narrow(at[0]), narrow(at[1]), narrow(at[2]) }, narrow(column), 0 }))
          .share += static_cast<float>(share);
      });
    });
  return entries;
}

Column
ParcelScan::Blurred(const std::vector<Entry> & entries, const std::array<Axis, 3> & axes) const
{
  if (entries.empty())
  {
    return {};
  }
  Box box;
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto [low, high] = std::minmax_element(
      entries.begin(), entries.end(), [&](const Entry & a, const Entry & b) { return a.at[axis] < b.at[axis]; });
    box.start[axis] = axes[axis].FirstReached(low->at[axis]);
    box.size[axis] = axes[axis].FirstReached(high->at[axis]) + axes[axis].Width() - box.start[axis];
  }

  // Points are spread along their row of the lattice. A finished row is spread over its plane, and that over the box.
  Column       whole(box);
  const Index  width = box.size[0];
  Array<float> row(width, 0.0f);
  Array<float> plane(width * box.size[1], 0.0f);
  const auto   spread = [&](int axis, Index point, Array<float> & from, float * to) {
    const auto length = static_cast<Index>(from.size());
    to += (axes[axis].FirstReached(point) - box.start[axis]) * length;
    for (Index t = 0; t < axes[axis].Width(); ++t, to += length)
    {
      const float tap = axes[axis].TapsOf(point)[t];
      std::transform(from.begin(), from.end(), to, to, [tap](float value, float sum) { return sum + tap * value; });
    }
    std::fill(from.begin(), from.end(), 0.0f);
  };
  Widened([&] {
    for (auto entry = entries.begin(); entry != entries.end(); ++entry)
    {
      const float * taps = axes[0].TapsOf(entry->at[0]);
      float *       to = &row[axes[0].FirstReached(entry->at[0]) - box.start[0]];
      std::transform(taps, taps + axes[0].Width(), to, to, [share = entry->share](float tap, float sum) {
        return sum + tap * share;
      });
      const bool endsPlane = entry + 1 == entries.end() || entry[1].at[2] != entry->at[2];
      if (endsPlane || entry[1].at[1] != entry->at[1])
      {
        spread(1, entry->at[1], row, plane.data());
      }
      if (endsPlane)
      {
        spread(2, entry->at[2], plane, whole.values.data());
      }
    }
  });
  const Box seen = CommonPart(box, m_Usable.box);
  Column    column(Count(seen.size) > 0 ? seen : Box());
  AddMultiple(column, 1, whole);
  return column;
}

std::vector<Column>
ParcelScan::Columns(const Point & sigma, const ParallelFor & parallelFor) const
{
  const auto along = [&](int axis) { return Axis(m_Points[axis], m_Box.start[axis], sigma[axis], m_Sampling); };
  const std::array<Axis, 3> axes{ along(0), along(1), along(2) };
  std::vector<Column>       columns(m_Entries.size());
  std::atomic<Index>        values{ 0 };
  parallelFor(static_cast<Index>(columns.size()), [&](Index c) {
    columns[c] = Blurred(m_Entries[c], axes);
    if (const Index total = values += Count(columns[c].box.size); total > Index{ 1 } << 28)
    {
      RequireMemory(2.0 * sizeof(float) * static_cast<double>(total), "an atlas whose regions are so scattered");
    }
  });
  Column left(m_Usable.box, 1);
  for (const Column & column : columns)
  {
    AddMultiple(left, -1, column);
  }
  // Less than this is rounding.
  std::replace_if(left.values.begin(), left.values.end(), [](float share) { return share < 2e-5f; }, 0.0f);
  columns[m_Implied] = std::move(left);
  return columns;
}
} // namespace dii::detail
