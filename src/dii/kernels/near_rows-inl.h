// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// A quicker way to read a cubic spline, for vectors as wide as a block.
// It is included once for each instruction set, so it has no include guard.

namespace dii::detail::HWY_NAMESPACE
{
#if defined(DII_USE_HIGHWAY) && HWY_TARGET <= HWY_AVX3

/** Where the output is finer than the samples and hardly turned, the cells of a block lie in two rows of two planes.
 * One load then serves all its points, and each picks its values from that. The sums are those of CubicRows, to the
 * bit, since the further terms have a weight of 0. */
class NearRows
{
public:
  HWY_INLINE
  NearRows(const Size & stride, const BlockCells & cells, const std::array<BlockTaps, 3> & taps)
    : m_Stride(stride)
  {
    // The first and the last point span a box of cells. `m_Columns` ends as each point's place in that.
    std::array<std::int32_t, 2> ends{ cells.offset.front(), cells.offset.back() };
    m_Columns = LoadU(Ints(), cells.offset.data());
    for (int axis = 2; axis >= 0; --axis)
    {
      const auto step = static_cast<std::int32_t>(stride[axis]);
      if (step == 0)
      {
        return;
      }
      const auto [low, high] = std::minmax({ ends[0] / step, ends[1] / step });
      if (high - low > (axis > 0 ? 1 : MostColumn))
      {
        return;
      }
      ends = { ends[0] % step, ends[1] % step };
      m_First += Index{ low - 1 } * step;
      m_Columns = Sub(m_Columns, Set(Ints(), low * step));
      if (axis > 0)
      {
        Spread(axis, high > low, taps[axis]);
      }
    }
    m_Serves = AllFalse(Ints(), Or(Lt(m_Columns, Zero(Ints())), Gt(m_Columns, Set(Ints(), MostColumn))));
  }

  /** As ReadQuad with CubicRows. Returns false, and does nothing, if the points lie too far apart. */
  HWY_INLINE bool
  Read(const float * array, BlockTaps & columns) const
  {
    if (!m_Serves)
    {
      return false;
    }
    const auto             pick = [&](int c) { return IndicesFromVec(Floats(), Add(m_Columns, Set(Ints(), c))); };
    const std::array       picks{ pick(0), pick(1), pick(2), pick(3) };
    const std::array<F, 4> zeros{ All(0), All(0), All(0), All(0) };
    std::array<F, 4>       sums = zeros;
    for (int k = 0; k < m_Lines[2]; ++k)
    {
      std::array<F, 4> inPlane = zeros;
      for (int j = 0; j < m_Lines[1]; ++j)
      {
        const F row = LoadU(Floats(), array + m_First + j * m_Stride[1] + k * m_Stride[2]);
        for (int c = 0; c < 4; ++c)
        {
          inPlane[c] = MulAdd(m_Weights[1][j], TableLookupLanes(row, picks[c]), inPlane[c]);
        }
      }
      for (int c = 0; c < 4; ++c)
      {
        sums[c] = MulAdd(m_Weights[2][k], inPlane[c], sums[c]);
      }
    }
    for (int c = 0; c < 4; ++c)
    {
      Put(sums[c], columns[c], 0);
    }
    return true;
  }

private:
  static constexpr int MostColumn = BlockSize - 4;

  /** Lays each point's four weights along an axis over the box's lines, of which there are five if it has two cells. */
  HWY_INLINE void
  Spread(int axis, bool hasTwo, const BlockTaps & taps)
  {
    const auto step = static_cast<std::int32_t>(m_Stride[axis]);
    const auto isSecond = Gt(m_Columns, Set(Ints(), hasTwo ? step - 1 : std::numeric_limits<std::int32_t>::max()));
    m_Columns = Sub(m_Columns, IfThenElseZero(isSecond, Set(Ints(), step)));
    m_Lines[axis] = hasTwo ? 5 : 4;
    for (int line = 0; line < 5; ++line)
    {
      const auto tap = [&](int i) { return i >= 0 && i < 4 ? Get(taps[i], 0) : All(0); };
      m_Weights[axis][line] = IfThenElse(RebindMask(Floats(), isSecond), tap(line - 1), tap(line));
    }
  }

  std::array<std::array<F, 5>, 3> m_Weights; /**< by axis and line */
  Vec<Ints>                       m_Columns;
  const Size &                    m_Stride;
  Index                           m_First = 0;
  std::array<int, 3>              m_Lines{};
  bool                            m_Serves = false;
};

#else

struct NearRows
{
  NearRows(const Size &, const BlockCells &, const std::array<BlockTaps, 3> &) {}

  static bool
  Read(const float *, BlockTaps &)
  {
    return false;
  }
};

#endif
} // namespace dii::detail::HWY_NAMESPACE
