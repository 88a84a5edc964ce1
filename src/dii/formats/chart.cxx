// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "dii/formats/canvas.h"

#include <iomanip>
#include <numeric>

namespace dii::detail
{
namespace
{
constexpr int    ChartWidth = 1640;
constexpr int    PlotHeight = 420;
constexpr int    Left = 90;
constexpr int    LegendWidth = 320;
constexpr Colour Rule{ 0.22f, 0.22f, 0.25f };
constexpr Colour Before{ 0.55f, 0.55f, 0.58f };

/** An interval of this many standard errors holds 95%. */
constexpr double Interval = 1.96;

/** From numbers to pixels. */
struct Scale
{
  /** About six round numbers within the range. */
  std::vector<double>
  Ticks() const
  {
    const double        power = std::pow(10, std::floor(std::log10((high - low) / 4)));
    const double        step = power * ((high - low) / power > 20 ? 5 : ((high - low) / power > 8 ? 2 : 1));
    std::vector<double> ticks;
    for (int i = 0; i < 12 && (std::ceil(low / step) + i) * step <= high; ++i)
    {
      ticks.push_back((std::ceil(low / step) + i) * step + 0.0);
    }
    return ticks;
  }

  int
  operator()(double value) const
  {
    return from + static_cast<int>(std::lround((to - from) * std::clamp((value - low) / (high - low), 0.0, 1.0)));
  }

  double low;
  double high;
  int    from;
  int    to;
};

/** From 0 to beyond the values. Those that are mostly error do not stretch it. */
Scale
ValueScale(const RegionTable & rows, int top)
{
  Scale scale{ 0, 0, top + PlotHeight, top };
  for (const RegionRow & row : rows)
  {
    for (const double value : { row.uncorrected, row.error < std::abs(row.value) / 2 ? row.value : NAN })
    {
      scale.low = std::fmin(scale.low, 1.1 * value);
      scale.high = std::fmax(scale.high, 1.1 * value);
    }
  }
  scale.high = scale.high > scale.low ? scale.high : 1;
  return scale;
}

std::string
NameOf(const RegionRow & row)
{
  return row.name.empty() ? Text("label ", row.label) : Shortened(OnOneLine(row.name));
}

/** One region in one volume: a dash before the correction, and a dot after it with its interval. */
void
DrawMarks(const RegionRow & row,
          int               x,
          int               size,
          const Scale &     values,
          const Colour &    colour,
          const Colour &    before,
          Canvas &          canvas)
{
  if (std::isfinite(row.uncorrected))
  {
    canvas.Fill(x - size / 2, values(row.uncorrected) - 1, size, 2, before);
  }
  if (std::isfinite(row.value + row.error))
  {
    const int top = values(row.value + Interval * row.error);
    canvas.Fill(x, top, 1, values(row.value - Interval * row.error) - top + 1, colour);
  }
  if (std::isfinite(row.value))
  {
    canvas.Fill(x - size / 2, values(row.value) - size / 2, size, size, colour);
  }
}

void
DrawRegions(const RegionTable & rows, const Scale & values, Canvas & canvas)
{
  const auto               count = static_cast<int>(rows.size());
  const Scale              across{ -0.5, count - 0.5, Left, ChartWidth - LegendWidth };
  const int                apart = (across.to - across.from) / count;
  std::vector<std::string> subdomains;
  for (int r = 0; r < count; ++r)
  {
    const RegionRow & row = rows[r];
    const auto        kind =
      static_cast<std::size_t>(std::find(subdomains.begin(), subdomains.end(), row.subdomain) - subdomains.begin());
    if (kind == subdomains.size() && !row.subdomain.empty())
    {
      subdomains.push_back(row.subdomain);
    }
    DrawMarks(row, across(r), std::clamp(apart - 2, 1, 7) | 1, values, Palette[kind % Palette.size()], Before, canvas);
    if (r % (count / 22 + 1) == 0)
    {
      const std::string text = apart > 250 ? NameOf(row) : Text(row.label);
      canvas.labels.push_back({ across(r) - 4 * static_cast<int>(text.size()), values.from + Gap, text });
    }
  }
  for (std::size_t j = 0; j < std::min(subdomains.size(), Palette.size()); ++j)
  {
    const int y = values.to + static_cast<int>(j) * LineHeight;
    canvas.Fill(across.to + 20, y + 2, 14, 14, Palette[j]);
    canvas.labels.push_back({ across.to + 42, y, Shortened(OnOneLine(subdomains[j])) });
  }
}

/** The largest regions are drawn last, in colour. */
void
DrawCurves(const RegionTable & table, std::size_t regions, bool timed, const Scale & values, Canvas & canvas)
{
  const auto timeOf = [&](const RegionRow & row) {
    return timed ? row.frameStart + (std::isnan(row.frameDuration) ? 0 : row.frameDuration / 2)
                 : static_cast<double>(row.volume);
  };
  const Scale across{
    std::min(timeOf(table.front()), 0.0), 1.02 * timeOf(table.back()), Left, ChartWidth - LegendWidth
  };
  for (const double tick : across.Ticks())
  {
    canvas.Fill(across(tick), values.to, 1, PlotHeight, Rule);
    canvas.labels.push_back({ across(tick) - 8, values.from + Gap, Text(tick) });
  }
  std::vector<std::size_t> order(regions);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(
    order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return table[a].size > table[b].size; });
  for (std::size_t rank = regions; rank-- > 0;)
  {
    const bool   isNamed = rank < Palette.size();
    const Colour colour = isNamed ? Palette[rank] : Colour{ 0.33f, 0.33f, 0.36f };
    for (std::size_t i = order[rank]; i < table.size(); i += regions)
    {
      if (i >= regions && std::isfinite(table[i].value + table[i - regions].value))
      {
        const int x = across(timeOf(table[i - regions]));
        const int y = values(table[i - regions].value);
        const int right = across(timeOf(table[i])) - x;
        const int down = values(table[i].value) - y;
        for (int step = 0, steps = std::max({ std::abs(right), std::abs(down), 1 }); step <= steps; ++step)
        {
          canvas.Fill(x + right * step / steps, y + down * step / steps, isNamed ? 2 : 1, isNamed ? 2 : 1, colour);
        }
      }
      if (isNamed)
      {
        DrawMarks(table[i], across(timeOf(table[i])), 5, values, colour, colour, canvas);
      }
    }
    if (const int y = values.to + static_cast<int>(rank) * LineHeight; isNamed)
    {
      canvas.Fill(across.to + 20, y + 2, 14, 14, colour);
      canvas.labels.push_back({ across.to + 42, y, NameOf(table[order[rank]]) });
    }
  }
}
} // namespace

void
DrawTable(const RegionTable & table, const std::string & units, Canvas & canvas)
{
  const int top = canvas.height;
  canvas.width = std::max(canvas.width, ChartWidth); // the slices are never narrower
  canvas.height += PlotHeight + 3 * LineHeight + 2 * Gap;
  canvas.pixels.resize(std::size_t{ 3 } * canvas.width * canvas.height);
  canvas.Fill(0, top, canvas.width, canvas.height - top, Paper);

  const Scale values = ValueScale(table, top + LineHeight + 2 * Gap);
  for (const double tick : values.Ticks())
  {
    canvas.Fill(Left, values(tick), ChartWidth - LegendWidth - Left, 1, Rule);
    canvas.labels.push_back({ Gap, values(tick) - Picture::FontSize / 2, Text(std::setprecision(5), tick) });
  }
  const auto regions = static_cast<std::size_t>(std::count_if(
    table.begin(), table.end(), [&](const RegionRow & row) { return row.volume == table.front().volume; }));
  const bool isSeries = regions < table.size();
  const bool timed = table.back().frameStart > std::max(table.front().frameStart, 0.0);
  isSeries ? DrawCurves(table, regions, timed, values, canvas) : DrawRegions(table, values, canvas);
  canvas.labels.push_back({ Gap,
                            top + Gap,
                            "dashes: uncorrected; dots: corrected, with 95% intervals" +
                              (units.empty() ? "" : "; in " + Shortened(OnOneLine(units))) });
  canvas.labels.push_back(
    { Left, values.from + Gap + LineHeight, isSeries ? (timed ? "seconds" : "volume") : "region" });
}
} // namespace dii::detail
