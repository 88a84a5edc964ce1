#include "dii/methods/method.h"

#include "dii/base/error.h"

namespace dii::detail
{
namespace
{
Settings
InEffect(const Settings & settings)
{
  settings.Validate();
  if (settings.UsesMaps())
  {
    return settings;
  }
  Settings plain;
  plain.method = settings.method;
  return plain;
}

/** Copies `samples` into `array`, with NaN for every missing one. Returns whether there is any. */
bool
CopyIn(const Padding & padding, const View & samples, Array<float> & array)
{
  array = padding.Allocate();
  int missing = 0;
  for (Index z = 0; z < padding.size[2]; ++z)
  {
    for (Index y = 0; y < padding.size[1]; ++y)
    {
      float * row = &array[padding.Offset({ 0, y, z })];
      samples.Read({ 0, y, z }, padding.size[0], row);
      for (Index x = 0; x < padding.size[0]; ++x)
      {
        row[x] += row[x] * 0; // turns infinity into NaN
        missing |= static_cast<int>(std::isnan(row[x]));
      }
    }
  }
  padding.FillMargin(array, Padding::Edge::Hold);
  return missing != 0;
}

/** Replaces each sample by the extreme that `pick` finds among it and its neighbours. */
template <typename TPick>
void
Dilate(const Padding & padding, Array<float> & array, const TPick & pick)
{
  for (const Index step : padding.stride)
  {
    const Array<float> before = array;
    for (Index i = step; i < padding.count - step; ++i)
    {
      array[i] = pick(before[i], pick(before[i - step], before[i + step]));
    }
  }
  padding.FillMargin(array, Padding::Edge::Hold);
}
} // namespace

Model::Model(const Settings &              settings,
             const Grid &                  samples,
             std::shared_ptr<const Domain> domain,
             const Transform &             domainTransform,
             const ParallelFor &           parallelFor)
  : m_Settings(InEffect(settings))
  , m_Padding(samples.size)
  , m_Domain(settings.UsesMaps() ? std::move(domain) : std::make_shared<Domain>(), samples, domainTransform)
{
  MarkVaryingCells(parallelFor);
  if (m_Settings.IsSpline())
  {
    RequireMemory(4.0 * sizeof(float) * static_cast<double>(m_Padding.count * m_Domain.Count()),
                  "the fit of the subdomains");
    Fractions fractions = SampleDomain(m_Domain, samples.size, m_Settings.sampling, parallelFor);
    if (m_Settings.pointSpread > 0)
    {
      for (auto & fraction : fractions)
      {
        fraction = Smoothed(samples.size, PointSpreadBlur(samples, m_Settings.pointSpread), fraction, parallelFor);
      }
    }
    m_Fit = std::make_unique<Fit>(samples.size, std::move(fractions), m_Settings, parallelFor);
  }
}

void
Model::MarkVaryingCells(const ParallelFor & parallelFor)
{
  m_VaryingCells.assign(m_Padding.count, 0);
  const Size & size = m_Padding.size;
  // Cells run from -1, for the rim. Along an axis with no margin, one entry stands for the whole voxel.
  const auto first = [&](int axis) -> Index { return m_Padding.stride[axis] > 0 ? -1 : 0; };
  const auto isOuter = [&](const Voxel & corner, Index cells) {
    Bounds box{ ToPoint(corner), ToPoint({ corner[0] + cells, corner[1] + 1, corner[2] + 1 }) };
    for (int axis = 1; axis < 3; ++axis)
    {
      box.low[axis] -= first(axis) == 0 ? 0.5 : 0;
    }
    return m_Domain.IsOuter(box);
  };
  parallelFor(size[2] - first(2), [&](Index plane) {
    constexpr Index run = 8; // most runs are outer as a whole
    const Index     z = plane + first(2);
    for (Index y = first(1); y < size[1]; ++y)
    {
      for (Index start = -1; start < size[0]; start += run)
      {
        if (!isOuter({ start, y, z }, run))
        {
          for (Index x = start; x < std::min(start + run, size[0]); ++x)
          {
            m_VaryingCells[m_Padding.Offset({ x, y, z })] = isOuter({ x, y, z }, 1) ? 0 : 1;
          }
        }
      }
    }
  });
}

void
Model::RequireSize(const View & samples) const
{
  if (samples.size != m_Padding.size)
  {
    Fail("the volume is ", Describe(samples.size), ", but the geometry was prepared for ", Describe(m_Padding.size));
  }
}

Model::Filled
Model::FillGaps(const View & samples, const ParallelFor & parallelFor) const
{
  const Size & size = m_Padding.size;
  Filled       filled{ Array<float>(Count(size)), nullptr };
  for (Index row = 0; row < size[1] * size[2]; ++row)
  {
    samples.Read({ 0, row % size[1], row / size[1] }, size[0], &filled.samples[row * size[0]]);
  }
  std::vector<std::uint8_t> missing(filled.samples.size());
  std::transform(
    filled.samples.begin(), filled.samples.end(), missing.begin(), [](float value) { return !std::isfinite(value); });
  if (std::find(missing.begin(), missing.end(), 1) == missing.end())
  {
    return filled;
  }

  std::unique_lock lock(m_Mutex);
  filled.gapped = m_LatestGapped;
  lock.unlock();
  if (!filled.gapped || filled.gapped->gaps.Missing() != missing)
  {
    Gaps      gaps(size, std::move(missing));
    Fractions fractions = m_Fit->GetFractions();
    for (auto & fraction : fractions)
    {
      gaps.Fill(fraction);
    }
    filled.gapped = std::make_shared<GappedFit>(
      GappedFit{ std::move(gaps), Fit(size, std::move(fractions), m_Settings, parallelFor) });
    lock.lock();
    m_LatestGapped = filled.gapped;
    lock.unlock();
  }
  filled.gapped->gaps.Fill(filled.samples);
  return filled;
}

Volume
Model::Prepare(const View & samples, const ParallelFor & parallelFor) const
{
  RequireSize(samples);
  Volume volume;
  if (!m_Settings.IsSpline())
  {
    volume.hasMissing = CopyIn(m_Padding, samples, volume.samples);
    return volume;
  }

  const Size & size = m_Padding.size;
  const Filled filled = FillGaps(samples, parallelFor);
  volume.hasMissing = filled.gapped && CopyIn(m_Padding, samples, volume.samples);

  const std::vector<float> & outer = m_Domain.domain->Outer();
  const auto                 kept = static_cast<Index>(outer.size());
  for (Index j = 0; j <= kept; ++j)
  {
    volume.splines.push_back(m_Padding.Allocate());
  }
  const auto store = [&](Index z, const float * values) {
    for (Index y = 0; y < size[1]; ++y)
    {
      const auto    rowOf = [&](Index j) { return values + (j * size[1] + y) * size[0]; };
      const float * last = rowOf(kept);
      float *       mixed = &volume.splines[0][m_Padding.Offset({ 0, y, z })];
      std::copy_n(last, size[0], mixed);
      for (Index j = 0; j < kept; ++j)
      {
        float * difference = &volume.splines[j + 1][m_Padding.Offset({ 0, y, z })];
        std::transform(rowOf(j), rowOf(j) + size[0], last, difference, std::minus<>());
        for (Index x = 0; x < size[0] && outer[j] != 0; ++x)
        {
          mixed[x] += outer[j] * difference[x];
        }
      }
    }
  };
  FitFor(filled).Split(filled.samples, store, parallelFor);
  for (auto & spline : volume.splines)
  {
    Prefilter(m_Padding, m_Settings.order, m_Settings.deconvolve, spline, parallelFor);
  }

  if (m_Settings.clamp)
  {
    CopyIn(m_Padding, DenseView(filled.samples.data(), size), volume.lowest);
    volume.highest = volume.lowest;
    Dilate(m_Padding, volume.lowest, [](float a, float b) { return std::min(a, b); });
    Dilate(m_Padding, volume.highest, [](float a, float b) { return std::max(a, b); });
  }
  return volume;
}

void
Model::SubdomainValues(const View & samples, const std::vector<View> & values, const ParallelFor & parallelFor) const
{
  if (m_Settings.method != Method::Unmix)
  {
    Fail("only the method unmix has subdomain values");
  }
  RequireSize(samples);
  const Size & size = m_Padding.size;
  const Filled filled = FillGaps(samples, parallelFor);
  const auto   store = [&](Index z, const float * from) {
    Array<float> row(size[0]);
    for (const View & view : values)
    {
      for (Index y = 0; y < size[1]; ++y)
      {
        for (Index x = 0; x < size[0]; ++x, ++from)
        {
          row[x] = filled.gapped && filled.gapped->gaps.Missing()[(z * size[1] + y) * size[0] + x] != 0 ? NAN : *from;
        }
        view.Write({ 0, y, z }, size[0], row.data());
      }
    }
  };
  FitFor(filled).Split(filled.samples, store, parallelFor);
}

StepWeights
Model::Weights(const Cell & cell) const
{
  const bool varies = m_VaryingCells[m_Padding.Offset({ cell[0].k, cell[1].k, cell[2].k })] != 0;
  return varies ? DiliWeights(m_Domain, m_Settings, cell) : LinearWeights(cell);
}

double
Model::Evaluate(const View & samples, const Point & x) const
{
  const Cell cell = Locate(x, m_Padding.size, DiliCells);
  return ApplyWeights(samples, cell, Weights(cell));
}

double
Model::Evaluate(const Volume & volume, const Point & x) const
{
  const Cell cell = Locate(x, m_Padding.size, SplineCells);
  if (volume.hasMissing && std::isnan(volume.samples[m_Padding.Offset(Nearest(cell))]))
  {
    return NAN;
  }

  const Shares               d = m_Domain.At(Coordinates(cell));
  const std::vector<float> & outer = m_Domain.domain->Outer();
  double                     value = EvaluateSpline(m_Padding, m_Settings.order, volume.splines[0], cell);
  for (std::size_t j = 0; j < outer.size(); ++j)
  {
    if (d[j] != outer[j])
    {
      value += (d[j] - outer[j]) * EvaluateSpline(m_Padding, m_Settings.order, volume.splines[j + 1], cell);
    }
  }
  if (m_Settings.clamp)
  {
    value = std::min(std::max(value, EvaluateSpline(m_Padding, 1, volume.lowest, cell)),
                     EvaluateSpline(m_Padding, 1, volume.highest, cell));
  }
  return value;
}

Size
Reach(const Settings & settings, const Grid & samples)
{
  const Settings used = InEffect(settings);
  Size           reach{ 1, 1, 1 };
  if (used.IsSpline())
  {
    const std::vector<double> poles = SplinePoles(used.order, used.deconvolve);
    // Without a prefilter, what is filled into a gap still depends on samples a few steps further.
    const Index tail = poles.empty() ? used.fitRadius + 4 : std::lround(std::log(1e-6) / std::log(-poles.front())) + 1;
    const Blur  spread = PointSpreadBlur(samples, used.pointSpread);
    for (int axis = 0; axis < 3; ++axis)
    {
      reach[axis] = 2 + tail + used.fitRadius + static_cast<Index>(spread[axis].size());
    }
  }
  return reach;
}
} // namespace dii::detail
