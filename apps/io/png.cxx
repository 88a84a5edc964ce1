// Copyright The DomainInformedInterpolation maintainers
// SPDX-License-Identifier: Apache-2.0

#include "io/png.h"

#include "font.h"

#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STB_IMAGE_WRITE_STATIC
#include <stb_image_write.h>
#define STB_TRUETYPE_IMPLEMENTATION
#define STBTT_STATIC
#include <stb_truetype.h>

namespace dii::detail
{
namespace
{
/** Bytes that are not UTF-8 give some other character. */
std::vector<int>
CodePoints(const std::string & text)
{
  std::vector<int> points;
  for (const unsigned char byte : text)
  {
    if (byte >> 6 == 2 && !points.empty())
    {
      points.back() = (points.back() & 0x7fff) << 6 | (byte & 0x3f);
    }
    else
    {
      points.push_back(byte & (byte < 0x80 ? 0x7f : (byte < 0xe0 ? 0x1f : (byte < 0xf0 ? 0x0f : 0x07))));
    }
  }
  return points;
}

void
Print(const stbtt_fontinfo & font, const Picture::Label & label, Picture & picture)
{
  const float scale = stbtt_ScaleForMappingEmToPixels(&font, Picture::FontSize);
  int         pen = label.x;
  for (const int character : CodePoints(label.text))
  {
    int             width = 0;
    int             height = 0;
    int             left = 0;
    int             top = 0;
    int             advance = 0;
    unsigned char * ink = stbtt_GetCodepointBitmap(&font, scale, scale, character, &width, &height, &left, &top);
    for (int i = 0; i < width * height; ++i)
    {
      const int x = pen + left + i % width;
      const int y = label.y + Picture::FontSize + top + i / width;
      for (int channel = 0; channel < 3 && x >= 0 && y >= 0 && x < picture.width && y < picture.height; ++channel)
      {
        std::uint8_t & value = picture.pixels[3 * (y * picture.width + x) + channel];
        value = static_cast<std::uint8_t>(value + (255 - value) * ink[i] / 255);
      }
    }
    stbtt_FreeBitmap(ink, nullptr);
    stbtt_GetCodepointHMetrics(&font, character, &advance, nullptr);
    pen += static_cast<int>(std::lround(scale * static_cast<float>(advance)));
  }
}
} // namespace

std::string
ToPng(Picture picture)
{
  stbtt_fontinfo font{};
  stbtt_InitFont(&font, Font, 0);
  for (const Picture::Label & label : picture.labels)
  {
    Print(font, label, picture);
  }
  std::string png;
  const auto  append = [](void * to, void * data, int size) {
    static_cast<std::string *>(to)->append(static_cast<char *>(data), size);
  };
  if (stbi_write_png_to_func(append, &png, picture.width, picture.height, 3, picture.pixels.data(), 0) == 0)
  {
    throw std::bad_alloc();
  }
  return png;
}
} // namespace dii::detail
