#include "dii/methods/spline_mixture.h"

#include "dii/fast/block_path.h"
#include "dii/image/spline.h"

namespace dii::detail
{
namespace
{
/** A block's weights are d less its outer value, for each subdomain that differs from that. The key has a bit
 * for each of those. */
class GeneralSplinePath : public BlockPath
{
public:
  GeneralSplinePath(const DomainCells & cells, int order, const Transform & toSamples)
    : BlockPath(cells, SplineCells, toSamples, cells.domain.Count())
    , m_Order(order)
  {}

private:
  std::uint32_t
  WeighBlock(BlockPoints & points, const BlockCells &, WeightStream & stream) const override
  {
    alignas(64) BlockShares d;
    LookUp(m_Kernels, m_Cells.domain, AxesOf(points), d.data());
    const std::vector<float> & outer = m_Cells.domain.domain->Outer();
    std::uint32_t              present = 0;
    for (std::size_t j = 0; j < outer.size(); ++j)
    {
      BlockValues & excess = *stream.Peek<BlockValues>();
      std::transform(d[j].begin(), d[j].end(), excess.begin(), [base = outer[j]](float share) { return share - base; });
      if (!IsZero(excess))
      {
        stream.Take<BlockValues>();
        present |= std::uint32_t{ 1 } << j;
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
    const auto & splines = static_cast<const Splines &>(samples);
    m_Kernels.spline(m_Order, splines.coefficients[0].data(), m_Addressing.stride, cells, nullptr, out);
    for (std::size_t j = 1; key != 0; ++j, key >>= 1)
    {
      if ((key & 1) != 0)
      {
        m_Kernels.spline(
          m_Order, splines.coefficients[j].data(), m_Addressing.stride, cells, stream.Take<BlockValues>(), out);
      }
    }
    if (!splines.lowest.empty())
    {
      BlockValues lowest;
      BlockValues highest;
      m_Kernels.spline(1, splines.lowest.data(), m_Addressing.stride, cells, nullptr, lowest.data());
      m_Kernels.spline(1, splines.highest.data(), m_Addressing.stride, cells, nullptr, highest.data());
      for (int i = 0; i < BlockSize; ++i)
      {
        out[i] = std::min(std::max(out[i], lowest[i]), highest[i]);
      }
    }
  }

  int m_Order;
};
} // namespace

SplineMixture::SplineMixture(const Size &         samples,
                             const PlacedDomain & domain,
                             int                  order,
                             const ParallelFor &  parallelFor)
  : m_Cells(samples, domain, parallelFor)
  , m_Order(order)
{
  // For each subdomain there are its fractions, its coefficients, and working copies of both.
  RequireMemory(4.0 * sizeof(float) * static_cast<double>(m_Cells.padding.count * domain.Count()),
                "the fit of the subdomains");
}

std::unique_ptr<Splines>
SplineMixture::AllocateSplines() const
{
  auto splines = std::make_unique<Splines>();
  for (int j = 0; j < m_Cells.domain.Count(); ++j)
  {
    splines->coefficients.push_back(m_Cells.padding.Allocate());
  }
  return splines;
}

void
SplineMixture::StoreRow(const Voxel & first, Index count, const float * values, Index apart, Splines & splines) const
{
  const std::vector<float> & outer = m_Cells.domain.domain->Outer();
  const Index                at = m_Cells.padding.Offset(first);
  const float *              last = values + static_cast<Index>(outer.size()) * apart;
  float *                    mixed = &splines.coefficients[0][at];
  std::copy_n(last, count, mixed);
  for (std::size_t j = 0; j < outer.size(); ++j, values += apart)
  {
    float * difference = &splines.coefficients[j + 1][at];
    std::transform(values, values + count, last, difference, std::minus<>());
    for (Index x = 0; x < count && outer[j] != 0; ++x)
    {
      mixed[x] += outer[j] * difference[x];
    }
  }
}

std::unique_ptr<TilePath>
SplineMixture::MakeFastPath(const Transform & toSamples, const ParallelFor &) const
{
  return std::make_unique<GeneralSplinePath>(m_Cells, m_Order, toSamples);
}

double
SplineMixture::Evaluate(const PreparedSamples & samples, const Point & x) const
{
  const auto &    splines = static_cast<const Splines &>(samples);
  const Padding & padding = m_Cells.padding;
  const Cell      cell = Locate(x, padding.size, SplineCells);
  if (splines.hasMissing && std::isnan(splines.padded[padding.Offset(Nearest(cell))]))
  {
    return NAN;
  }

  const Shares               d = m_Cells.domain.At(Coordinates(cell));
  const std::vector<float> & outer = m_Cells.domain.domain->Outer();
  double                     value = EvaluateSpline(padding, m_Order, splines.coefficients[0], cell);
  for (std::size_t j = 0; j < outer.size(); ++j)
  {
    if (d[j] != outer[j])
    {
      value += (d[j] - outer[j]) * EvaluateSpline(padding, m_Order, splines.coefficients[j + 1], cell);
    }
  }
  if (!splines.lowest.empty())
  {
    value = std::min(std::max(value, EvaluateSpline(padding, 1, splines.lowest, cell)),
                     EvaluateSpline(padding, 1, splines.highest, cell));
  }
  return value;
}
} // namespace dii::detail
