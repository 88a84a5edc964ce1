// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/tiles/conservation.h"

#include "dii/image/cell.h"

#include <algorithm>

namespace dii::detail
{
namespace
{
/** Files hold geometry in float, so edges that are meant to meet miss by up to this share of a voxel. */
constexpr double Sliver = 1e-3;

/** A Fibonacci lattice. Its points all differ along each axis, so it follows a border at any angle. */
constexpr Index LatticePoints = 89;
constexpr Size  LatticeSteps{ 1, 55, 23 };

/** Part of an output voxel along one axis, and the cell that it lies in. */
struct Stretch
{
  double low;
  double high;
  Index  cell;
};

/** -1 or `size` beyond the cells. */
Index
CellAt(double x, Index size)
{
  return static_cast<Index>(std::fmin(std::fmax(std::floor(x + 0.5), -1), static_cast<double>(size)));
}

double
VolumeOf(const Transform & toAreas, const Bounds & box)
{
  Affine edges;
  for (int axis = 0; axis < 3; ++axis)
  {
    Point low{ (box.low[0] + box.high[0]) / 2, (box.low[1] + box.high[1]) / 2, (box.low[2] + box.high[2]) / 2 };
    Point high = low;
    low[axis] = box.low[axis];
    high[axis] = box.high[axis];
    edges.matrix[axis] = Difference(toAreas(high), toAreas(low));
  }
  return std::abs(Determinant(edges));
}

/** If each of the output's axes moves along just one of the samples', that one for each. */
std::optional<std::array<int, 3>>
MatchingAxes(const Transform & toSamples, const Size & output)
{
  std::array<int, 3> match{ -1, -1, -1 };
  bool               separate = true;
  ForEachVoxel({ {}, { 4, 4, 4 } }, [&](Index, const Voxel & probe) {
    const Point x =
      ToPoint({ probe[0] * (output[0] - 1) / 3, probe[1] * (output[1] - 1) / 3, probe[2] * (output[2] - 1) / 3 });
    for (int axis = 0; axis < 3; ++axis)
    {
      Point next = x;
      next[axis] += 0.25;
      const Point step = Difference(toSamples(next), toSamples(x));
      for (int i = 0; i < 3; ++i)
      {
        if (!(std::abs(step[i]) <= 1e-7 * Length(step)))
        {
          separate = separate && (match[axis] < 0 || match[axis] == i);
          match[axis] = i;
        }
      }
    }
  });
  const std::array<int, 3> all{ 0, 1, 2 };
  return separate && std::is_permutation(match.begin(), match.end(), all.begin()) ? std::optional(match) : std::nullopt;
}

/** `cellAt` must only rise or only fall across the voxel. */
template <typename TCellAt>
std::vector<Stretch>
StretchesOf(Index voxel, const TCellAt & cellAt)
{
  const double         end = static_cast<double>(voxel) + 0.5;
  std::vector<Stretch> stretches;
  for (double low = end - 1; low < end; low = stretches.back().high)
  {
    const Index cell = cellAt(low + Sliver);
    double      inside = low + Sliver;
    double      beyond = end - Sliver;
    const bool  isLast = inside >= beyond || cellAt(beyond) == cell;
    while (!isLast && beyond - inside > PositionNoise)
    {
      const double middle = (inside + beyond) / 2;
      (cellAt(middle) == cell ? inside : beyond) = middle;
    }
    stretches.push_back({ low, isLast ? end : beyond, cell });
  }
  return stretches;
}

/** Cuts the voxels of a region into pieces. */
class Cutter
{
public:
  Cutter(const Transform & toSamples,
         const Transform & toAreas,
         const Size &      output,
         const Box &       region,
         const Size &      cells)
    : m_ToSamples(toSamples)
    , m_ToAreas(toAreas)
    , m_Output(output)
    , m_Start(region.start)
    , m_Cells(cells)
    , m_Axes(MatchingAxes(toSamples, output))
    , m_Unit(VolumeOf(toAreas, BoxOf({ output[0] / 2, output[1] / 2, output[2] / 2 })))
  {
    for (int axis = 0; axis < 3 && m_Axes; ++axis)
    {
      const auto cellAt = [&](double along) {
        Point x{};
        x[axis] = along;
        return CellAt(toSamples(x)[(*m_Axes)[axis]], cells[(*m_Axes)[axis]]);
      };
      for (Index i = 0; i < region.size[axis]; ++i)
      {
        m_Stretches[axis].push_back(output[axis] > 1 ? StretchesOf(m_Start[axis] + i, cellAt)
                                                     : std::vector{ Stretch{ -0.5, 0.5, cellAt(0) } });
      }
    }
  }

  void
  Cut(const Voxel & voxel, std::vector<Overlaps::Piece> & pieces) const
  {
    const auto first = static_cast<Index>(pieces.size());
    const auto add = [&](const Voxel & cell, double area) {
      if (!IsInside(ToPoint(cell), m_Cells) || !(area > 0))
      {
        return;
      }
      const auto number = static_cast<std::int32_t>(Ravel(cell, m_Cells));
      const auto same =
        std::find_if(pieces.begin() + first, pieces.end(), [&](const auto & piece) { return piece.cell == number; });
      (same != pieces.end() ? *same : pieces.emplace_back(Overlaps::Piece{ number, 0 })).area +=
        static_cast<float>(area / m_Unit);
    };
    m_Axes ? CutExactly(Relative(voxel, m_Start), add) : CutByPoints(voxel, add);
  }

private:
  static Bounds
  BoxOf(const Voxel & voxel)
  {
    return { Difference(ToPoint(voxel), { 0.5, 0.5, 0.5 }), Difference(ToPoint(voxel), { -0.5, -0.5, -0.5 }) };
  }

  template <typename TAdd>
  void
  CutExactly(const Voxel & at, const TAdd & add) const
  {
    for (const Stretch & z : m_Stretches[2][at[2]])
    {
      for (const Stretch & y : m_Stretches[1][at[1]])
      {
        for (const Stretch & x : m_Stretches[0][at[0]])
        {
          Voxel cell{};
          cell[(*m_Axes)[0]] = x.cell;
          cell[(*m_Axes)[1]] = y.cell;
          cell[(*m_Axes)[2]] = z.cell;
          add(cell, VolumeOf(m_ToAreas, { { x.low, y.low, z.low }, { x.high, y.high, z.high } }));
        }
      }
    }
  }

  template <typename TAdd>
  void
  CutByPoints(const Voxel & voxel, const TAdd & add) const
  {
    const auto cellAt = [&](const auto & offset) {
      Point x = ToPoint(voxel);
      for (int axis = 0; axis < 3; ++axis)
      {
        x[axis] += m_Output[axis] > 1 ? offset(axis) - 0.5 : 0;
      }
      x = m_ToSamples(x);
      return Voxel{ CellAt(x[0], m_Cells[0]), CellAt(x[1], m_Cells[1]), CellAt(x[2], m_Cells[2]) };
    };
    const auto   corner = [&](int bits) { return cellAt([bits](int axis) { return bits >> axis & 1; }); };
    const double area = VolumeOf(m_ToAreas, BoxOf(voxel));
    const Voxel  first = corner(0);
    bool         isWithinOne = true;
    for (int bits = 1; bits < 8 && isWithinOne; ++bits)
    {
      isWithinOne = corner(bits) == first;
    }
    if (isWithinOne)
    {
      return add(first, area);
    }
    for (Index i = 0; i < LatticePoints; ++i)
    {
      add(cellAt([i](int axis) {
            return (static_cast<double>(i * LatticeSteps[axis] % LatticePoints) + 0.5) / LatticePoints;
          }),
          area / LatticePoints);
    }
  }

  const Transform &                                m_ToSamples;
  const Transform &                                m_ToAreas;
  Size                                             m_Output;
  Voxel                                            m_Start;
  Size                                             m_Cells;
  std::optional<std::array<int, 3>>                m_Axes;
  double                                           m_Unit; /**< of area, so that float can hold it */
  std::array<std::vector<std::vector<Stretch>>, 3> m_Stretches;
};
} // namespace

Overlaps::Overlaps(const Transform &   toSamples,
                   const Transform &   toAreas,
                   const Size &        output,
                   const Box &         part,
                   const Size &        samples,
                   const ParallelFor & parallelFor)
  : cells(samples)
  , rows(part.size[1] * part.size[2])
  , isCut(Count(samples))
{
  Box rimmed = part;
  for (int axis = 0; axis < 3; ++axis)
  {
    rimmed.start[axis] -= output[axis] > 1 ? 1 : 0;
    rimmed.size[axis] += output[axis] > 1 ? 2 : 0;
  }
  const Cutter cutter(toSamples, toAreas, output, rimmed, cells);
  parallelFor(static_cast<Index>(rows.size()), [&](Index number) {
    Row & row = rows[number];
    row.starts.push_back(0);
    const Voxel first{ part.start[0], part.start[1] + number % part.size[1], part.start[2] + number / part.size[1] };
    ForEachVoxel({ first, { part.size[0], 1, 1 } }, [&](Index, const Voxel & voxel) {
      cutter.Cut(voxel, row.pieces);
      row.starts.push_back(static_cast<std::int32_t>(row.pieces.size()));
      const Point x = toSamples(ToPoint(voxel));
      row.centres.push_back({ static_cast<float>(x[0]), static_cast<float>(x[1]), static_cast<float>(x[2]) });
    });
  });

  std::vector<Piece> beyond;
  ForEachVoxel(rimmed, [&](Index, const Voxel & voxel) {
    if (!IsInside(ToPoint(Relative(voxel, part.start)), part.size))
    {
      cutter.Cut(voxel, beyond);
    }
  });
  for (const Piece & piece : beyond)
  {
    isCut[piece.cell] = 1;
  }
}
} // namespace dii::detail
