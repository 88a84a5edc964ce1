// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

// Kernels that mix the corners of cells by given weights.
// It is included once for each instruction set, so it has no include guard.

namespace dii::detail::HWY_NAMESPACE
{
HWY_INLINE F
StepAlongRow(const float * row, const BlockCells & cells, const BlockValues & weight, std::size_t i)
{
  const auto offset = LoadU(Ints(), &cells.offset[i]);
  return MixStep(
    GatherIndex(Floats(), row, offset), GatherIndex(Floats(), row + 1, offset), Get(weight, i), Get(cells.t[0], i));
}

inline void
Weighted(const float * array, const Size & stride, const BlockCells & cells, const BlockValues * weights, float * out)
{
  for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
  {
    const auto inPlane = [&](int end) {
      const float * plane = array + end * stride[2];
      return MixStep(StepAlongRow(plane, cells, weights[3 + 2 * end], i),
                     StepAlongRow(plane + stride[1], cells, weights[4 + 2 * end], i),
                     Get(weights[1 + end], i),
                     Get(cells.t[1], i));
    };
    StoreU(MixStep(inPlane(0), inPlane(1), Get(weights[0], i), Get(cells.t[2], i)), Floats(), out + i);
  }
}

inline void
AlongRow(const float * row, const BlockCells * cells, const BlockValues * weights, Index blocks, float * out)
{
  for (Index b = 0; b < blocks; ++b, out += BlockSize)
  {
    for (std::size_t i = 0; i < BlockSize; i += Lanes(Floats()))
    {
      StoreU(StepAlongRow(row, cells[b], weights[b], i), Floats(), out + i);
    }
  }
}

inline void
BetweenRows(const float * low, const float * high, const BlockValues * weights, Index blocks, float * out)
{
  const Floats df;
  for (Index b = 0; b < blocks; ++b, low += BlockSize, high += BlockSize, out += BlockSize)
  {
    for (std::size_t i = 0; i < BlockSize; i += Lanes(df))
    {
      StoreU(MixValid(LoadU(df, low + i), LoadU(df, high + i), Get(weights[b], i)), df, out + i);
    }
  }
}
} // namespace dii::detail::HWY_NAMESPACE
