// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// Brings a map onto the grid of the first.

#include "dii/domain/map_stack.h"

#include "dii/base/error.h"
#include "dii/base/memory.h"
#include "dii/base/widened.h"
#include "dii/image/cell.h"
#include "dii/image/grid.h"
#include "dii/image/transform.h"
#include "dii/image/view.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

namespace dii::detail
{
namespace
{
/** Negative values and NaN count as 0. Infinity is held where a sum over all maps still fits in a float. */
inline float
Clip(float value)
{
  return std::min(value > 0 ? value : 0.0f, 1e36f);
}

/** `view` turned to the voxel order of `target`, if both grids hold the same voxels. */
std::optional<View>
Reoriented(View view, const Grid & grid, const Grid & target)
{
  constexpr double   tolerance = 0.01; // voxels, anywhere on the grid
  const Affine       toView = grid.ToIndex() * target.toWorld;
  std::array<int, 3> order{};
  Affine             exact = Scaling({});
  for (int axis = 0; axis < 3; ++axis)
  {
    const Point  column = toView.Column(axis);
    const auto * largest =
      std::max_element(column.data(), column.data() + 3, [](double a, double b) { return std::abs(a) < std::abs(b); });
    const auto source = static_cast<int>(largest - column.data());
    order[axis] = source;
    if (grid.size[source] != target.size[axis])
    {
      return std::nullopt;
    }
    exact.matrix[source][axis] = *largest < 0 ? -1 : 1;
    if (*largest < 0)
    {
      view = view.Flipped(source);
      exact.offset[source] = static_cast<double>(grid.size[source] - 1);
    }
  }
  for (int i = 0; i < 3; ++i)
  {
    double drift = std::abs(toView.offset[i] - exact.offset[i]);
    for (int j = 0; j < 3; ++j)
    {
      drift += std::abs(toView.matrix[i][j] - exact.matrix[i][j]) * static_cast<double>(target.size[j] - 1);
    }
    if (!(drift <= tolerance))
    {
      return std::nullopt;
    }
  }
  return Determinant(exact) != 0 ? std::optional(view.Permuted(order)) : std::nullopt;
}

/** The clipped map, interpolated linearly onto `target`. Beyond its own extent it is 0, unless it holds its edge. */
std::shared_ptr<Array<float>>
Regridded(const View & view, const Grid & grid, const Grid & target, bool holdsEdge)
{
  const Affine toView = Snapped(grid.ToIndex() * target.toWorld);
  auto         values = std::make_shared<Array<float>>(Count(target.size));
  float *      out = values->data();
  bool         overlaps = false;
  for (Index z = 0; z < target.size[2]; ++z)
  {
    for (Index y = 0; y < target.size[1]; ++y)
    {
      for (Index x = 0; x < target.size[0]; ++x)
      {
        const Point at = toView(ToPoint({ x, y, z }));
        const bool  isInside = IsInside(at, grid.size);
        overlaps = overlaps || isInside;
        const auto valueAt = [&](const Voxel & index) { return Clip(static_cast<float>(view.At(index))); };
        *out++ = isInside || holdsEdge ? static_cast<float>(InterpolateLinearly(Locate(at, grid.size), valueAt)) : 0;
      }
    }
  }
  if (!overlaps)
  {
    Fail("the maps do not overlap one another");
  }
  return values;
}

void
MarkSegment(const Segment & segment, const Voxel & first, Index count, float * marks)
{
  std::array<double, 256> row; // NOLINT(cppcoreguidelines-pro-type-member-init)
  double                  previous = NAN;
  bool                    member = false;
  for (Index done = 0; done < count; done += row.size())
  {
    const Index length = std::min<Index>(row.size(), count - done);
    segment.view.Read({ first[0] + done, first[1], first[2] }, length, row.data());
    for (Index i = 0; i < length; ++i)
    {
      if (row[i] != previous)
      {
        previous = row[i];
        member = std::find(segment.labels.begin(), segment.labels.end(), std::round(previous)) != segment.labels.end();
      }
      marks[done + i] = member ? 1 : marks[done + i];
    }
  }
}

/** Returns how many of the sums show an overlap. Resampled maps overshoot by up to a fifth, and a value beyond that is
 * on another scale. */
Index
Sum(int subdomains, Index count, const float * values, float * sums)
{
  std::fill_n(sums, count, 0.0f);
  for (int j = 0; j < subdomains; ++j)
  {
    for (Index i = 0; i < count; ++i)
    {
      sums[i] += values[j * count + i];
    }
  }
  const auto isHigh = [](float sum) { return sum > 1.5f; };
  const bool any = std::count_if(sums, sums + count, isHigh) > 0;
  Index      overlapping = 0;
  for (Index i = 0; any && i < count; ++i)
  {
    bool overlaps = isHigh(sums[i]);
    for (int j = 0; j < subdomains; ++j)
    {
      overlaps = overlaps && values[j * count + i] <= 1.2f;
    }
    overlapping += overlaps ? 1 : 0;
  }
  return overlapping;
}

void
Normalise(int subdomains, Index count, float * values, const float * sums)
{
  for (int j = 0; j + 1 < subdomains; ++j)
  {
    for (Index i = 0; i < count; ++i)
    {
      const float empty = sums[i] > 0 ? 0.0f : 1.0f; // an empty voxel is 1/J in each
      values[j * count + i] = (values[j * count + i] + empty) / (sums[i] + empty * static_cast<float>(subdomains));
    }
  }
}

/** VRows is `rows` again, or 0. The loop vectorises when it is known. */
template <int VRows>
void
Transpose(const float * __restrict from, Index rows, Index count, float * __restrict to)
{
  rows = VRows > 0 ? VRows : rows;
  for (Index i = 0; i < count; ++i)
  {
    for (Index j = 0; j < rows; ++j)
    {
      to[i * rows + j] = from[j * count + i];
    }
  }
}
} // namespace

void
MapStack::Append(Channel channel, const Grid & grid)
{
  if (detail::Count(grid.size) == 0)
  {
    Fail("the maps have no voxels");
  }
  if (m_Channels.empty())
  {
    m_Grid = grid;
  }
  m_Channels.push_back(std::move(channel));
}

bool
MapStack::Add(const View & map, const Grid & grid, double scale)
{
  if (!(static_cast<float>(scale) > 0) || !std::isfinite(static_cast<float>(scale)))
  {
    Fail("a map's scale must be a number above 0, not ", scale);
  }
  View       view = map;
  const bool sameGrid = m_Channels.empty() || Conform(view, grid);
  Append({ { { view, {} } }, static_cast<float>(scale) }, grid);
  return sameGrid;
}

bool
MapStack::Conform(View & map, const Grid & grid, bool holdsEdge)
{
  if (const std::optional<View> turned = Reoriented(map, grid, m_Grid))
  {
    map = *turned;
    return true;
  }
  const auto regridded = Regridded(map, grid, m_Grid, holdsEdge);
  map = DenseView(regridded->data(), m_Grid.size);
  Keep(regridded);
  return false;
}

bool
MapStack::SetCovariate(const View & scaled, const Grid & grid)
{
  if (m_Channels.empty())
  {
    View everywhere = scaled;
    everywhere.slope = 0;
    everywhere.intercept = 1;
    Add(everywhere, grid);
  }
  return Conform(m_Covariate.emplace(scaled), grid, true);
}

MapStack
MapStack::Split() const
{
  MapStack split = *this;
  split.m_IsSplit = true;
  return split;
}

MapStack
MapStack::CovariateAlone() const
{
  MapStack alone;
  alone.Add(m_Covariate.value(), m_Grid);
  alone.SetBackground(Background::Add);
  return alone;
}

void
MapStack::Add(const std::vector<Segment> & segments, const Grid & grid)
{
  Append({ segments, 1 }, grid);
}

void
MapStack::AddLevels(const View & guide, const Grid & grid, double low, double high, int count)
{
  const double step = (high - low) / (count - 1);
  View         scaled = guide;
  scaled.slope = guide.slope / step;
  scaled.intercept = (guide.intercept - low) / step;
  for (int level = 0; level < count; ++level)
  {
    Append({ { { scaled, {} } }, 1, level }, grid);
  }
}

MapStack
MapStack::FromComponents(const std::vector<View> & components, const Grid & grid)
{
  MapStack maps;
  maps.m_Grid = grid;
  for (const View & component : components)
  {
    maps.m_Channels.push_back({ { { component, {} } }, 1 });
  }
  return maps;
}

bool
MapStack::SetBackground(Background rule)
{
  m_HasBackground = false;
  m_HasBackground =
    rule == Background::Add || (rule == Background::Auto && (Count() == 1 || InStorageOrder().HasThinVoxel()));
  return m_HasBackground;
}

bool
MapStack::HasThinVoxel() const
{
  const Index  length = m_Grid.size[0];
  Array<float> values(Count() * length);
  for (Index z = 0; z < m_Grid.size[2]; ++z)
  {
    for (Index y = 0; y < m_Grid.size[1]; ++y)
    {
      Read({ 0, y, z }, length, values.data());
      for (int j = 1; j < Count(); ++j)
      {
        for (Index i = 0; i < length; ++i)
        {
          values[i] += values[j * length + i];
        }
      }
      if (*std::min_element(values.data(), values.data() + length) < 0.5f)
      {
        return true;
      }
    }
  }
  return false;
}

void
MapStack::Read(const Voxel & first, Index count, float * values) const
{
  float * row = values;
  for (const Channel & channel : m_Channels)
  {
    if (channel.segments.front().labels.empty())
    {
      channel.segments.front().view.Read(first, count, row);
      const float scale = channel.scale;
      if (scale != 1)
      {
        for (Index i = 0; i < count; ++i)
        {
          row[i] /= scale;
        }
      }
      std::transform(row, row + count, row, [](float value) { return Clip(value); });
      const auto level = static_cast<float>(channel.level);
      const auto top = static_cast<float>(m_Channels.size() - 1);
      for (Index i = 0; i < count && level >= 0; ++i)
      {
        row[i] = Clip(1 - std::abs(std::min(row[i], top) - level));
      }
    }
    else
    {
      std::fill_n(row, count, 0.0f);
      for (const Segment & segment : channel.segments)
      {
        MarkSegment(segment, first, count, row);
      }
    }
    row += count;
  }
  if (m_HasBackground)
  {
    std::copy_n(values, count, row);
    for (const float * map = values + count; map < row; map += count)
    {
      for (Index i = 0; i < count; ++i)
      {
        row[i] += map[i];
      }
    }
    std::transform(row, row + count, row, [](float sum) { return Clip(1 - sum); });
  }
  if (m_IsSplit)
  {
    Array<float> h(count);
    m_Covariate->Read(first, count, h.data());
    for (Index j = Count() / 2 - 1; j >= 0; --j)
    {
      for (Index i = 0; i < count; ++i)
      {
        const float share = values[j * count + i];
        values[2 * j * count + i] = share * h[i];
        values[(2 * j + 1) * count + i] = share * (1 - h[i]);
      }
    }
  }
}

MapStack
MapStack::InStorageOrder() const
{
  const View &       lead = m_Channels.front().segments.front().view;
  std::array<int, 3> order{ 0, 1, 2 };
  const auto         key = [&](int axis) { return std::pair(lead.size[axis] == 1, std::abs(lead.stride[axis])); };
  std::sort(order.begin(), order.end(), [&](int a, int b) { return std::pair(key(a), a) < std::pair(key(b), b); });

  MapStack turned = *this;
  Affine   toOld = Scaling({});
  for (int axis = 0; axis < 3; ++axis)
  {
    turned.m_Grid.size[axis] = m_Grid.size[order[axis]];
    toOld.matrix[order[axis]][axis] = 1;
  }
  turned.m_Grid.toWorld = m_Grid.toWorld * toOld;
  for (Channel & channel : turned.m_Channels)
  {
    for (Segment & segment : channel.segments)
    {
      segment.view = segment.view.Permuted(order);
    }
  }
  turned.m_Covariate = m_Covariate ? std::optional(m_Covariate->Permuted(order)) : std::nullopt;
  return turned;
}

std::vector<Span>
MapStack::VaryingSpans(const ParallelFor & parallelFor) const
{
  std::vector<View> views;
  for (const Channel & channel : m_Channels)
  {
    for (const Segment & segment : channel.segments)
    {
      views.push_back(segment.view);
    }
  }
  if (m_IsSplit)
  {
    views.push_back(*m_Covariate);
  }
  return detail::VaryingSpans(views, parallelFor);
}

Index
MapStack::Interleave(const Box &               box,
                     const std::vector<Span> & spans,
                     bool                      normalise,
                     float *                   out,
                     const ParallelFor &       parallelFor) const
{
  const Index length = box.size[0];
  const Index kept = Count() - (normalise ? 1 : 0);
  const auto  convert = [&](const Voxel & first, Index count, float * scratch, float * to) {
    Index found = 0;
    Widened([&] {
      Read(first, count, scratch);
      found = Sum(Count(), count, scratch, scratch + Count() * count);
      if (normalise)
      {
        Normalise(Count(), count, scratch, scratch + Count() * count);
      }
      kept == 2 ? Transpose<2>(scratch, kept, count, to)
                 : (kept == 3 ? Transpose<3>(scratch, kept, count, to) : Transpose<0>(scratch, kept, count, to));
    });
    return found;
  };

  Array<float> outerRow(kept * length);
  convert({}, 1, Array<float>(Count() + 1).data(), outerRow.data());
  for (Index i = kept; i < kept * length; ++i)
  {
    outerRow[i] = outerRow[i - kept];
  }

  std::vector<Index> overlapping(box.size[2]);
  parallelFor(box.size[2], [&](Index plane) {
    Array<float> scratch((Count() + 1) * length);
    for (Index row = 0; row < box.size[1]; ++row)
    {
      const Index y = box.start[1] + row;
      const Index z = box.start[2] + plane;
      float *     to = out + (plane * box.size[1] + row) * length * kept;
      std::copy(outerRow.begin(), outerRow.end(), to);
      if (const Span & span = spans[z * m_Grid.size[1] + y]; span.first <= span.last)
      {
        overlapping[plane] += convert(
          { span.first, y, z }, span.last - span.first + 1, scratch.data(), to + (span.first - box.start[0]) * kept);
      }
    }
  });
  return std::accumulate(overlapping.begin(), overlapping.end(), Index{ 0 });
}
} // namespace dii::detail
