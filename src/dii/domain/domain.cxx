// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/domain.h"

#include "dii/image/cell.h"
#include "dii/image/smoothing.h"
#include "dii/base/error.h"

#include <algorithm>
#include <limits>

namespace dii::detail
{
namespace
{
Box
VaryingBox(const Size & size, const std::vector<Span> & spans)
{
  Size low = size;
  Size high{ -1, -1, -1 };
  for (Index z = 0; z < size[2]; ++z)
  {
    for (Index y = 0; y < size[1]; ++y)
    {
      if (const Span & span = spans[z * size[1] + y]; span.first <= span.last)
      {
        low = { std::min(low[0], span.first), std::min(low[1], y), std::min(low[2], z) };
        high = { std::max(high[0], span.last), std::max(high[1], y), std::max(high[2], z) };
      }
    }
  }
  Box box{ {}, { 1, 1, 1 } };
  for (int axis = 0; axis < 3 && high[0] >= 0; ++axis)
  {
    box.start[axis] = std::max<Index>(low[axis] - 1, 0);
    box.size[axis] = std::min(high[axis] + 2, size[axis]) - box.start[axis];
  }
  return box;
}
} // namespace

Domain::Domain()
  : m_Spans(1)
{}

Domain::Domain(const MapStack & maps, const ParallelFor & parallelFor)
  : m_Count(maps.Count())
{
  if (m_Count == 0 || m_Count > (maps.IsSplit() ? MaximumParts : MaximumSubdomains))
  {
    Fail("there are ", m_Count, " subdomains, and the limit is ", MaximumMaps, " and a background");
  }
  const MapStack          stored = maps.InStorageOrder();
  const Size &            size = stored.GetGrid().size;
  const std::vector<Span> spans = stored.VaryingSpans(parallelFor);
  const Box               box = VaryingBox(size, spans);
  m_Grid = { box.size, stored.GetGrid().toWorld * Translation(ToPoint(box.start)) };
  Allocate();
  m_Overlapping = stored.Interleave(box, spans, true, m_Values.data(), parallelFor);
  m_Outer.resize(m_Count - 1);
  stored.Interleave({ {}, { 1, 1, 1 } }, { Span{} }, true, m_Outer.data(), RunSerially);

  for (Index z = box.start[2]; z < box.start[2] + box.size[2]; ++z)
  {
    for (Index y = box.start[1]; y < box.start[1] + box.size[1]; ++y)
    {
      const Span & span = spans[z * size[1] + y];
      m_Spans.push_back({ span.first - box.start[0], span.last - box.start[0] });
    }
  }
}

Domain::Domain(const Domain & sharp, const Point & sigma, const ParallelFor & parallelFor)
  : m_Count(sharp.m_Count)
  , m_Outer(sharp.m_Outer)
  , m_Covariate(sharp.m_Covariate)
{
  // The box grows by the blur's reach. Beyond the old box, the sharp domain holds its edge.
  const Size & before = sharp.m_Grid.size;
  Blur         blur;
  Box          grown;
  for (int axis = 0; axis < 3; ++axis)
  {
    const double inVoxels =
      Length(Scaling(sigma)(sharp.m_Grid.toWorld.Column(axis))) / std::pow(sharp.m_Grid.Spacing()[axis], 2);
    blur[axis] = GaussianTaps(before[axis] > 1 ? inVoxels : 0);
    grown.start[axis] = 1 - static_cast<Index>(blur[axis].size());
    grown.size[axis] = before[axis] - 2 * grown.start[axis];
  }
  m_Grid = sharp.m_Grid.Cropped(grown);
  Allocate();

  const Size & size = m_Grid.size;
  const Index  area = size[0] * size[1];
  const Index  kept = m_Count - 1;
  const auto   held = [&](Index i, int axis) { return std::clamp<Index>(i + grown.start[axis], 0, before[axis] - 1); };
  Array<float> excess(detail::Count(size)); // over the outer value, which then stays exact
  m_Spans.assign(size[1] * size[2], { size[0], -1 });
  for (Index j = 0; j < kept; ++j)
  {
    parallelFor(size[2], [&](Index z) {
      for (Index y = 0; y < size[1]; ++y)
      {
        const float * row = &sharp.m_Values[(held(z, 2) * before[1] + held(y, 1)) * before[0] * kept + j];
        for (Index x = 0; x < size[0]; ++x)
        {
          excess[z * area + y * size[0] + x] = row[held(x, 0) * kept] - m_Outer[j];
        }
      }
    });
    parallelFor(size[2], [&](Index z) {
      Array<float> plane(area);
      SmoothPlane(size, blur, z, excess.data(), plane.data());
      for (Index y = 0; y < size[1]; ++y)
      {
        Span span = m_Spans[z * size[1] + y];
        for (Index x = 0, at = y * size[0]; x < size[0]; ++x, ++at)
        {
          m_Values[(z * area + at) * kept + j] = m_Outer[j] + plane[at];
          span = plane[at] == 0 ? span : Span{ std::min(span.first, x), std::max(span.last, x) };
        }
        m_Spans[z * size[1] + y] = span;
      }
    });
  }
}

void
Domain::Split(const MapStack & maps, const ParallelFor & parallelFor)
{
  const auto parts = std::make_shared<Domain>(maps.Split(), parallelFor);
  parts->m_Covariate = std::make_shared<Domain>(maps.CovariateAlone(), parallelFor);
  m_Parts = parts;
}

void
Domain::Allocate()
{
  m_Stride = { 1, m_Grid.size[1] > 1 ? m_Grid.size[0] : 0, m_Grid.size[2] > 1 ? m_Grid.size[0] * m_Grid.size[1] : 0 };

  const Index voxels = detail::Count(m_Grid.size);
  const Index kept = m_Count - 1;
  if (voxels > std::numeric_limits<std::int32_t>::max())
  {
    Fail("the maps have more than 2^31 voxels");
  }
  const Index total = (voxels + m_Stride[0] + m_Stride[1] + m_Stride[2]) * kept + Overread;
  RequireMemory(static_cast<double>(total) * sizeof(float), Text("a domain of ", m_Count, " subdomains"));
  m_Values.resize(total);
  std::fill(m_Values.begin() + voxels * kept, m_Values.end(), 0.0f);
}

void
Domain::At(const Point & x, Shares & d) const
{
  const Cell cell = Locate(x, m_Grid.size);
  const int  kept = m_Count - 1;
  d[kept] = 1;
  // Corners with no weight may lie beyond the box, where there are zeros to read.
  const float * corner = m_Values.data() + (cell[0].k + cell[1].k * m_Stride[1] + cell[2].k * m_Stride[2]) * kept;
  const Index   row = m_Stride[1] * kept;
  const Index   plane = m_Stride[2] * kept;
  for (int j = 0; j < kept; ++j, ++corner)
  {
    const auto inRow = [&](Index at) { return Lerp(corner[at], corner[at + kept], cell[0].t); };
    const auto inPlane = [&](Index at) { return Lerp(inRow(at), inRow(at + row), cell[1].t); };
    d[j] = Lerp(inPlane(0), inPlane(plane), cell[2].t);
    d[kept] -= d[j];
  }
}

bool
Domain::IsOuter(const Bounds & box) const
{
  const Cell low = Locate(box.low, m_Grid.size);
  const Cell high = Locate(box.high, m_Grid.size);
  const auto last = [&](int axis) { return high[axis].k + (high[axis].t > 0 ? 1 : 0); };
  for (Index z = low[2].k; z <= last(2); ++z)
  {
    for (Index y = low[1].k; y <= last(1); ++y)
    {
      if (const Span & span = VaryingSpan(y, z); span.first <= last(0) && span.last >= low[0].k)
      {
        return false;
      }
    }
  }
  return true;
}

bool
PlacedDomain::IsOuter(const Bounds & box) const
{
  const Affine * affine = toMaps.AsAffine();
  return Count() == 1 || (affine && domain->IsOuter(MapBounds(*affine, box)));
}

PlacedDomain
PlacedDomain::Covariate() const
{
  return { domain->Covariate(),
           toMaps.Then(Snapped(domain->Covariate()->GetGrid().ToIndex() * domain->GetGrid().toWorld)) };
}

Span
PlacedDomain::VaryingAlongRow(const Bounds & first, Index count) const
{
  const auto areOuter = [&](Index start, Index run) {
    Bounds box = first;
    box.low[0] += static_cast<double>(start);
    box.high[0] += static_cast<double>(start + run - 1);
    return IsOuter(box);
  };
  Index start = 0;
  Index end = count;
  for (const Index run : { count, Index{ 16 }, Index{ 4 }, Index{ 1 } })
  {
    while (start + run <= end && areOuter(start, run))
    {
      start += run;
    }
    while (start + run < end && areOuter(end - run, run))
    {
      end -= run;
    }
  }
  return { start, end - 1 };
}
} // namespace dii::detail
