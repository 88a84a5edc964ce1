// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#ifndef dii_formats_canvas_h
#define dii_formats_canvas_h

// What pictures are drawn with.

#include "dii/formats/result.h"

namespace dii::detail
{
/** Red, green and blue, from 0 to 1. */
using Colour = std::array<float, 3>;

struct Canvas : Picture
{
  void
  Fill(int x, int y, int across, int down, const Colour & colour)
  {
    for (int row = std::max(y, 0); row < std::min(y + down, height); ++row)
    {
      for (int column = std::max(x, 0); column < std::min(x + across, width); ++column)
      {
        for (std::size_t i = 0; i < 3; ++i)
        {
          pixels[3 * (static_cast<std::size_t>(row) * width + column) + i] =
            static_cast<std::uint8_t>(std::lround(255 * std::clamp(colour[i], 0.0f, 1.0f)));
        }
      }
    }
  }
};

/** The end of a name that is too long for a legend. */
inline std::string
Shortened(const std::string & name)
{
  std::size_t first = name.size() > 30 ? name.size() - 27 : 0;
  while ((name[first] & 0xc0) == 0x80) // within a character
  {
    ++first;
  }
  return (first > 0 ? "..." : "") + name.substr(first);
}

/** Adds a table's values below what a picture holds: those of one volume with their intervals, or the curves of
 * several. */
void
DrawTable(const RegionTable & table, const std::string & units, Canvas & canvas);

constexpr int    Gap = 8;
constexpr int    LineHeight = 26;
constexpr Colour Paper{ 0.09f, 0.09f, 0.11f };

/** Okabe and Ito's palette, which colour-blind readers can tell apart. */
constexpr std::array<Colour, 7> Palette{ { { 0.9f, 0.62f, 0 },
                                           { 0.34f, 0.71f, 0.91f },
                                           { 0, 0.62f, 0.45f },
                                           { 0.8f, 0.47f, 0.65f },
                                           { 0.94f, 0.89f, 0.26f },
                                           { 0, 0.45f, 0.7f },
                                           { 0.84f, 0.37f, 0 } } };
} // namespace dii::detail

#endif
