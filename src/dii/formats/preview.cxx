// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/domain/domain.h"
#include "dii/options/value_range.h"
#include "dii/methods/dili/weights.h"
#include "dii/formats/canvas.h"
#include "dii/tiles/output_voxels.h"

#include <iomanip>

namespace dii::detail
{
namespace
{
constexpr int    PanelWidth = 320;
constexpr Colour Outline{ 0.1f, 0.75f, 0.2f };
constexpr float  OutlineOpacity = 0.3f;
constexpr Colour Absent{ 0.2f, 0.17f, 0.26f };

/** One pixel of every panel. Values are NaN outside the input. */
struct Pixel
{
  double nearest = NAN;
  double linear = NAN;
  double result = NAN;
  double uncertainty = NAN;
  Colour maps{};
  int    largest = 0;
  float  anatomy = 0; /**< from 0 to 1, if the maps are the levels of a guide */
};

struct Slice
{
  int                width;
  int                height;
  std::vector<Pixel> pixels;
  std::string        sides; /**< the anatomical directions of its left and right edge */
};

Colour
ColourOf(int subdomain, const std::vector<std::string> & names)
{
  return names[subdomain] == "background" ? Colour{} : Palette[subdomain % Palette.size()];
}

class Sampler
{
public:
  explicit Sampler(const Result & result)
    : m_Result(result)
    , m_Volume(result.prepared())
    , m_Voxels(result.plan.VoxelsOf(result.volume))
  {
    if (const Request & request = result.plan.GetRequest(); result.domain && request.domainTransform)
    {
      const Transform world = request.transform.Then(*request.domainTransform);
      m_Maps = PlacedDomain{ result.domain, IndexTransform(result.plan.Output(), world, result.domain->GetGrid()) };
    }
  }

  Pixel
  At(const Point & voxel) const
  {
    Pixel pixel;
    if (const Point x = m_Voxels.toSamples(voxel); IsInside(x, m_Volume.samples.view.size))
    {
      const Cell            cell = Locate(x, m_Volume.samples.view.size, DiliCells);
      const VolumeSummary & summary = m_Volume.samples.summary;
      pixel.nearest = m_Volume.samples.view.At(Nearest(cell)) + summary.offset;
      pixel.linear = Linear(x) + summary.offset;
      pixel.result = summary.range.Held(ValueOfVoxel(m_Volume, m_Voxels, voxel, NAN) + summary.offset);
      pixel.uncertainty = m_Result.hasUncertainty ? UncertaintyOfVoxels(m_Volume, m_Voxels, voxel, 1).front() : NAN;
    }
    if (m_Maps)
    {
      const Shares d = m_Maps->At(voxel);
      pixel.largest = static_cast<int>(std::max_element(d.begin(), d.begin() + m_Maps->Count()) - d.begin());
      const int levels = m_Result.plan.GetRequest().settings.guideLevels;
      for (int j = 0; j < m_Maps->Count(); ++j)
      {
        pixel.anatomy += j < levels ? static_cast<float>(d[j] * j / (levels - 1)) : 0;
        for (int i = 0; i < 3; ++i)
        {
          pixel.maps[i] += static_cast<float>(d[j]) * ColourOf(j, m_Result.subdomains)[i];
        }
      }
    }
    return pixel;
  }

  /** The centre of the signal's energy, so that slices cross something worth seeing. */
  Point
  Focus() const
  {
    constexpr Index steps = 24;
    const Point     size = ToPoint(m_Result.plan.Output().size);
    double          total = 1e-300;
    Point           sum = Scaling({ total / 2, total / 2, total / 2 })(size);
    for (Index n = 0; n < steps * steps * steps; ++n)
    {
      Point voxel = ToPoint({ n % steps, n / steps % steps, n / steps / steps });
      for (int i = 0; i < 3; ++i)
      {
        voxel[i] = std::floor((voxel[i] + 0.5) / steps * size[i]);
      }
      const double energy = std::pow(At(voxel).nearest, 2);
      for (int i = 0; i < 3 && std::isfinite(energy); ++i)
      {
        sum[i] += energy * voxel[i];
      }
      total += std::isfinite(energy) ? energy : 0;
    }
    return { std::floor(sum[0] / total), std::floor(sum[1] / total), std::floor(sum[2] / total) };
  }

  /** The voxel of the output where the input is furthest from 0. Linear interpolation settles ties. */
  Point
  Peak() const
  {
    const Size &                                   size = m_Result.plan.Output().size;
    const View &                                   samples = m_Volume.samples.view;
    std::vector<std::tuple<double, double, Point>> peaks(size[2]);
    m_Result.parallelFor(size[2], [&](Index z) {
      ForEachVoxel({ { 0, 0, z }, { size[0], size[1], 1 } }, [&](Index, const Voxel & at) {
        const Point  x = m_Voxels.toSamples(ToPoint(at));
        const double height = IsInside(x, samples.size) ? std::abs(samples.At(Nearest(Locate(x, samples.size)))) : 0;
        if (std::isfinite(height) && height > 0 && height >= std::get<0>(peaks[z]))
        {
          peaks[z] = std::max(peaks[z], { height, std::abs(Linear(x)), ToPoint(at) });
        }
      });
    });
    const auto peak = *std::max_element(peaks.begin(), peaks.end());
    return std::get<0>(peak) > 0 ? std::get<2>(peak) : Focus();
  }

  /** The plane across `normal`, turned so that right, anterior and superior point right and up. */
  Slice
  Cut(int normal, Point voxel) const
  {
    const Grid & grid = m_Result.plan.Output();
    const Affine toRas = FlipRasLps() * grid.toWorld;
    const auto   worldAxis = [&](int axis) {
      const Point column = toRas.Column(axis);
      return std::max_element(
               column.begin(), column.end(), [](double a, double b) { return std::abs(a) < std::abs(b); }) -
             column.begin();
    };
    int across = (normal + 1) % 3;
    int up = (normal + 2) % 3;
    if (worldAxis(across) > worldAxis(up))
    {
      std::swap(across, up);
    }
    const auto   extent = [&](int axis) { return static_cast<double>(grid.size[axis]) * grid.Spacing()[axis]; };
    const double zoom = std::min(PanelWidth / extent(across), 1.25 * PanelWidth / extent(up));
    const auto   pixels = [&](int axis) { return std::max(static_cast<int>(std::lround(zoom * extent(axis))), 24); };
    const auto   index = [&](int axis, double share) {
      return std::floor((toRas.matrix[worldAxis(axis)][axis] < 0 ? 1 - share : share) *
                        static_cast<double>(grid.size[axis]));
    };

    Slice slice{ pixels(across), pixels(up), {}, std::array{ "LR", "PA", "IS" }.at(worldAxis(across)) };
    for (int y = 0; y < slice.height; ++y)
    {
      for (int x = 0; x < slice.width; ++x)
      {
        voxel[across] = index(across, (x + 0.5) / slice.width);
        voxel[up] = index(up, 1 - (y + 0.5) / slice.height);
        slice.pixels.push_back(At(voxel));
      }
    }
    return slice;
  }

private:
  double
  Linear(const Point & x) const
  {
    const Cell cell = Locate(x, m_Volume.samples.view.size, DiliCells);
    return ApplyWeights([&](const Voxel & at) { return m_Volume.samples.view.At(at); }, cell, LinearWeights(cell));
  }

  const Result &              m_Result;
  const PreparedVolume &      m_Volume;
  OutputVoxels                m_Voxels;
  std::optional<PlacedDomain> m_Maps;
};

/** Grey, or blue to red for signed values. */
struct ColourScale
{
  template <typename TValueOf>
  ColourScale(const std::vector<Slice> & slices, const TValueOf & valueOf, bool alwaysSigned)
  {
    std::vector<double> values{};
    for (const Slice & slice : slices)
    {
      for (const Pixel & pixel : slice.pixels)
      {
        if (std::isfinite(valueOf(pixel)))
        {
          values.push_back(valueOf(pixel));
        }
      }
    }
    std::sort(values.begin(), values.end());
    const std::size_t outliers = values.size() / 1000;
    low = values.empty() ? 0 : values[outliers];
    high = values.empty() ? 0 : values[values.size() - 1 - outliers];
    isSigned = alwaysSigned || (low < -0.2 * high && high > -0.2 * low);
    if (isSigned)
    {
      high = std::max(high, -low);
      low = -high;
    }
  }

  Colour
  operator()(double value) const
  {
    if (!std::isfinite(value))
    {
      return Absent;
    }
    const auto  share = static_cast<float>(high > low ? std::clamp((value - low) / (high - low), 0.0, 1.0) : 0.5);
    const float s = std::abs(2 * share - 1);
    if (!isSigned)
    {
      return { share, share, share };
    }
    return share > 0.5f ? Colour{ 1 - 0.35f * s * s, 1 - s, 1 - 0.9f * s }
                        : Colour{ 1 - s, 1 - 0.8f * s, 1 - 0.4f * s * s };
  }

  /** For a signed scale: values near 0 let the grey of the anatomy through. */
  Colour
  Over(float anatomy, double value) const
  {
    const auto opacity =
      static_cast<float>(std::isfinite(value) && high > 0 ? std::clamp(5 * std::abs(value) / high - 1.5, 0.0, 1.0) : 0);
    Colour colour = (*this)(value);
    for (float & part : colour)
    {
      part = opacity * part + (1 - opacity) * 0.8f * anatomy;
    }
    return colour;
  }

  void
  Draw(Canvas & canvas, int x, int y) const
  {
    for (int i = 0; i < PanelWidth; ++i)
    {
      canvas.Fill(x + i, y, 1, 10, (*this)(low + (high - low) * i / (PanelWidth - 1)));
    }
    canvas.labels.push_back({ x, y + 16, Text(std::setprecision(4), low, " to ", high) });
  }

  double low;
  double high;
  bool   isSigned;
};

int
ColumnAt(int column)
{
  return Gap + column * (PanelWidth + Gap);
}

void
DrawSlice(Canvas &            canvas,
          const Slice &       slice,
          int                 top,
          const ColourScale & values,
          const ColourScale & differences,
          const ColourScale & uncertainties,
          bool                overAnatomy)
{
  for (int y = 0; y < slice.height; ++y)
  {
    for (int x = 0; x < slice.width; ++x)
    {
      const Pixel * pixel = &slice.pixels[static_cast<std::size_t>(y) * slice.width + x];
      const bool    onOutline =
        (x > 0 && pixel[-1].largest != pixel->largest) || (y > 0 && pixel[-slice.width].largest != pixel->largest);
      const auto shown = [&](double value) { return overAnatomy ? values.Over(pixel->anatomy, value) : values(value); };
      Colour     input = shown(pixel->nearest);
      for (int i = 0; i < 3 && onOutline; ++i)
      {
        input[i] += OutlineOpacity * (Outline[i] - input[i]);
      }
      int column = 0;
      for (const Colour & colour : { input,
                                     pixel->maps,
                                     shown(pixel->linear),
                                     shown(pixel->result),
                                     differences(pixel->result - pixel->linear),
                                     uncertainties(pixel->uncertainty) })
      {
        canvas.Fill(ColumnAt(column++) + (PanelWidth - slice.width) / 2 + x, top + y, 1, 1, colour);
      }
    }
  }
}

/** Up to three slices of one volume: the input under the maps' outlines, the maps, linear interpolation, the
 * result, the difference of the last two, and any uncertainty. */
Picture
DrawSlices(const Result & result)
{
  const Sampler      sampler(result);
  const Request &    request = result.plan.GetRequest();
  const bool         hasPeak = !request.statistic.empty() && request.statistic != "p";
  const bool         overAnatomy = hasPeak && request.hasGuide;
  const Point        focus = hasPeak ? sampler.Peak() : sampler.Focus();
  const Size &       size = result.plan.Output().size;
  std::vector<Slice> slices;
  int                height = Gap + LineHeight;
  for (int normal = 2; normal >= 0; --normal)
  {
    if ((size[(normal + 1) % 3] > 1 && size[(normal + 2) % 3] > 1) || (normal == 0 && slices.empty()))
    {
      slices.push_back(sampler.Cut(size[1] * size[2] == 1 ? 2 : normal, focus));
      height += slices.back().height + Gap;
    }
  }
  const ColourScale values(slices, [](const Pixel & pixel) { return pixel.nearest; }, hasPeak);
  const ColourScale differences(slices, [](const Pixel & pixel) { return pixel.result - pixel.linear; }, true);
  const ColourScale uncertainties(slices, [](const Pixel & pixel) { return pixel.uncertainty; }, false);

  const int  columns = result.hasUncertainty ? 6 : 5; // what is drawn beyond the canvas is left out
  const auto legendLines = static_cast<int>(std::clamp<std::size_t>(result.subdomains.size(), 2, 7));
  Canvas     canvas{ { ColumnAt(columns), height + legendLines * LineHeight, {}, {} } };
  canvas.pixels.resize(std::size_t{ 3 } * canvas.width * canvas.height);
  canvas.Fill(0, 0, canvas.width, canvas.height, Paper);
  const std::string                method = request.settings.method;
  const std::array<std::string, 6> titles{ result.volume == 0 && result.isLast
                                             ? "input, with map outlines"
                                             : Text("volume ", result.volume, ", with map outlines"),
                                           "maps",
                                           "linear",
                                           "result: " + method,
                                           "difference: " + method + " - linear",
                                           "uncertainty (one sigma)" };
  for (int column = 0; column < columns; ++column)
  {
    canvas.labels.push_back({ ColumnAt(column), Gap, titles[column] });
  }
  int top = Gap + LineHeight;
  for (const Slice & slice : slices)
  {
    DrawSlice(canvas, slice, top, values, differences, uncertainties, overAnatomy);
    for (int mark = 0; mark < 2 * columns && request.imageAxes == 3; ++mark)
    {
      const int x = ColumnAt(mark / 2) + (mark % 2 == 0 ? 0 : PanelWidth - LineHeight + Gap);
      canvas.Fill(x, top, LineHeight - Gap, LineHeight - Gap / 2, Paper);
      canvas.labels.push_back({ x + 4, top + 1, slice.sides.substr(mark % 2, 1) });
    }
    top += slice.height + Gap;
  }
  for (const int column : { 0, 2, 3, 4 })
  {
    (column == 4 ? differences : values).Draw(canvas, ColumnAt(column), top);
  }
  if (result.hasUncertainty)
  {
    uncertainties.Draw(canvas, ColumnAt(5), top);
  }
  for (int j = 0; j < std::min(legendLines, static_cast<int>(result.subdomains.size())); ++j)
  {
    const std::string & name = result.subdomains[j];
    canvas.Fill(ColumnAt(1), top + j * LineHeight, 14, 14, ColourOf(j, result.subdomains));
    canvas.labels.push_back({ ColumnAt(1) + 22, top + j * LineHeight - 2, Shortened(name) });
  }
  return std::move(static_cast<Picture &>(canvas));
}
} // namespace

void
DrawPreview(const Result & result, Picture & picture)
{
  // A dynamic scan starts with frames that are empty, so with no better choice the last is shown.
  if (result.hasImage && (result.estimates.verdict ? result.volume == result.estimates.studied.front() : result.isLast))
  {
    picture = DrawSlices(result);
  }
  if (result.isLast)
  {
    Canvas          canvas{ std::move(picture) };
    const Sidecar & sidecar = result.origin.sidecar;
    if (!result.table.empty())
    {
      DrawTable(result.table, sidecar.count("Units") != 0 ? sidecar.at("Units").text : "", canvas);
    }
    picture = std::move(static_cast<Picture &>(canvas));
  }
}
} // namespace dii::detail
