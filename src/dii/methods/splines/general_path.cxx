// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/tiles/block_path.h"
#include "dii/image/spline.h"
#include "dii/methods/splines/mixture.h"

namespace dii::detail
{
namespace
{
/** A block's key has a bit for each subdomain that has weights. The last bit stands for all from there on. */
class GeneralSplinePath : public BlockPath
{
public:
  GeneralSplinePath(const DomainCells & cells, int order, const Transform & toSamples)
    : BlockPath(cells, SplineCells, toSamples, cells.domain.Count())
    , m_Order(order)
  {}

private:
  static constexpr std::size_t LastBit = 31;

  std::uint32_t
  WeighBlock(BlockPoints & points, const BlockCells &, WeightStream & stream) const override
  {
    alignas(64) BlockShares d;
    LookUp(m_Kernels, m_Cells.domain, AxesOf(points), d.data());
    const std::vector<float> & outer = m_Cells.domain.domain->Outer();
    std::uint32_t              present = 0;
    for (std::size_t j = 0; j < outer.size(); ++j)
    {
      if (m_Kernels.subtract(d[j], outer[j], *stream.Peek<BlockValues>()) || j >= LastBit)
      {
        stream.Take<BlockValues>();
        present |= std::uint32_t{ 1 } << std::min(j, LastBit);
      }
    }
    return present;
  }

  void
  ApplyBlock(std::uint32_t           key,
             const BlockCells &      cells,
             WeightStream &          stream,
             const PreparedSamples & samples,
             float *                 out) const override
  {
    const auto &                            splines = static_cast<const Splines &>(samples);
    std::array<const float *, MaximumParts> arrays; // NOLINT(cppcoreguidelines-pro-type-member-init)
    int                                     count = 0;
    for (std::uint64_t bits = 2 * std::uint64_t{ key } + 1, j = 0; bits != 0; ++j, bits >>= 1)
    {
      arrays[count] = splines.coefficients[j].data();
      count += static_cast<int>(bits & 1);
    }
    for (std::size_t j = LastBit + 2; key >> LastBit != 0 && j < splines.coefficients.size(); ++j)
    {
      arrays[count++] = splines.coefficients[j].data();
    }
    m_Kernels.splines(
      m_Order, arrays.data(), count, m_Addressing.stride, cells, stream.Take<BlockValues>(count - 1), out);
    if (!splines.lowest.empty())
    {
      BlockValues lowest;
      BlockValues highest;
      Linear(splines.lowest.data(), cells, lowest.data());
      Linear(splines.highest.data(), cells, highest.data());
      Clamp(lowest.data(), highest.data(), BlockSize, out);
    }
  }

  int m_Order;
};
} // namespace

std::unique_ptr<TilePath>
MakeGeneralSplinePath(const DomainCells & cells, int order, const Transform & toSamples)
{
  return std::make_unique<GeneralSplinePath>(cells, order, toSamples);
}
} // namespace dii::detail
