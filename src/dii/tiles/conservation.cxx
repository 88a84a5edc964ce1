// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/tiles/conservation.h"

#include "dii/image/cell.h"

#include <algorithm>

namespace dii::detail
{
namespace
{
/** Linear interpolation of the shortfalls makes up only part of them, so it is repeated, and overdone a little. */
constexpr int    SmoothPasses = 5;
constexpr double SmoothGain = 1.25;

/** One pass suffices where each voxel lies in one cell. Voxels nearly as large as the cells take many. */
constexpr int MostExactPasses = 200;

/** As shares of the largest sample: the shortfall at which to stop, and the one at which to say that it failed. */
constexpr double Settled = 1e-8;
constexpr double Tolerable = 1e-5;

class Corrector
{
public:
  Corrector(const Overlaps & overlaps, const View & samples, const ValueRange & range, Array<double> & values)
    : m_Overlaps(overlaps)
    , m_Range(range)
    , m_Values(values)
    , m_Cells(Count(samples.size))
    , m_IsFree(values.size())
  {
    ForEachVoxel({ {}, samples.size }, [&](Index i, const Voxel & at) {
      const double sample = samples.At(at);
      m_Cells[i].target = std::isfinite(sample) ? range.Held(sample) : NAN;
      m_Largest = std::fmax(m_Largest, std::abs(m_Cells[i].target));
      m_Cells[i].excess = std::abs(m_Cells[i].target - sample);
    });
    // A cell whose mean is at a bound is at it throughout.
    ForEachValue([&](Index i, const Pieces & pieces, const auto &) {
      m_Values[i] = range.Held(m_Values[i]);
      m_IsFree[i] = 1;
      for (const Overlaps::Piece & piece : pieces)
      {
        if (const double target = m_Cells[piece.cell].target; target == range.low || target == range.high)
        {
          m_Values[i] = target;
          m_IsFree[i] = 0;
        }
      }
    });
  }

  /** Finds each cell's shortfall, and returns the largest as a share of the largest sample. */
  double
  Measure()
  {
    for (Tally & cell : m_Cells)
    {
      cell = { cell.target, cell.excess };
    }
    ForEachValue([&](Index i, const Pieces & pieces, const auto &) {
      const double room = m_IsFree[i] != 0 ? RoomAt(m_Values[i]) : 0;
      for (const auto & [number, area] : pieces)
      {
        Tally & cell = m_Cells[number];
        cell.area += area;
        cell.shortfall += area * (cell.target - m_Values[i]);
        cell.room += area * room;
        cell.free += m_IsFree[i] != 0 ? area : 0;
      }
    });
    double worst = 0;
    for (std::size_t i = 0; i < m_Cells.size(); ++i)
    {
      Tally &    cell = m_Cells[i];
      const bool counts = cell.area > 0 && std::isfinite(cell.target) && m_Overlaps.isCut[i] == 0;
      cell.shortfall = counts ? cell.shortfall / cell.area : 0;
      worst = std::max(worst, std::abs(cell.shortfall));
      m_Excess = std::max(m_Excess, counts ? cell.excess : 0);
    }
    return worst > 0 ? worst / m_Largest : 0;
  }

  void
  AddSmoothly()
  {
    const Size & size = m_Overlaps.cells;
    ForEachValue([&](Index i, const Pieces &, const std::array<float, 3> & centre) {
      const double shortfall =
        InterpolateLinearly(Locate(Point{ centre[0], centre[1], centre[2] }, size),
                            [&](const Voxel & at) { return m_Cells[Ravel(at, size)].shortfall; });
      m_Values[i] = m_IsFree[i] != 0 ? m_Range.Held(m_Values[i] + SmoothGain * shortfall) : m_Values[i];
    });
  }

  /** Shares each cell's shortfall among its voxels, by their room. If they have too little, they share it evenly. */
  void
  AddByCell()
  {
    ForEachValue([&](Index i, const Pieces & pieces, const auto &) {
      if (m_IsFree[i] == 0)
      {
        return;
      }
      double sum = 0;
      double total = 0;
      for (const auto & [number, area] : pieces)
      {
        const Tally & cell = m_Cells[number];
        const double  lacking = cell.shortfall * cell.area;
        const bool    hasRoom = !m_Range.IsSet() || cell.room > std::abs(lacking);
        // Of the cells that share a voxel, one that is nearly at a bound has few other ways out, so it has more say.
        const double say = area * cell.area / (cell.room + Settled * m_Largest * cell.area);
        sum += say * lacking * (hasRoom ? RoomAt(m_Values[i]) / cell.room : 1 / cell.free);
        total += say;
      }
      m_Values[i] = total > 0 ? m_Range.Held(m_Values[i] + sum / total) : m_Values[i];
    });
  }

  bool
  AreSamplesInRange() const
  {
    return m_Excess <= Tolerable * m_Largest;
  }

private:
  /** The sums are over a cell's voxels, weighted by their areas in it. */
  struct Tally
  {
    double target = 0;
    double excess = 0; /**< of its sample, beyond the range */
    double area = 0;
    double shortfall = 0;
    double room = 0;
    double free = 0; /**< the area that is not pinned to a bound */
  };

  struct Pieces
  {
    const Overlaps::Piece * first;
    const Overlaps::Piece * last;

    // clang-format off
    const Overlaps::Piece * begin() const { return first; }
    const Overlaps::Piece * end() const { return last; }

    // clang-format on
  };

  /** About the distance to the nearer bound, so that a correction scales what lies within it. */
  double
  RoomAt(double value) const
  {
    return m_Range.IsSet() ? 1 / (1 / (value - m_Range.low) + 1 / (m_Range.high - value)) : 1;
  }

  /** Calls visit(number, pieces, centre) for each voxel that has a value. */
  template <typename TVisit>
  void
  ForEachValue(const TVisit & visit) const
  {
    Index i = 0;
    for (const Overlaps::Row & row : m_Overlaps.rows)
    {
      for (std::size_t x = 0; x < row.centres.size(); ++x, ++i)
      {
        if (std::isfinite(m_Values[i]))
        {
          visit(i, Pieces{ row.pieces.data() + row.starts[x], row.pieces.data() + row.starts[x + 1] }, row.centres[x]);
        }
      }
    }
  }

  const Overlaps &          m_Overlaps;
  ValueRange                m_Range;
  Array<double> &           m_Values;
  std::vector<Tally>        m_Cells;
  std::vector<std::uint8_t> m_IsFree;
  double                    m_Largest = 0;
  double                    m_Excess = 0; /**< the most of any cell that counts */
};
} // namespace

void
Conserve(const Overlaps & overlaps, const View & samples, const ValueRange & range, Array<double> & values)
{
  Corrector corrector(overlaps, samples, range, values);
  double    worst = corrector.Measure();
  for (int pass = 0; pass < SmoothPasses + MostExactPasses && worst > Settled; ++pass)
  {
    pass < SmoothPasses ? corrector.AddSmoothly() : corrector.AddByCell();
    worst = corrector.Measure();
  }
  if (!corrector.AreSamplesInRange())
  {
    Fail("some samples lie beyond the bounds, so their means cannot be kept; widen the bounds");
  }
  if (worst > Tolerable)
  {
    Fail("the output is too coarse to keep every mean; choose smaller voxels",
         range.IsSet() ? ", or widen the bounds" : "");
  }
}
} // namespace dii::detail
